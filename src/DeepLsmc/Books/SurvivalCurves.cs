using System.Collections.Concurrent;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Books;

/// <summary>
/// The probability of being alive on a contract's dates. Mortality is independent of the market, so without a choice its mean is
/// all that counts. Books repeat their lives and dates, so curves are remembered. Any thread may ask.
/// </summary>
internal sealed class SurvivalCurves
{
    private const int MostFigures = 1 << 22;

    private readonly ConcurrentDictionary<Key, IReadOnlyList<double>> known = [];
    private long figures;

    /// <summary>Gives a contract its curve, and returns the contract.</summary>
    /// <exception cref="InvalidInputException">The life's table does not reach so far.</exception>
    public ContractProgram Provide(ContractProgram program)
    {
        var key = new Key(program.GetType(), program.Life, program.Times);
        if (known.TryGetValue(key, out IReadOnlyList<double>? curve))
            program.Survival = curve;
        else if (Interlocked.Add(ref figures, program.Survival.Count) < MostFigures)
            known[key] = program.Survival;
        return program;
    }

    private readonly record struct Key(Type Kind, MortalityModel? Life, double[] Times)
    {
        public bool Equals(Key other) => Kind == other.Kind && Life == other.Life && Times.AsSpan().SequenceEqual(other.Times);

        public override int GetHashCode() => HashCode.Combine(Life, Times[^1], Times[Times.Length / 2], Times.Length);
    }
}
