using System.Runtime.CompilerServices;
using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>The force of mortality μ of one life, per year, from time 0 on. It is independent of the market.</summary>
public abstract record MortalityModel
{
    private static readonly ConditionalWeakTable<MortalityModel, Curve> Remembered = [];

    /// <summary>The age at time 0, in years; null if the model has none.</summary>
    internal virtual double? AgeToday => null;

    /// <summary>The probability of being alive at each time, in years: E[exp(−∫μ)].</summary>
    public IReadOnlyList<double> Survival(IReadOnlyList<double> times) =>
        times.Count == 0 ? [] : SurvivalAt([.. times.Select(time => Require.Between(time, 0, 200, nameof(times)))]);

    /// <summary>Creates a simulator for one thread.</summary>
    /// <param name="dates">Increasing times, starting with 0.</param>
    public abstract MortalitySimulator CreateSimulator(IReadOnlyList<double> dates);

    /// <summary><see cref="CreateSimulator"/>, but with the exact survival where a certain force has one.</summary>
    internal virtual MortalitySimulator CreateBestSimulator(IReadOnlyList<double> dates) => CreateSimulator(dates);

    /// <summary>The mean of what <see cref="CreateSimulator"/> gives on these dates.</summary>
    internal virtual IReadOnlyList<double> SurvivalOnDates(IReadOnlyList<double> dates) => Survival(dates);

    /// <summary>The same life, simulated along the same Brownian path in steps half as long; null if it is not stepped.</summary>
    internal virtual MortalityModel? WithHalvedSteps() => null;

    /// <summary>The same life, as the holder of a contract that was issued so many years ago.</summary>
    internal virtual MortalityModel InsuredFor(double years) => this;

    /// <summary>The last time, in years, up to which <see cref="Survival"/> is known.</summary>
    internal virtual double YearsCovered() => double.PositiveInfinity;

    /// <summary><see cref="Survival"/>, remembered for the last times: every thread of a control problem asks for the same.</summary>
    internal IReadOnlyList<double> SurvivalOn(double[] times)
    {
        if (!Remembered.TryGetValue(this, out Curve? curve) || !curve.Times.SequenceEqual(times))
            Remembered.AddOrUpdate(this, curve = new Curve(times, Survival(times)));
        return curve.Survival;
    }

    /// <summary>Computes <see cref="Survival"/> for one or more checked times.</summary>
    protected abstract double[] SurvivalAt(double[] times);

    private sealed record Curve(double[] Times, IReadOnlyList<double> Survival);
}

/// <summary>Steps the mortality of one block of paths from date to date. Death is not drawn: paths carry its probability.</summary>
/// <param name="stochastic">Whether the simulator fills <see cref="Force"/> and <see cref="Shock"/>.</param>
public abstract class MortalitySimulator(bool stochastic)
{
    private readonly Rows survival = new(1);

    /// <summary>exp(−∫μ) from time 0 to the current date.</summary>
    public Span<float> Survival => survival[0];

    /// <summary>μ on the current date; no row where it is certain.</summary>
    public Rows Force { get; } = new(stochastic ? 1 : 0);

    /// <summary>The noise in μ over the last period, of mean zero; no row where μ is certain.</summary>
    public Rows Shock { get; } = new(stochastic ? 1 : 0);

    /// <summary>Sets the rows to date 0 of another block of paths.</summary>
    public abstract void Start(Draw draw);

    /// <summary>Moves from the date before <paramref name="toDate"/> to that date.</summary>
    public abstract void Advance(int toDate);
}
