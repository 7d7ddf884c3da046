using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>What is known about the probabilities of a market's paths.</summary>
public enum Measure
{
    /// <summary>Discounted gains from trading have mean zero, so a mean payoff is a price.</summary>
    RiskNeutral,

    /// <summary>Assets earn a premium. A price then needs a hedge, which only the hedging network gives.</summary>
    RealWorld,

    /// <summary>Nothing is known. Values are plain means, with no control variate and no upper bound.</summary>
    Undeclared,
}

/// <summary>A small change to a market's inputs, for Greeks. Each is added, for all assets alike.</summary>
/// <param name="Spot">To the price at time 0.</param>
/// <param name="Volatility">To the volatility, or to the square root of the initial or forward variance.</param>
/// <param name="Rate">To the risk-free rate.</param>
public readonly record struct MarketShift(double Spot = 0, double Volatility = 0, double Rate = 0);

/// <summary>A model of asset prices and discounting. Rates are decimals per year, continuously compounded.</summary>
public abstract record Market
{
    /// <summary>The price of each asset at time 0.</summary>
    /// <exception cref="InvalidInputException">The parameters do not fit each other.</exception>
    public abstract IReadOnlyList<double> InitialPrices();

    /// <summary>Creates a simulator for one thread.</summary>
    /// <exception cref="InvalidInputException">The parameters do not fit each other, or the grid.</exception>
    public abstract MarketSimulator CreateSimulator(TimeGrid grid);

    /// <summary>The longest step, in years, at which the scheme's bias is negligible over the horizon.</summary>
    public virtual double LongestStep(double horizon) => double.PositiveInfinity;

    /// <summary>The probabilities under which paths are drawn.</summary>
    public virtual Measure PathMeasure() => Measure.RiskNeutral;

    /// <summary>The same market with risk-neutral paths, where that is known.</summary>
    public virtual Market RiskNeutral() => this;

    /// <summary>The times just after which a price drops by a known amount. An American option can be exercised on them.</summary>
    public virtual IEnumerable<double> DropTimes() => [];

    /// <summary>The market with shifted inputs; null if it has no such inputs, or the shift takes one out of its range.</summary>
    public virtual Market? Shifted(MarketShift shift) => null;

    /// <summary>How many paths there are, if they are given and not drawn.</summary>
    internal virtual (int Training, int Test)? FixedPaths => null;

    /// <summary>False if its prices are only quantities that a contract reads, so that nothing can be hedged with them.</summary>
    internal virtual bool IsTraded => true;

    /// <summary>Whether a price's past may tell more about its future than the market's drivers do.</summary>
    internal virtual bool HidesMemory => false;

    /// <summary>
    /// p, where the scheme's bias goes as the step to the power p. It matters only if <see cref="LongestStep"/> is finite.
    /// </summary>
    internal virtual double StepOrder => 1;

    /// <summary>Factors of the paths that have the mean 1 and may owe it to rare paths, each with log E[factor²].</summary>
    internal virtual IEnumerable<(string Cause, string What, double LogSquare)> HeavyTails(double horizon) => [];

    /// <summary>Its curves of rates and yields, each with its key.</summary>
    internal virtual IEnumerable<(string Key, YieldCurve Curve)> Curves() => [];

    /// <summary>Refuses to teach a decision on given paths that all serve to test it.</summary>
    internal virtual void RequireTrainingPaths()
    {
    }

    /// <summary>The times of given paths, from 0 to a horizon; null if paths are drawn, on any dates.</summary>
    internal virtual double[]? TimesUntil(double horizon) => null;

    /// <summary>Whether the paths are known to have the same law if two assets change places.</summary>
    internal virtual bool HasAlikeAssets => false;

    /// <summary>As <see cref="Shifted"/>, for the spot and the volatility of one asset, counted from 0.</summary>
    internal virtual Market? AssetShifted(int asset, MarketShift shift) => null;

    /// <param name="dates">From 0.</param>
    /// <param name="stepsPerDate">Null takes as many as the scheme needs.</param>
    /// <param name="stepScale">Multiplies the steps of each period.</param>
    internal TimeGrid GridOn(IReadOnlyList<double> dates, int? stepsPerDate, double stepScale = 1) =>
        new(dates, period =>
            TimeGrid.ScaleSteps(stepsPerDate ?? TimeGrid.StepsToCover(period, LongestStep(dates[^1])), stepScale));

    /// <summary>Refuses a market whose price no fund can follow.</summary>
    internal void RequireFund()
    {
        if (!IsTraded)
            throw new InvalidInputException("market.type", "has no traded asset, but the contract's fund must be held in one.");
    }

    /// <summary>About the standard deviation of each asset's log price at the horizon.</summary>
    internal double[] Deviations(double horizon)
    {
        MarketSimulator simulator = CreateSimulator(GridOn([0, horizon], null));
        simulator.Start(default);
        int assets = simulator.Prices.Count;
        return [.. Enumerable.Range(0, assets).Select(asset => Math.Sqrt(simulator.RemainingVariances[asset][0]))];
    }

    /// <summary>About how far the first asset's log price drifts up to the horizon, in its standard deviations.</summary>
    internal double DriftInDeviations(double horizon)
    {
        MarketSimulator simulator = CreateSimulator(GridOn([0, horizon], null));
        simulator.Start(default);
        double start = simulator.Prices[0][0];
        double deviation = Math.Sqrt(simulator.RemainingVariances[0][0]);
        simulator.Advance(1);
        return Math.Abs(Math.Log(TensorPrimitives.Average<float>(simulator.Prices[0]) / start)) / Math.Max(deviation, 1e-12);
    }

    /// <summary>Null if the change takes an input out of its range.</summary>
    private protected static Market? InRange(Func<Market> change)
    {
        try
        {
            return change();
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>A variance after a shift of its square root. It is negative, and so out of range, if the root is.</summary>
    private protected static double ShiftRoot(double variance, double shift) =>
        shift == 0 ? variance : (Math.Sqrt(variance) + shift) * Math.Abs(Math.Sqrt(variance) + shift);
}
