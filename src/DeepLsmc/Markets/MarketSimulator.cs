using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>What sets one asset of a market apart from the others.</summary>
/// <param name="Volatility">Per square root of a year.</param>
/// <param name="Yield">The dividend yield.</param>
public readonly record struct AssetTraits(double Volatility, double Yield);

/// <summary>
/// Steps one block of paths from date to date. Some rows describe the current date; the others describe the period that
/// led to it, and the solvers build martingales from them.
/// </summary>
public abstract class MarketSimulator
{
    private readonly Rows discount = new(1);

    /// <summary>Allocates the rows.</summary>
    /// <param name="assets">The number of assets.</param>
    /// <param name="stochasticVariance">Whether the simulator fills <see cref="Variance"/> and <see cref="VarianceShock"/>.</param>
    /// <param name="stochasticRate">Whether it fills <see cref="ShortRate"/> and <see cref="RateShock"/>.</param>
    protected MarketSimulator(int assets, bool stochasticVariance, bool stochasticRate = false)
    {
        (ShortRate, RateShock) = (new Rows(stochasticRate ? 1 : 0), new Rows(stochasticRate ? 1 : 0));
        (Prices, RemainingVariances) = (new Rows(assets), new Rows(assets));
        (Returns, Diffusions, QuadraticVariations) = (new Rows(assets), new Rows(assets), new Rows(assets));
        (Variance, VarianceShock) = (new Rows(stochasticVariance ? 1 : 0), new Rows(stochasticVariance ? 3 : 0));
    }

    /// <summary>The price of each asset on the current date.</summary>
    public Rows Prices { get; }

    /// <summary>The discount factor from the current date to time 0.</summary>
    public Span<float> Discount => discount[0];

    /// <summary>The expected variance of each log price from the current date to the last. An approximation will do.</summary>
    public Rows RemainingVariances { get; }

    /// <summary>The variance per year that is expected over the next step; no row where it is certain.</summary>
    public Rows Variance { get; }

    /// <summary>The discounted gain over the last period from one currency unit in each asset. Its mean is zero.</summary>
    public Rows Returns { get; }

    /// <summary>W = ∫√V dB over the last period: the martingale part of each log price.</summary>
    public Rows Diffusions { get; }

    /// <summary>⟨W⟩ = ∫V dt over the last period.</summary>
    public Rows QuadraticVariations { get; }

    /// <summary>Three rows: the martingale Z that moved the variance over the last period, ⟨Z⟩ and ⟨Z, W⟩.</summary>
    public Rows VarianceShock { get; }

    /// <summary>The interest rate on the current date; no row where it is certain.</summary>
    public Rows ShortRate { get; }

    /// <summary>The noise in that rate over the last period, of mean zero.</summary>
    public Rows RateShock { get; }

    /// <summary>Matters only where there are several assets. By default they are all alike.</summary>
    public virtual AssetTraits Traits(int asset) => default;

    /// <summary>The constant correlation of two assets' diffusions.</summary>
    public virtual double DiffusionCorrelation(int first, int second) => first == second ? 1 : 0;

    /// <summary>Sets the rows to date 0 of another block of paths.</summary>
    public abstract void Start(Draw draw);

    /// <summary>Moves from the date before <paramref name="toDate"/> to that date.</summary>
    public abstract void Advance(int toDate);
}
