using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>
/// A household's years. The choices are: use no option; borrow or buy an annuity; move house, and perhaps those too. A house
/// that must stay earns the utility of all its years on the first date, so the fits need not carry it. The last death enters by its
/// probability, and a spouse's as a branch.
/// </summary>
internal sealed class HouseholdModel : ControlModel, ILatticeModel
{
    // Added to the mode by an annuity, a loan or a move. A household with none keeps fits that no option blurs.
    private const int Committed = 2;

    private readonly Outlook outlook;
    private readonly RetiredHousehold household;
    private readonly HouseholdShape shape;
    private readonly HouseholdBudget budget;
    private readonly HouseholdDomain domain;
    private readonly HouseholdAxes axes;
    private readonly int moveChoice;

    public HouseholdModel(Outlook outlook, ControlSettings settings)
    {
        this.outlook = outlook;
        household = outlook.Household;
        shape = new HouseholdShape(outlook, settings.Revision);
        domain = new HouseholdDomain(outlook, shape, settings.Truncation);
        budget = new HouseholdBudget(outlook, shape);
        axes = new HouseholdAxes(outlook, shape, domain);
        Layout = shape.Layout(outlook, domain.Truncation);
        moveChoice = shape.Loan > 0 || shape.Annuity > 0 ? 2 : 1;
    }

    public override ControlLayout Layout { get; }

    public override void Start(ref State state)
    {
        shape.Write(shape.Initial, state.Values);
        state.Mode = (int)household.Status;
    }

    public override int Choices(State state)
    {
        Holdings held = shape.Read(state);
        bool canMove = household.Resizing is not null && held.House > 0
            && budget.Dearest(held, Math.Max(0, budget.Spare(held, state.Date, Status(state)))) > household.CheapestHouse;
        return moveChoice + (canMove ? 1 : 0);
    }

    public override void Bounds(State state, int choice, Span<double> low, Span<double> high)
    {
        high[..(choice == 0 ? 2 : high.Length)].Fill(1);
        if (shape.House > 0)
            high[1 + shape.House] = choice == moveChoice || state[shape.House] == 0 ? 1 : 0;
    }

    public override double Act(ref State state, int choice, ReadOnlySpan<double> controls)
    {
        int status = Status(state);
        HouseholdYear year = outlook[state.Date, status];
        Holdings held = shape.Read(state);
        double utility = year.Health * household.Preferences.OfSurplus(Spend(state, ref held, choice, controls).Surplus, status);
        if (household.Resizing is not null)
            utility += household.Preferences.OfHouse(held.House, status);
        else if (outlook.Owner && state.Date == 0)
            utility += outlook.Housing(year.FromNow, held.House);
        shape.Write(held, state.Values);
        state.Mode = status + (shape.IsCommitted(held) ? Committed : 0);
        return utility;
    }

    public override int Branches(State state) => 1 + Status(state);

    public override Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch)
    {
        HouseholdYear year = outlook[state.Date, Status(state)];
        Holdings held = shape.Read(state);
        double rate = held.Rate, cash = outlook.RateStep?.Advance(shocks, ref rate) ?? rate;
        double growth = double.Lerp(Math.Exp(cash), Math.Exp(outlook.Market.MeanLogReturn + (outlook.Market.Volatility * shocks[0])), held.RiskyShare);
        held.Wealth = (year.Reserve * Math.Exp(outlook.Market.Rate)) + ((held.Wealth - year.Reserve) * growth);
        (held.Rate, held.Loan) = (rate, held.Loan > 0 ? held.Loan * Math.Exp(cash + household.ReverseMortgage!.Spread) : 0);
        shape.Write(held, state.Values);
        if (Status(state) == 0)
            return new Outcome(outlook.Discount * year.Stays, Flow: outlook.Discount * (1 - year.Stays) * Terminal(state));
        state.Mode -= branch;
        return new Outcome(outlook.Discount, Probability: branch == 0 ? year.Stays : 1 - year.Stays);
    }

    public override double Terminal(State state) => household.Preferences.OfBequest(domain.Bequest(shape.Read(state)));

    public override void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures)
    {
        Holdings held = shape.Read(state), before = held;
        Spending spent = Spend(state, ref held, choice, controls);
        double risky = held.Wealth > 0 ? held.RiskyShare * (1 - (outlook[state.Date, Status(state)].Reserve / held.Wealth)) : 0;
        foreach ((int index, string name) in Layout.Actions.Concat(Layout.Series).Index())
        {
            figures[index] = name switch
            {
                "consumption" => household.Preferences.Floor[Status(state)] + spent.Surplus,
                "risky_share" => risky,
                "house" => held.House,
                "borrowing" => spent.Borrowed,
                "annuity_purchase" => spent.Annuitised,
                "pension" => spent.Pension,
                "loan" => held.Loan,
                "annuity_income" => before.Annuity,
                "rate" => before.Rate,
                _ => before.Wealth - (before.House == 0 ? held.House : 0),
            };
        }
    }

    public override double? CertaintyEquivalent(double value) => outlook.CertaintyEquivalent(value);

    public override double? Exact(State state) =>
        household.Preferences.BequestStrength == 0 && outlook[state.Date, Status(state)].Later.Years == 0 ? 0 : null;

    public override bool Reaches(int date, int mode) => mode % Committed <= (int)household.Status;

    public override double Describe(State state, Span<double> inputs)
    {
        double scale = domain.Describe(shape.Read(state), state.Date, Status(state), out Holdings described);
        shape.Write(described, inputs);
        return scale;
    }

    public override void Sample(State state, ReadOnlySpan<double> uniforms)
    {
        uniforms.CopyTo(state.Values);
        shape.Write(domain.Sample(shape.Read(state), state.Date, Status(state), state.Mode >= Committed), state.Values);
    }

    public double[][] Axes(State own, int mode, bool afterAction) =>
        axes.Of(shape.Read(own), own.Date, mode % Committed, mode >= Committed, afterAction);

    // Most years consume a small share, and most paths leave the options alone.
    public override int Randomise(State state, double uniform, double habit, Span<double> shares)
    {
        shares[HouseholdShape.Consumption] *= 0.2 + (0.5 * habit);
        return habit * uniform > 0.5 ? (int)(((2 * uniform) - 1) * Choices(state)) : 0;
    }

    private static int Status(State state) => state.Mode % Committed;

    private Spending Spend(State state, ref Holdings held, int choice, ReadOnlySpan<double> controls) => budget.Spend(
        ref held, state.Date, Status(state), choice == moveChoice, controls, mustSave: domain.Cushion(state.Date, Status(state)) == 0);
}
