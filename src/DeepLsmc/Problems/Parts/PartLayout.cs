using DeepLsmc.Features;
using DeepLsmc.Markets;

namespace DeepLsmc.Problems;

/// <summary>Lays out the rows that the parts of a problem declare.</summary>
internal static class PartLayout
{
    // Dates × terms of the martingale up to which every shock's weight varies with every coordinate.
    private const int MartingaleBudget = 2048;

    public static PathLayout Of(IReadOnlyList<PathPart> parts, int underlyings, MarketSimulator market, int dates)
    {
        Factor[] factors = [.. parts.SelectMany(part => part.Factors)];
        string[] returns = [.. Enumerable.Range(1, underlyings).Select(row => row == 1 ? "return" : $"return_{row}")];
        string[] shocks = [.. returns, .. parts.SelectMany(part => part.Shocks)];
        int affordable = MartingaleBudget / (Math.Max(dates, 12) * (underlyings + factors.Length));
        int leading = Math.Clamp(affordable, 1 + market.Variance.Count, shocks.Length);
        return new PathLayout(underlyings, factors, shocks, leading)
        {
            SignedPrices = market.HasNegativePrices,
            RareShocks =
                [.. returns.Select(_ => false), .. parts.SelectMany(part => part.Shocks.Select((_, at) => part.IsRare(at)))],
        };
    }
}
