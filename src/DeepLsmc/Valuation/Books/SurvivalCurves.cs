using System.Collections.Concurrent;
using DeepLsmc.Contracts;
using DeepLsmc.Mortality;

namespace DeepLsmc.Valuation.Books;

/// <summary>
/// The probability of being alive on a contract's dates. Mortality is independent of the market, so without a choice its mean is
/// all that counts. Books repeat their lives and dates, so curves are remembered. Any thread may ask.
/// </summary>
internal sealed class SurvivalCurves
{
    private const int MostFigures = 1 << 22;

    private readonly ConcurrentDictionary<Key, IReadOnlyList<double>> known = [];
    private long figures;

    /// <exception cref="InvalidInputException">The life's table does not reach so far.</exception>
    public IReadOnlyList<double> Of(MortalityModel? life, AnnuityCalendar calendar)
    {
        double[] times = calendar.Times;
        var key = new Key(life, times);
        if (known.TryGetValue(key, out IReadOnlyList<double>? curve))
            return curve;
        curve = life?.SurvivalOnDates(times) ?? [.. times.Select(_ => 1.0)];
        if (Interlocked.Add(ref figures, times.Length) < MostFigures)
            known[key] = curve;
        return curve;
    }

    private readonly record struct Key(MortalityModel? Life, double[] Times)
    {
        public bool Equals(Key other) => Life == other.Life && Times.AsSpan().SequenceEqual(other.Times);

        public override int GetHashCode() => HashCode.Combine(Life, Times[^1], Times[Times.Length / 2], Times.Length);
    }
}
