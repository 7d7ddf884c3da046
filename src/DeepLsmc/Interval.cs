using static System.FormattableString;

namespace DeepLsmc;

/// <summary>The numbers that a setting may take. NaN is never one.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public bool ExcludesLow { get; init; }

    /// <summary>Whether 0 is allowed too, below <see cref="Low"/>.</summary>
    public bool AdmitsZero { get; init; }

    /// <summary>Whether the ends are counts, which are written in full.</summary>
    public bool Whole { get; init; }

    public bool Contains(double value) =>
        (AdmitsZero && value == 0) || ((ExcludesLow ? value > Low : value >= Low) && value <= High);

    /// <summary>What follows "must be".</summary>
    public override string ToString()
    {
        if (ExcludesLow)
            return Invariant($"above {Low} and at most {High}");
        string ends = Whole ? Invariant($"between {Low} and {High}") : Invariant($"between {Low:G6} and {High:G6}");
        return AdmitsZero ? $"0, or {ends}" : ends;
    }
}
