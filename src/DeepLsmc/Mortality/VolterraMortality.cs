using DeepLsmc.Numerics;
using MathNet.Numerics.Interpolation;

namespace DeepLsmc.Mortality;

/// <summary>μ = μ₀ + K ∗ (λμ dt + σ√μ dB), with K(t) = t^(H−1/2)/Γ(H + 1/2): equation (5) of Li and Lyu.</summary>
public sealed record VolterraMortality : MortalityModel
{
    private const int RiccatiSteps = 800;

    /// <summary>μ₀, per year.</summary>
    [Usual(Quantity.PerYear, Below = 0.3)]
    public required double InitialForce { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>λ, the linear drift.</summary>
    [Usual(Quantity.PerYear, Above = -0.5, Below = 0.5)]
    public required double Growth { get; init => field = Require.Rate(value); }

    /// <summary>σ.</summary>
    [Usual(Quantity.PerYear, Below = 0.25)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>H, above 0 and at most 1. Above 1/2, shocks have a long memory.</summary>
    public required double Hurst { get; init => field = Require.Positive(value, 1); }

    internal bool HalvesSteps { get; init; }

    /// <inheritdoc/>
    public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) => new VolterraSimulator(this, dates);

    internal override MortalityModel WithHalvedSteps() => this with { HalvesSteps = true };

    /// <summary>exp(μ₀·∫F(ψ)), where ψ = K ∗ F(ψ) and F(ψ) = −1 + λψ + σ²ψ²/2.</summary>
    internal double[] Curve(double[] times, int steps)
    {
        double[] grid = RiccatiVolterra.GradedTimes(Math.Max(times.Max(), 1), steps);
        var integrals = new RiccatiVolterra(Hurst + 0.5, grid).Integrals(-1, Growth, Volatility * Volatility / 2);
        var logSurvival = CubicSpline.InterpolateAkimaSorted(grid, [.. integrals.Select(x => InitialForce * x.F.Real)]);
        return [.. times.Select(time => Math.Exp(logSurvival.Interpolate(time)))];
    }

    /// <inheritdoc/>
    protected override double[] SurvivalAt(double[] times) => Curve(times, RiccatiSteps) is var survival && survival.All(double.IsFinite)
        ? survival
        : throw new NumericalException("The survival curve overflowed: the mortality's growth is too large for so long a time.");
}
