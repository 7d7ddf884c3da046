using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Books;

/// <summary>What a reader should know of all the rows on one set of scenarios.</summary>
internal static class BookNotices
{
    /// <summary>Simulates one block, so it also tries the market on the grid.</summary>
    /// <exception cref="InvalidInputException">The market cannot be simulated on so many dates or steps.</exception>
    public static List<string> Of(Deal deal, SimulationOptions simulation, BookGrid grid, Workers workers)
    {
        Market market = deal.Market;
        TimeGrid finest = BookBumps.Of(deal, grid.Dates, simulation.StepsPerDate, greeks: false)
            .Select(bump => bump.Grid)
            .MaxBy(steps => steps.Steps)!;
        PathSet trial = new BookScenarios(market, finest, market.InitialPrices(), simulation.Seed, grid.Needs, workers)
            .First(Rows.Width);
        List<string> notices = [];
        if (trial.Setting.MayPayDividends)
            notices.Add(InsurerView.DividendsNotice);
        if (!trial.IsMartingale)
            notices.Add("Values, costs and incomes are plain means, as the discounted prices may be no martingales.");
        if (simulation.Sampling == PathSampling.Antithetic)
            notices.Add("Shared scenarios are Sobol points, so simulation.sampling holds only for rows that run alone.");
        if (grid.IsRounded)
        {
            notices.Add("Anniversaries and maturities fall on too many days, so each reads the market on the nearest of "
                + Invariant($"{grid.Dates.Length:N0} dates."));
        }

        notices.AddRange(
            from tail in market.HeavyTails(grid.Dates[^1])
            where tail.LogSquare > Math.Log(grid.MostPaths) / 2
            select $"{tail.Cause} is so large for the longest maturity that the mean {tail.What} comes from paths too rare to be "
                + "drawn. Ratchets and late cash flows may be off by much more than their standard errors.");
        return notices;
    }
}
