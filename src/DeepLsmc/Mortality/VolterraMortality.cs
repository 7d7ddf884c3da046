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
    public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) => Simulate(dates, byTrapezoid: true);

    internal override MortalityModel WithHalvedSteps() =>
        this with { HalvesSteps = true, Second = Second?.WithHalvedSteps() ?? Second };

    /// <summary>
    /// The survival to T is exp(μ₀·∫F), where ψ = K ∗ F and F(s) = −m(T − s) + λψ + σ²ψ²/2. Where the multiplier m is constant,
    /// one solution serves every T.
    /// </summary>
    internal double[] Curve(double[] times, int steps, MortalityMultiplier? multiplier = null)
    {
        double[] grid = RiccatiVolterra.GradedTimes(Math.Max(times.Max(), 1), steps);
        var equation = new RiccatiVolterra(Hurst + 0.5, grid);
        CubicSpline LogSurvival(Func<int, double> factor)
        {
            var integrals = equation.Integrals(node => -factor(node), Growth, Volatility * Volatility / 2);
            return CubicSpline.InterpolateAkimaSorted(grid, [.. integrals.Select(x => InitialForce * x.F.Real)]);
        }

        // A node takes the mean over its cell, since m jumps.
        double Edge(int node) => (grid[Math.Max(node - 1, 0)] + grid[Math.Min(node, steps)]) / 2;
        CubicSpline Until(double end) => LogSurvival(node => multiplier!.Mean(end - Edge(node + 1), end - Edge(node)));
        CubicSpline? shared = multiplier is { IsConstant: false } ? null : LogSurvival(_ => multiplier?.At(0) ?? 1);
        return [.. times.Select(time => Math.Exp((shared ?? Until(time)).Interpolate(time)))];
    }

    /// <inheritdoc/>
    protected override double[] SurvivalAt(double[] times) => Finite(Curve(times, RiccatiSteps));

    private protected override double[] OwnSurvival(double[] times) => Finite(Curve(times, RiccatiSteps, Multiplier));

    private protected override MortalitySimulator OwnSimulator(IReadOnlyList<double> dates, bool byTrapezoid) =>
        ScaledSimulator.Of(knots => new VolterraSimulator(this, knots), Multiplier, dates);

    private static double[] Finite(double[] survival) => survival.All(double.IsFinite)
        ? survival
        : throw new NumericalException("The survival curve overflowed: the mortality's growth is too large for so long a time.");
}
