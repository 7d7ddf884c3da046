using System.Numerics;
using DeepLsmc.Numerics;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Markets;

/// <summary>
/// Interest rates and no asset, for swaptions and for formulas in bonds. In the place of an asset's price, the solver follows and
/// hedges with a bond that matures after one to two times the contract's term.
/// </summary>
public sealed record RatesMarket : Market
{
    // Of the log of the bond's discounted price over the contract's term.
    private const double LargestBondVariance = 1;

    // A market of the same rates, whose asset is never looked at.
    private readonly Gbm composed = new() { Spot = 1, Volatility = 0 };

    /// <summary>The risk-free rate. A market needs this or a <see cref="RateCurve"/>.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    [RequiredKey]
    public double Rate { get => composed.Rate; init => composed = composed with { Rate = value }; }

    /// <summary>The risk-free rates by term; null if the rate is flat.</summary>
    [TableOf("rate")]
    public YieldCurve? RateCurve { get => composed.RateCurve; init => composed = composed with { RateCurve = value }; }

    /// <summary>Makes the short rate random.</summary>
    public required HullWhite HullWhite
    {
        get => composed.HullWhite!;
        init => composed = value.Correlation == 0
            ? composed with { HullWhite = value }
            : throw Require.Refuse(nameof(HullWhite), "has a correlation, but the market has no asset. Remove it.");
    }

    /// <summary>1: what is held in the bond at time 0.</summary>
    public override IReadOnlyList<double> InitialPrices() => [1];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) =>
        new Simulator(composed.CreateSimulator(grid), HullWhite, grid, BondMaturity(grid.Horizon));

    /// <summary>The volatility that is shifted is the rate's. There is no spot.</summary>
    public override Market? Shifted(MarketShift shift) => shift.Spot != 0 ? null : InRange(() => this with
    {
        RateCurve = composed.Rates with { Shift = composed.Rates.Shift + shift.Rate },
        HullWhite = HullWhite with { Volatility = HullWhite.Volatility + shift.Volatility },
    });

    internal override IEnumerable<(string Key, YieldCurve Curve)> Curves() => composed.Curves();

    internal override IEnumerable<(string Cause, string What, double LogSquare)> HeavyTails(double horizon) =>
        composed.HeavyTails(horizon);

    /// <summary>
    /// Twice the term, unless that bond is too wild to measure values against. Then it is as long as it may be, and lasts the
    /// term.
    /// </summary>
    private double BondMaturity(double term)
    {
        double Excess(double maturity) =>
            HullWhite.IntegralVariance(maturity) - HullWhite.IntegralVariance(maturity - term) - LargestBondVariance;
        return Excess(2 * term) <= 0 ? 2 * term : Excess(term) >= 0 ? term : Brent.FindRoot(Excess, term, 2 * term);
    }

    /// <summary>The bond's discounted price is lognormal, with the volatility σ·B(its term).</summary>
    private sealed class Simulator(MarketSimulator rates, HullWhite model, TimeGrid grid, double maturity)
        : MarketSimulator(1, stochasticVariance: false)
    {
        private readonly Rows discounted = new(1);

        // By date, the variance of the log of that price from then until the bond matures.
        private readonly double[] variances = [.. grid.Dates.Select(time => model.IntegralVariance(maturity - time))];
        private float units;

        internal override bool HasAssets => false;

        internal override Rows KnownShortRate => rates.ShortRate;

        internal override Bonds Bonds => rates.Bonds!;

        internal override ComposedSimulator? Composed => rates.Composed;

        public override void Start(Draw draw)
        {
            rates.Start(draw);
            Bonds.Write(0, maturity, Prices[0]);
            units = 1 / Prices[0][0];
            discounted[0].Fill(1);
            Observe(0);
        }

        public override void Advance(int toDate)
        {
            rates.Advance(toDate);
            Observe(toDate);
        }

        private void Observe(int date)
        {
            float variance = date == 0 ? 0 : (float)(variances[date - 1] - variances[date]);
            QuadraticVariations[0].Fill(variance);
            RemainingVariances[0].Fill((float)(variances[date] - variances[^1]));
            rates.Discount.CopyTo(Discount);
            Bonds.Write(grid.Dates[date], maturity, Prices[0]);
            Span<Vector<float>> price = Prices.Vectors(0);
            Span<Vector<float>> discount = Discount.Vectors();
            Span<Vector<float>> before = discounted.Vectors(0);
            Span<Vector<float>> gain = Returns.Vectors(0);
            Span<Vector<float>> w = Diffusions.Vectors(0);
            for (int v = 0; v < price.Length; v++)
            {
                price[v] *= units;
                Vector<float> growth = price[v] * discount[v] / before[v];
                before[v] = price[v] * discount[v];
                gain[v] = growth - 1f;
                w[v] = Vector.Log(growth) + (variance / 2);
            }
        }
    }
}
