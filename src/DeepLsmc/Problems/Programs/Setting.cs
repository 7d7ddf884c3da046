using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>The market as a contract's program is written for it. Any thread may read it.</summary>
/// <param name="Market">Only what it offers counts, and not its paths.</param>
/// <param name="StruckPrices">At which the contract's terms were fixed.</param>
internal sealed record Setting(MarketSimulator Market, IReadOnlyList<double> StruckPrices)
{
    /// <summary>The dates of a solver, which also supplies the level that the contract follows. Null in a walk.</summary>
    public IReadOnlyList<double>? Dates { get; init; }

    /// <summary>False once the paths are known to pay none.</summary>
    public bool MayPayDividends { get; init; } = true;

    /// <summary>Equal for settings in which a contract has the same program.</summary>
    public (int, bool, int, int, int?, bool) Shape => (
        Market.Prices.Count, Market.HasAssets, Market.Variance.Count, Market.KnownShortRate.Count,
        Market.Bonds?.Deviations.Count, Dates is null);

    /// <summary>For questions that need no paths.</summary>
    public static Setting Of(StoppingProblem problem)
    {
        TimeGrid firstPeriod = problem.Market.GridOn([.. problem.Contract.Schedule(problem.Market).Take(2)], stepsPerDate: null);
        return new Setting(problem.Market.CreateSimulator(firstPeriod), problem.Market.InitialPrices());
    }
}
