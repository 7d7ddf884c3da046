using DeepLsmc.Estimators;
using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>A source of risk in DICE. Each normal is truncated at two standard deviations.</summary>
public enum Uncertainty
{
    /// <summary>The growth of productivity, redrawn each period.</summary>
    Productivity,

    /// <summary>The growth of carbon intensity, redrawn each period.</summary>
    Decarbonisation,

    /// <summary>The warming from doubled carbon: lognormal, drawn once.</summary>
    ClimateSensitivity,

    /// <summary>The damage coefficient: normal, drawn once.</summary>
    Damage,

    /// <summary>The upper ocean's equilibrium carbon: lognormal, drawn once.</summary>
    CarbonCycle,
}

/// <summary>How the planner comes to know an uncertain climate sensitivity.</summary>
public enum Learning
{
    /// <summary>It is known from the first decision on.</summary>
    Immediate,

    /// <summary>It is hidden. Each period's temperature updates a normal belief about the feedback (Kelly and Kolstad).</summary>
    Bayesian,

    /// <summary>It is hidden, and the first belief stays.</summary>
    None,
}

/// <summary>A stressed regime that cuts gross output. Its default figures are examples, not estimates.</summary>
public sealed record OutputShock
{
    /// <summary>χ, the share of output that is lost.</summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public double Loss { get; init => field = Require.Decimal(value, 0, 0.9); } = 0.05;

    /// <summary>The chance that a normal period is followed by a stressed one.</summary>
    [Usual(Quantity.Share, Below = 1)]
    public double Onset { get; init => field = Require.Decimal(value, 0, 1); } = 0.1;

    /// <summary>The chance that a stressed period is followed by a normal one.</summary>
    public double Recovery { get; init => field = Require.Decimal(value, 0, 1); } = 1;
}

/// <summary>Nordhaus's DICE-2016R: abatement and savings every five years from 2015, for the highest welfare.</summary>
public sealed record Dice : ControlProblem
{
    /// <summary>None gives Nordhaus's optimal run. Parameters that are drawn once are known from the first decision on.</summary>
    public IReadOnlyList<Uncertainty> Uncertainties { get; init => field = [.. value.Distinct().Order()]; } = [];

    /// <summary>Of an uncertain climate sensitivity. When null, it is immediate.</summary>
    public Learning? Learning { get; init; }

    /// <summary>The number of periods. Nothing counts after them.</summary>
    public int Periods { get; init => field = Require.Count(value, 2, 120); } = 100;

    /// <summary>α, the elasticity of marginal utility.</summary>
    public double Elasticity
    {
        get;
        init => field = Require.Between(value, 0.5, 4) is <= 0.99 or >= 1.01 ? value : throw Require.Refuse(nameof(Elasticity), "must differ from 1 by at least 0.01.");
    } = 1.45;

    /// <summary>ρ, annually compounded.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double TimePreference { get; init => field = Require.Decimal(value, 0, 0.1); } = 0.015;

    /// <summary>The warming from doubled carbon, in °C. If uncertain, its distribution scales with it.</summary>
    public double ClimateSensitivity { get; init => field = Require.Between(value, 1, 8); } = 3.1;

    /// <summary>The share of output lost per squared °C. If uncertain, its distribution scales with it.</summary>
    public double DamageCoefficient { get; init => field = Require.Decimal(value, 0, 0.02); } = 0.00236;

    /// <summary>The cost of the last tonne of abated CO₂ in 2015, in dollars.</summary>
    public double BackstopPrice { get; init => field = Require.Between(value, 10, 2000); } = 550;

    /// <summary>The standard deviation of a shock to the logarithm of each period's investment.</summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public double CapitalShock { get; init => field = Require.Decimal(value, 0, 0.5); }

    /// <summary>That of a shock to the logarithm of each period's emissions.</summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public double CarbonShock { get; init => field = Require.Decimal(value, 0, 0.5); }

    /// <summary>That of a shock added to each period's temperature, in °C.</summary>
    public double TemperatureShock { get; init => field = Require.Between(value, 0, 1); }

    /// <summary>A stressed regime; null for none.</summary>
    [AbsentAs("false")]
    public OutputShock? OutputShock { get; init; }

    /// <summary>A fixed abatement rate for each period, to value a plan. The last one repeats. When empty, it is chosen.</summary>
    public IReadOnlyList<double> Abatement { get; init => field = [.. value.Select(rate => Require.Decimal(rate, 0, 1.2, nameof(Abatement)))]; } = [];

    /// <summary>The same for the savings rate.</summary>
    public IReadOnlyList<double> Savings { get; init => field = [.. value.Select(rate => Require.Decimal(rate, 0, 0.95, nameof(Savings)))]; } = [];

    internal bool HidesSensitivity => Learning is Economics.Learning.Bayesian or Economics.Learning.None;

    internal override (string Section, object? Part)[] Parts => [("economy", this)];

    /// <summary>The value is smooth in every state, which suits a polynomial.</summary>
    public override Estimator DefaultEstimator() => new PolynomialEstimator();

    /// <inheritdoc/>
    public override ControlModel Build(ControlSettings settings)
    {
        (string Key, bool Wrong, string Reason)[] faults =
        [
            ("simulation.steps_per_date", settings.StepsPerDate is not null,
                "has no meaning here: a period is one step. Remove it."),
            ("economy.savings", Savings.Count > Periods, $"has more entries than the {Periods} periods."),
            ("economy.abatement", Abatement.Count > Periods, $"has more entries than the {Periods} periods."),
            ("economy.learning", HidesSensitivity && !Uncertainties.Contains(Uncertainty.ClimateSensitivity),
                "is of the climate sensitivity, which is certain here. Add \"climate-sensitivity\" to economy.uncertainties."),
            ("economy.learning", Learning == Economics.Learning.Bayesian && TemperatureShock == 0,
                "cannot be bayesian without noise: one period would tell all. Set economy.temperature_shock, such as 0.11."),
        ];
        return faults.FirstOrDefault(fault => fault.Wrong) is { Wrong: true } first
            ? throw new InvalidInputException(first.Key, first.Reason)
            : new DiceModel(this, settings.AsBelieved);
    }
}
