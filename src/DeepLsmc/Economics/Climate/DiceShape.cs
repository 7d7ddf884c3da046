using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>Where each part of DICE lies in the state. Only what is random takes an entry; the rest have the index −1.</summary>
internal sealed class DiceShape
{
    public const int Capital = 0, Carbon = 1, UpperCarbon = 2, LowerCarbon = 3, Temperature = 4, OceanTemperature = 5, Stocks = 6;

    private const string Spread = "sensitivity_spread";

    private readonly int[] entries;

    public DiceShape(Dice dice)
    {
        List<Uncertainty> risks = [.. dice.Uncertainties];
        entries = [.. Enum.GetValues<Uncertainty>().Select(risk => risks.Contains(risk) ? Stocks + risks.IndexOf(risk) : -1)];
        Belief = dice.HidesSensitivity ? Stocks + risks.Count : -1;
        string[] beliefs = dice.HidesSensitivity ? ["feedback_mean", "feedback_variance"] : [];
        int states = Stocks + risks.Count + beliefs.Length;
        int width = states;
        Investment = dice.CapitalShock > 0 ? width++ : -1;
        Emissions = dice.CarbonShock > 0 ? width++ : -1;
        int carried = width - states;
        int growthRisks = risks.Count(risk => risk <= Uncertainty.Decarbonisation);
        int shocks = growthRisks + carried + (dice.TemperatureShock > 0 || dice.HidesSensitivity ? 1 : 0);
        ReportsSpread = dice.Learning is not null && risks.Contains(Uncertainty.ClimateSensitivity);
        string[] names = ["productivity", "carbon_intensity", "climate_sensitivity", "damage_coefficient", "upper_carbon_equilibrium"];
        Layout = new ControlLayout
        {
            Times = [.. Enumerable.Range(0, dice.Periods + 1).Select(period => 5.0 * period)],
            States =
            [
                "capital", "carbon", "upper_carbon", "lower_carbon", "temperature", "ocean_temperature",
                .. risks.Select(risk => names[(int)risk]), .. beliefs,
            ],
            Carried = carried,
            Modes = dice.OutputShock is null ? 1 : 2,
            ModeName = "regime",
            Controls = 2,
            Shocks = shocks,
            LeadingShocks = shocks,
            StartUniforms = risks.Count - growthRisks,
            Actions = ["abatement", "savings"],
            Series = ["temperature", "carbon", "output", "emissions", .. ReportsSpread ? [Spread] : (string[])[]],
            Marginals = ["scc", "scc_stock"],
            Units = new Dictionary<string, string>
            {
                ["abatement"] = "share of industrial emissions",
                ["savings"] = "share of net output",
                ["temperature"] = "°C above 1900",
                ["carbon"] = "GtC in the atmosphere",
                ["output"] = "trillion 2010 dollars a year",
                ["emissions"] = "GtCO₂ a year",
                [Spread] = "the belief's deviation over its mean",
                ["scc"] = "2010 dollars per tCO₂",
                ["scc_stock"] = "2010 dollars per tCO₂",
            },
            TimeName = "year",
            Origin = 2015,
            UtilityExponent = 1 - dice.Elasticity,
            Passes = 2,
            HidesState = dice.HidesSensitivity,
            Foresight = dice is { Abatement.Count: > 0, Savings.Count: > 0 } ? Foresight.Needless : Foresight.Gradient,
        };
    }

    public ControlLayout Layout { get; }

    /// <summary>The carried entry of a period's investment, if it is shocked.</summary>
    public int Investment { get; }

    /// <summary>The carried entry of a period's emissions in GtC, if they are shocked.</summary>
    public int Emissions { get; }

    /// <summary>The entry of the feedback's believed mean, if the sensitivity is hidden. Its variance follows.</summary>
    public int Belief { get; }

    public bool ReportsSpread { get; }

    public int this[Uncertainty risk] => entries[(int)risk];

    public double Read(State state, Uncertainty risk, double certain) => this[risk] < 0 ? certain : state[this[risk]];
}
