using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// Follows a policy forward on one block of scenarios, and values the contract there by its fitted value. Amounts are discounted
/// to today, and weighted by the probability of being paid. They describe the date last reached. One per thread.
/// </summary>
internal abstract class ScenarioWalk
{
    /// <summary>What was paid before the date.</summary>
    public double[] Paid { get; } = new double[Rows.Width];

    /// <summary>What the date pays, plus the fitted value of going on.</summary>
    public double[] Value { get; } = new double[Rows.Width];

    /// <summary>Whether the contract runs on from a state that the fit did not cover.</summary>
    public bool[] Outside { get; } = new bool[Rows.Width];

    /// <summary>What the units of a fund gained up to the date while they were in force, dividends included.</summary>
    public double[] FundGain { get; } = new double[Rows.Width];

    public abstract MarketSimulator Market { get; }

    /// <summary>The state beyond the market's prices.</summary>
    public abstract IReadOnlyList<string> StateNames { get; }

    /// <param name="draw">The scenarios.</param>
    /// <param name="until">The date on which to end.</param>
    /// <param name="observe">Called with each date after 0. Without it, only the last is valued.</param>
    public abstract void Follow(Draw draw, int until, Action<int>? observe = null);

    /// <summary>Writes one of <see cref="StateNames"/>.</summary>
    public abstract void WriteState(int entry, Span<float> output);

    /// <summary>
    /// One scenario's <see cref="Value"/> on a date by inner paths, less its fitted one. The scenario is the branch's trunk.
    /// </summary>
    public abstract Estimate FitError(Draw firstBranch, int date, int blocks);

    /// <summary>The inner paths' mean less the fitted value. A difference that is only rounding counts as none.</summary>
    protected static Estimate MeanLess(double fitted, ReadOnlySpan<double> columnSums, int blocks, Draw draw)
    {
        Estimate error = (Replicates.FromColumnSums(columnSums, blocks, draw) + -fitted).Estimate;
        return Math.Abs(error.Value) + error.StandardError > 1e-12 * Math.Abs(fitted) ? error : default;
    }
}
