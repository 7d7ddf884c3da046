using System.Numerics;

namespace DeepLsmc.Numerics;

/// <summary>Running totals per path, kept in double precision while the terms come in single.</summary>
internal static class Totals
{
    /// <summary>totals += gain − loss.</summary>
    public static void Add(Span<double> totals, ReadOnlySpan<float> gain, ReadOnlySpan<float> loss)
    {
        Span<Vector<double>> total = totals.Vectors();
        ReadOnlySpan<Vector<float>> plus = gain.Vectors(), minus = loss.Vectors();
        for (int v = 0; v < plus.Length; v++)
        {
            Vector.Widen(plus[v] - minus[v], out Vector<double> low, out Vector<double> high);
            total[2 * v] += low;
            total[(2 * v) + 1] += high;
        }
    }

    /// <summary>totals += gain.</summary>
    public static void Add(Span<double> totals, ReadOnlySpan<float> gain) => Add(totals, gain, Zeros);

    /// <summary>totals −= loss.</summary>
    public static void Subtract(Span<double> totals, ReadOnlySpan<float> loss) => Add(totals, Zeros, loss);

    /// <summary>Replaces the totals by <paramref name="values"/> where the flag is 1.</summary>
    public static void Replace(Span<double> totals, ReadOnlySpan<float> flags, ReadOnlySpan<float> values)
    {
        Span<Vector<double>> total = totals.Vectors();
        ReadOnlySpan<Vector<float>> flag = flags.Vectors(), value = values.Vectors();
        for (int v = 0; v < flag.Length; v++)
        {
            Vector.Widen(flag[v].AboveZero(), out Vector<long> lowMask, out Vector<long> highMask);
            Vector.Widen(value[v], out Vector<double> low, out Vector<double> high);
            total[2 * v] = Vector.ConditionalSelect(lowMask, low, total[2 * v]);
            total[(2 * v) + 1] = Vector.ConditionalSelect(highMask, high, total[(2 * v) + 1]);
        }
    }

    /// <summary>Raises the totals to at least <paramref name="floors"/>.</summary>
    public static void Raise(Span<double> totals, ReadOnlySpan<float> floors)
    {
        Span<Vector<double>> total = totals.Vectors();
        ReadOnlySpan<Vector<float>> floor = floors.Vectors();
        for (int v = 0; v < floor.Length; v++)
        {
            Vector.Widen(floor[v], out Vector<double> low, out Vector<double> high);
            total[2 * v] = Vector.Max(total[2 * v], low);
            total[(2 * v) + 1] = Vector.Max(total[(2 * v) + 1], high);
        }
    }

    /// <summary>Where the flag is positive, keeps the totals at most, or at least, the limits.</summary>
    public static void Limit(Span<double> totals, ReadOnlySpan<float> flags, ReadOnlySpan<float> limits, bool fromAbove)
    {
        Span<Vector<double>> total = totals.Vectors();
        ReadOnlySpan<Vector<float>> flag = flags.Vectors();
        ReadOnlySpan<Vector<float>> limit = limits.Vectors();
        var none = new Vector<float>(fromAbove ? float.PositiveInfinity : float.NegativeInfinity);
        for (int v = 0; v < limit.Length; v++)
        {
            Vector.Widen(
                Vector.ConditionalSelect(flag[v].AboveZero(), limit[v], none), out Vector<double> low, out Vector<double> high);
            total[2 * v] = fromAbove ? Vector.Min(total[2 * v], low) : Vector.Max(total[2 * v], low);
            total[(2 * v) + 1] = fromAbove ? Vector.Min(total[(2 * v) + 1], high) : Vector.Max(total[(2 * v) + 1], high);
        }
    }

    private static readonly float[] Zeros = new float[Rows.Width];
}
