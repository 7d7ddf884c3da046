using MathNet.Numerics.Distributions;

namespace DeepLsmc.Markets.Markov;

/// <summary>
/// One asset, stepped a path at a time from any state, as control problems need. Its state besides the price is at most one
/// factor. The first normal drives the price.
/// </summary>
internal abstract class MarkovMarket(IReadOnlyList<double> times)
{
    /// <summary>Null if the price is the whole state.</summary>
    public virtual string? FactorName => null;

    public virtual double InitialFactor => 0;

    public abstract int Normals { get; }

    public virtual int LeadingNormals => Normals;

    /// <summary>The steps from one date to the next; null if a period is drawn exactly.</summary>
    public virtual int? StepsPerDate => null;

    /// <summary>The interest rate, if it is certain.</summary>
    public abstract double? CertainRate { get; }

    /// <exception cref="InvalidInputException">The market has no such form.</exception>
    public static MarkovMarket Of(Market market, IReadOnlyList<double> times, int? stepsPerDate) => market switch
    {
        Gbm { Drift: null, Dividends: [] } gbm when gbm.InitialPrices().Count == 1 => new MarkovGbm(gbm, times),
        GbmVasicek vasicek => new MarkovVasicek(vasicek, times),
        Heston { Scheme: VarianceScheme.IntegratedVariance } heston => new MarkovHeston(heston, times, stepsPerDate),
        _ => throw new InvalidInputException(
            "market.type",
            "does not suit a contract with withdrawals, which restarts paths from any state. Use gbm-vasicek, heston with its default scheme, "
            + "or gbm with one asset and no drift or cash dividends."),
    };

    /// <summary>A log growth of the price up to the last date that hardly any path exceeds.</summary>
    public abstract double Reach();

    /// <summary>The price's growth factor and the discount factor over the period that starts on a date.</summary>
    public abstract (double Growth, double Discount) Step(int date, ReadOnlySpan<double> normals, ref double factor);

    /// <summary>Spreads a uniform number over the factor's likely values on a date, and somewhat beyond.</summary>
    public virtual double SampleFactor(int date, double uniform) => 0;

    protected double Reach(double rate, double variance) => (Math.Max(rate, 0) * times[^1]) + (3.5 * Math.Sqrt(variance * times[^1]));

    protected double Period(int date) => times[date + 1] - times[date];

    /// <summary>A normal variate, a little wider than standard, and cut off near 3.3.</summary>
    protected static double Spread(double uniform) => 1.15 * Normal.InvCDF(0, 1, 0.002 + (0.996 * uniform));

    private sealed class MarkovGbm(Gbm market, IReadOnlyList<double> times) : MarkovMarket(times)
    {
        private readonly (double Drift, double Deviation, double Discount)[] periods = [.. times.Zip(times.Skip(1), (from, to) => (
            (market.Rate - market.DividendYield[0] - (market.Volatility[0] * market.Volatility[0] / 2)) * (to - from),
            market.Volatility[0] * Math.Sqrt(to - from),
            Math.Exp(-market.Rate * (to - from))))];

        public override int Normals => 1;

        public override double? CertainRate => market.Rate;

        public override double Reach() => Reach(market.Rate, market.Volatility[0] * market.Volatility[0]);

        public override (double Growth, double Discount) Step(int date, ReadOnlySpan<double> normals, ref double factor) =>
            (Math.Exp(periods[date].Drift + (periods[date].Deviation * normals[0])), periods[date].Discount);
    }
}
