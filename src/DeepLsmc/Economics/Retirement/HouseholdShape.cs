using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>What a household holds on a date. The risky share is of the wealth beyond the reserve, and known only after the action.</summary>
internal record struct Holdings(double Wealth, double House, double Loan, double Annuity, double Rate, double RiskyShare);

/// <summary>Where each holding lies in the state, and each option among the controls; −1 for one that cannot change.</summary>
internal sealed class HouseholdShape
{
    public const int Consumption = 0, RiskyShare = 1;

    private readonly List<string> states = ["wealth"];
    private readonly Holdings constants;

    public HouseholdShape(Outlook outlook, int? revision)
    {
        RetiredHousehold household = outlook.Household;
        int Entry(string name, bool needed)
        {
            states.AddRange(needed ? [name] : []);
            return needed ? states.Count - 1 : -1;
        }

        House = Entry("house", household.House is null || household.Resizing is not null);
        Loan = Entry("loan", household.ReverseMortgage is not null);
        Annuity = Entry("annuity_income", household.Annuities is not null);
        (Options, Rate) = (states.Count - 1, Entry("rate", outlook.RateStep is not null));
        Revision = revision ?? (household.Resizing is null ? 0 : 1);
        MovesCommit = Revision > 0 && household is { Resizing: not null, House: not null };
        constants = new Holdings(household.Wealth - (household.House ?? 0), household.House ?? 0, 0, 0, outlook.Market.Rate, 0);
    }

    public int House { get; }

    public int Loan { get; }

    public int Annuity { get; }

    public int Rate { get; }

    /// <summary>How many of the house, the loan and the annuity can change. Each has the control after its entry's index.</summary>
    public int Options { get; }

    /// <summary>From 1, the fits and the search follow the worth of a move, and <see cref="MovesCommit"/> may hold.</summary>
    public int Revision { get; }

    /// <summary>Whether a household that is still in its given house has a mode of its own.</summary>
    public bool MovesCommit { get; }

    public Holdings Initial => constants;

    public bool IsCommitted(in Holdings held) => held.Loan + held.Annuity > 0 || (MovesCommit && held.House != constants.House);

    public ControlLayout Layout(Outlook outlook, double truncation)
    {
        string[] actions = ["consumption", "risky_share", .. states[1..(1 + Options)].Select(name => name switch { "house" => name, "loan" => "borrowing", _ => "annuity_purchase" })];
        string[] series = ["pension", .. states.Except(actions)];
        return new ControlLayout
        {
            Times = [.. Enumerable.Range(0, outlook.Dates + 1).Select(year => (double)year)],
            States = states,
            Carried = 1,
            Modes = Loan > 0 || Annuity > 0 || MovesCommit ? 4 : 2,
            Revision = Revision,
            ModeName = "status",
            Controls = 2 + Options,
            Shocks = Rate > 0 ? 3 : 1,
            Actions = actions,
            Series = series,
            Units = actions.Concat(series).ToDictionary(name => name, name => name switch
            {
                "risky_share" => "share of savings",
                "rate" => "per year",
                "wealth" or "house" or "loan" => "dollars",
                _ => "dollars a year",
            }),
            TimeName = "age",
            Origin = outlook.Household.Age,
            UtilityExponent = outlook.Household.Preferences.GammaSingle,
            Sampling = StateSampling.Backward,
            Truncation = truncation,
            Foresight = Foresight.Lattice,
        };
    }

    public Holdings Read(State state) => new(
        state[0], House > 0 ? state[House] : constants.House, Loan > 0 ? state[Loan] : 0, Annuity > 0 ? state[Annuity] : 0,
        Rate > 0 ? state[Rate] : constants.Rate, state[states.Count]);

    public void Write(in Holdings held, Span<double> values)
    {
        // What cannot change goes to the first entry, which is written last.
        (values[Math.Max(House, 0)], values[Math.Max(Loan, 0)], values[Math.Max(Annuity, 0)]) = (held.House, held.Loan, held.Annuity);
        (values[Math.Max(Rate, 0)], values[states.Count]) = (held.Rate, held.RiskyShare);
        values[0] = held.Wealth;
    }
}
