using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// dS = (r − q)·S dt + √V·S dB and V = ξ·exp(ηX − η²t^(2H)/2), with X = √(2H)·∫(t − s)^(H−1/2) dZ and d⟨B, Z⟩ = ρ dt.
/// </summary>
public sealed record RoughBergomi : ComposedMarket
{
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

    /// <summary>ξ, the expected variance at every time: 0.04 is a volatility of 20%.</summary>
    [Usual(Quantity.Variance, Below = 1)]
    public required double ForwardVariance { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>η, the volatility of the log variance.</summary>
    public required double VolOfVariance { get; init => field = Require.Decimal(value, 0, 10); }

    /// <summary>ρ, between the price's and the variance's shocks.</summary>
    public required double Correlation { get; init => field = Require.Decimal(value, -1, 1); }

    /// <summary>H, above 0 and at most 1/2.</summary>
    public required double Hurst { get; init => field = Require.Positive(value, 0.5); }

    /// <summary>The weak rate 3H + ½ of Gassiat, and of Friz, Salkeld and Wagenhofer, less a little for coarse steps.</summary>
    internal override double StepOrder => Math.Min(1, (3 * Hurst) + 0.45);

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [Spot];

    /// <inheritdoc/>
    public override double LongestStep(double horizon) => Math.Min(1.0 / 52, horizon / 256);

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => Compose(grid, steps => new BergomiDiffusion(this, steps));

    /// <inheritdoc/>
    public override Market? Shifted(MarketShift shift) => InRange(() => (RoughBergomi)WithRatesShifted(shift.Rate) with
    {
        Spot = Spot + shift.Spot,
        ForwardVariance = ShiftRoot(ForwardVariance, shift.Volatility),
    });

    /// <inheritdoc/>
    protected override double FlatYield(int asset) => DividendYield;
}
