using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>Where each part of DICE lies in the state. Only what is random takes an entry; the rest have the index −1.</summary>
internal sealed class DiceShape
{
    public const int Capital = 0, Carbon = 1, UpperCarbon = 2, LowerCarbon = 3, Temperature = 4, OceanTemperature = 5, Stocks = 6;

    private readonly int[] entries;

    public DiceShape(Dice dice)
    {
        List<Uncertainty> risks = [.. dice.Uncertainties];
        entries = [.. Enum.GetValues<Uncertainty>().Select(risk => risks.Contains(risk) ? Stocks + risks.IndexOf(risk) : -1)];
        int width = Stocks + risks.Count, growthRisks = risks.Count(risk => risk <= Uncertainty.Decarbonisation);
        (Investment, Emissions) = (dice.CapitalShock > 0 ? width++ : -1, dice.CarbonShock > 0 ? width++ : -1);
        int carried = width - Stocks - risks.Count, shocks = growthRisks + carried + (dice.TemperatureShock > 0 ? 1 : 0);
        string[] names = ["productivity", "carbon_intensity", "climate_sensitivity", "damage_coefficient", "upper_carbon_equilibrium"];
        Layout = new ControlLayout
        {
            Times = [.. Enumerable.Range(0, dice.Periods + 1).Select(period => 5.0 * period)],
            States = ["capital", "carbon", "upper_carbon", "lower_carbon", "temperature", "ocean_temperature", .. risks.Select(risk => names[(int)risk])],
            Carried = carried,
            Modes = dice.OutputShock is null ? 1 : 2,
            ModeName = "regime",
            Controls = 2,
            Shocks = shocks,
            LeadingShocks = shocks,
            StartUniforms = risks.Count - growthRisks,
            Actions = ["abatement", "savings"],
            Series = ["temperature", "carbon", "output", "emissions"],
            Marginals = ["scc", "scc_stock"],
            Units = new Dictionary<string, string>
            {
                ["abatement"] = "share of industrial emissions",
                ["savings"] = "share of net output",
                ["temperature"] = "°C above 1900",
                ["carbon"] = "GtC in the atmosphere",
                ["output"] = "trillion 2010 dollars a year",
                ["emissions"] = "GtCO₂ a year",
                ["scc"] = "2010 dollars per tCO₂",
                ["scc_stock"] = "2010 dollars per tCO₂",
            },
            TimeName = "year",
            Origin = 2015,
            UtilityExponent = 1 - dice.Elasticity,
            Passes = 2,
            Foresight = dice is { Abatement.Count: > 0, Savings.Count: > 0 } ? Foresight.Needless : Foresight.Gradient,
        };
    }

    public ControlLayout Layout { get; }

    /// <summary>The carried entry of a period's investment, if it is shocked.</summary>
    public int Investment { get; }

    /// <summary>The carried entry of a period's emissions in GtC, if they are shocked.</summary>
    public int Emissions { get; }

    public int this[Uncertainty risk] => entries[(int)risk];

    public double Read(State state, Uncertainty risk, double certain) => this[risk] < 0 ? certain : state[this[risk]];
}
