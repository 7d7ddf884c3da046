using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>How the variance of a <see cref="HestonMarket"/> is stepped.</summary>
public enum VarianceScheme
{
    /// <summary>Draws each step's integrated variance from an inverse Gaussian law. It never goes negative.</summary>
    IntegratedVariance,

    /// <summary>Euler steps, as Li and Lyu take them, with negative variance truncated at zero. Biased at small H.</summary>
    Euler,
}

/// <summary>
/// dS = (r − q)·S dt + √V·S dB and V = V₀ + K ∗ (γ(θ − V) dt + ν√V dZ), with K(t) = t^(H−1/2)/Γ(H + 1/2) and d⟨B, Z⟩ = ρ dt.
/// </summary>
public abstract record HestonMarket : ComposedMarket
{
    private protected HestonMarket()
    {
    }

    /// <summary>S at time 0.</summary>
    public required double Spot { get; init => field = Require.Amount(value); }

    /// <summary>r, the risk-free rate. A market needs this or a <see cref="ComposedMarket.RateCurve"/>.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    [RequiredKey]
    public double Rate { get => FlatRate; init => FlatRate = Require.Rate(value); }

    /// <summary>q, the continuous dividend yield.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <summary>Dividends on given dates; null if there are none.</summary>
    public IReadOnlyList<Dividend>? Dividends
    {
        get => DatedDividends.Count > 0 ? DatedDividends : null;
        init => DatedDividends = value ?? [];
    }

    /// <summary>V₀, per year: 0.04 is a volatility of 20%.</summary>
    [Usual(Quantity.Variance, Below = 1)]
    public required double InitialVariance { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>γ, the speed of mean reversion.</summary>
    public required double MeanReversion { get; init => field = Require.Between(value, 0, 100); }

    /// <summary>θ, the level that the variance reverts to.</summary>
    [Usual(Quantity.Variance, Below = 1)]
    public required double LongRunVariance { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>ν, the volatility of the variance.</summary>
    public required double VolOfVariance { get; init => field = Require.Decimal(value, 0, 10); }

    /// <summary>ρ, between the price's and the variance's shocks.</summary>
    public required double Correlation { get; init => field = Require.Decimal(value, -1, 1); }

    /// <summary>The simulation scheme.</summary>
    public VarianceScheme Scheme { get; init; }

    /// <summary>α = H + 1/2.</summary>
    internal abstract double KernelOrder { get; }

    /// <summary>Euler's steps miss the kernel's singular part, whose variance goes as the step to the power 2H.</summary>
    internal override double StepOrder => Scheme == VarianceScheme.Euler ? Math.Min(1, (2 * KernelOrder) - 0.9) : 1;

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [Spot];

    /// <inheritdoc/>
    public override double LongestStep(double horizon) => Math.Min(1.0 / 12, horizon / 128);

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => Compose(grid, steps =>
        Scheme == VarianceScheme.Euler ? new EulerHestonDiffusion(this, steps) : new IntegratedHestonDiffusion(this, steps));

    /// <inheritdoc/>
    public override Market? Shifted(MarketShift shift) => InRange(() => (HestonMarket)WithRatesShifted(shift.Rate) with
    {
        Spot = Spot + shift.Spot,
        InitialVariance = ShiftRoot(InitialVariance, shift.Volatility),
    });

    /// <inheritdoc/>
    protected override double FlatYield(int asset) => DividendYield;
}

/// <summary>Heston's model: dV = γ(θ − V) dt + ν√V dZ.</summary>
public sealed record Heston : HestonMarket
{
    internal override double KernelOrder => 1;
}

/// <summary>The rough Heston model, whose variance has a memory.</summary>
public sealed record RoughHeston : HestonMarket
{
    /// <summary>H, above 0 and at most 1/2, which is Heston's model.</summary>
    public required double Hurst { get; init => field = Require.Positive(value, 0.5); }

    internal override double KernelOrder => Hurst + 0.5;
}
