using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

internal enum InputKind
{
    Spot,
    Volatility,
    Rate,
}

/// <summary>An input of the market that a Greek moves.</summary>
/// <param name="Kind">Which.</param>
/// <param name="Asset">From 0; null moves all assets alike.</param>
internal readonly record struct BumpedInput(InputKind Kind, int? Asset = null)
{
    // A first bump moves the forward by this share of its standard deviation at maturity, on which scale the value bends.
    private const double ShareOfDeviation = 0.2;

    // What stands in for the deviation of a certain price, whose value is straight between its kinks.
    private const double CertainDeviation = 0.01;

    /// <summary>Null if the market cannot be shifted so.</summary>
    public Deal? Shift(Deal deal, double by) => deal.Shifted(
        Kind switch
        {
            InputKind.Spot => new MarketShift(Spot: by),
            InputKind.Volatility => new MarketShift(Volatility: by),
            _ => new MarketShift(Rate: by),
        },
        Asset);

    /// <summary>
    /// The largest bump worth trying. It is a power of two, so that single precision rounds bumped prices alike.
    /// </summary>
    public double FirstBump(Deal deal, IReadOnlyList<double> dates)
    {
        double maturity = dates[^1];
        IReadOnlyList<double> spots = deal.Market.InitialPrices();
        double[] moves =
            [.. deal.Market.Deviations(maturity).Select(size => ShareOfDeviation * (size > 0 ? size : CertainDeviation))];
        IEnumerable<int> assets = Asset is { } one ? [one] : Enumerable.Range(0, spots.Count);
        double bump = Kind switch
        {
            InputKind.Spot => Math.Min(
                assets.Min(asset => spots[asset] * Math.Clamp(moves[asset], 1e-4, 0.06)), SmoothReach(deal, dates[1])),
            InputKind.Volatility => Math.Clamp(assets.Min(asset => moves[asset]) / Math.Sqrt(maturity), 1e-5, 0.02),
            _ => Math.Clamp(moves.Min() / maturity, 1e-5, 0.004),
        };
        return Math.ScaleB(1, Math.ILogB(bump));
    }

    /// <summary>Whether a shift takes the spot past a kink that is there at all times.</summary>
    public bool Crosses(Deal deal, double shift) =>
        Kind == InputKind.Spot && deal.Problem is StoppingProblem { Contract.DatesAreOpen: true } problem
        && shift / problem.Contract.MoveToKink(problem.InitialLevel) >= 1;

    /// <summary>How far the spot can move before it meets a kink on the first date, which the moves until then blur.</summary>
    private static double SmoothReach(Deal deal, double firstDate)
    {
        if (deal.Problem is not StoppingProblem { Contract.DatesAreOpen: false } problem)
            return double.PositiveInfinity;
        double blur = problem.InitialLevel * deal.Market.Deviations(firstDate)[0];
        return Math.Max(Math.Abs(problem.Contract.MoveToKink(problem.InitialLevel) ?? double.PositiveInfinity), blur);
    }
}
