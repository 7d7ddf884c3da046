using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>Gompertz's law, μ = μ₀·e^(growth·t).</summary>
public sealed record Gompertz : MortalityModel
{
    /// <summary>μ₀, per year.</summary>
    [Usual(Quantity.PerYear, Below = 0.3)]
    public required double InitialForce { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>The growth rate of μ, per year.</summary>
    [Usual(Quantity.PerYear, Above = -0.5, Below = 0.5)]
    public required double Growth { get; init => field = Require.Rate(value); }

    /// <summary>Creates a simulator that integrates μ over each period by the trapezoid rule.</summary>
    public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) => Simulate(dates, byTrapezoid: true);

    /// <inheritdoc/>
    protected override double[] SurvivalAt(double[] times) =>
        [.. times.Select(time => Math.Exp(-InitialForce * ExponentialSum.Integral(-Growth, time)))];

    private protected override double[] OwnSurvival(double[] times) => Multiplier?.Scale(SurvivalAt, times) ?? SurvivalAt(times);

    private protected override double[] OwnSurvivalOnDates(double[] dates) =>
        Multiplier?.Scale(ByTrapezoid, dates) ?? ByTrapezoid(dates);

    private protected override MortalitySimulator OwnSimulator(IReadOnlyList<double> dates, bool byTrapezoid) =>
        new CertainMortalitySimulator(byTrapezoid ? OwnSurvivalOnDates([.. dates]) : OwnSurvival([.. dates]));

    private double[] ByTrapezoid(double[] dates)
    {
        var hazards = new double[dates.Length];
        for (int date = 1; date < dates.Length; date++)
        {
            double meanForce = InitialForce * (Math.Exp(Growth * dates[date - 1]) + Math.Exp(Growth * dates[date])) / 2;
            hazards[date] = hazards[date - 1] + (meanForce * (dates[date] - dates[date - 1]));
        }

        return [.. hazards.Select(hazard => Math.Exp(-hazard))];
    }
}
