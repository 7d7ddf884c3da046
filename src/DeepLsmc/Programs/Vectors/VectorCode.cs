using System.Collections.Concurrent;

namespace DeepLsmc.Programs;

/// <summary>
/// A program as vector code: a kernel for each way in which its branches go, made when a date first needs it. Any thread may ask.
/// </summary>
internal sealed class VectorCode(Program program)
{
    /// <summary>In a pattern, a branch that the kernel takes path by path.</summary>
    public const char Open = '?';

    // Compiling takes time too. Past so many operations, one kernel serves all other patterns, with the same results.
    private const int Budget = 10_000;

    private readonly ConcurrentDictionary<string, Kernel> kernels = new(StringComparer.Ordinal);
    private readonly Lock gate = new();
    private Kernel? general;
    private int spent;

    public Program Program => program;

    /// <param name="pattern">For each of the program's conditions: 0, 1 or <see cref="Open"/>.</param>
    public Kernel For(ReadOnlySpan<char> pattern)
    {
        if (kernels.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(pattern, out Kernel? known))
            return known;
        lock (gate)
            return spent < Budget ? kernels.GetOrAdd(pattern.ToString(), Make) : general ??= Make(new(Open, pattern.Length));
    }

    private Kernel Make(string pattern)
    {
        var kernel = new Kernel(program, pattern);
        spent += kernel.Operations;
        return kernel;
    }
}
