using static System.FormattableString;

namespace DeepLsmc.Numerics;

/// <summary>
/// A total that accrues from 0 at time 0, such as ∫r or ∫σ². It is linear between given times, and goes on at its last pace.
/// </summary>
/// <param name="times">Increasing, and above 0.</param>
/// <param name="pace">By the index of a time, the total there over that time.</param>
internal readonly struct TermStructure(double[] times, Func<int, double> pace)
{
    public const double LongestTerm = 200;

    /// <summary>Refuses times that are out of order, or not as many as their figures.</summary>
    /// <param name="times">As given.</param>
    /// <param name="figures">Their number.</param>
    /// <param name="name">The key of the figures.</param>
    /// <param name="key">The key of the curve.</param>
    public static void Check(IReadOnlyList<double> times, int figures, string name, string key)
    {
        if (times.Count == 0 || times.Count != figures)
            throw new InvalidInputException(
                key, $"lists {times.Count} times and {figures} in {name}, but needs one for each time.");
        for (int entry = 0; entry < times.Count; entry++)
        {
            double before = entry == 0 ? 0 : times[entry - 1];
            if (!(times[entry] > before && times[entry] <= LongestTerm))
            {
                throw new InvalidInputException(
                    key,
                    Invariant($"has {times[entry]} as entry {entry + 1} of its times, ")
                    + Invariant($"which must be above {before} and at most {LongestTerm} years."));
            }
        }
    }

    public double Total(double time)
    {
        int end = SegmentAfter(time);
        return TotalAt(end - 1) + (Slope(end) * (time - TimeAt(end - 1)));
    }

    /// <summary>The pace just after a time.</summary>
    public double SlopeAfter(double time) => Slope(SegmentAfter(time));

    /// <summary>The pace up to the time with this index, from the one before.</summary>
    public double Slope(int end) => (TotalAt(end) - TotalAt(end - 1)) / (TimeAt(end) - TimeAt(end - 1));

    private int SegmentAfter(double time)
    {
        int place = Array.BinarySearch(times, time);
        return Math.Min(place < 0 ? ~place : place + 1, times.Length - 1);
    }

    private double TimeAt(int index) => index < 0 ? 0 : times[index];

    private double TotalAt(int index) => index < 0 ? 0 : times[index] * pace(index);
}
