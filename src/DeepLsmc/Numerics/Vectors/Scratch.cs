namespace DeepLsmc.Numerics;

/// <summary>Temporary rows with arbitrary contents, from a stack that each thread keeps. Dispose in reverse order, as <c>using</c> does.</summary>
internal readonly ref struct Scratch
{
    [ThreadStatic]
    private static Rows stack;

    [ThreadStatic]
    private static int used;

    private readonly int start;

    public Scratch(int count)
    {
        start = used;
        if (start + count > stack.Count)
        {
            // Rows already lent keep the old array alive.
            stack = new Rows(2 * (start + count) + 64);
        }

        Rows = stack.Slice(start, count);
        used = start + count;
    }

    public Rows Rows { get; }

    public Span<float> this[int row] => Rows[row];

    public void Dispose() => used = start;
}
