namespace DeepLsmc.Economics;

/// <summary>A year's money.</summary>
internal record struct Spending(double Surplus, double Pension, double Borrowed, double Annuitised);

/// <summary>
/// Turns controls from 0 to 1 into amounts that are always affordable. In turn the household moves house, borrows, buys an
/// annuity and consumes, each out of what is then spare above its floor and its reserve.
/// </summary>
internal sealed class HouseholdBudget(Outlook outlook, HouseholdShape shape)
{
    // Utility is −∞ at the floor, so nothing may take the last of what is spare.
    private const double Margin = 1e-4;

    private readonly RetiredHousehold household = outlook.Household;
    private readonly double[] deductions = [.. Enumerable.Range(0, outlook.Dates).Select(outlook.Deduction)];

    /// <summary>The amount that lies a share of the way from one to another, on a logarithmic scale.</summary>
    public static double Between(double low, double high, double share) => low * Math.Pow(high / low, share);

    /// <summary>What is left for consumption above the floor, if nothing but the reserve is saved.</summary>
    public double Spare(in Holdings held, int date, int status)
    {
        double drawn = held.Wealth - outlook[date, status].Reserve;
        return drawn + Pension(held, date, status, drawn) + held.Annuity - household.Preferences.Floor[status];
    }

    /// <summary>The dearest house that a move can reach.</summary>
    public double Dearest(in Holdings held, double spare) => ((1 - household.Resizing!.SellingCost) * held.House) - held.Loan + ((1 - Margin) * spare);

    /// <param name="held">Becomes the holdings after the action.</param>
    /// <param name="date">The year.</param>
    /// <param name="status">0 or 1.</param>
    /// <param name="moves">Whether to change the house.</param>
    /// <param name="controls">From 0 to 1.</param>
    /// <param name="mustSave">Whether saving nothing beyond the reserve would be ruinous.</param>
    public Spending Spend(ref Holdings held, int date, int status, bool moves, ReadOnlySpan<double> controls, bool mustSave)
    {
        HouseholdYear year = outlook[date, status];
        double floor = household.Preferences.Floor[status];
        if (held.House == 0 && outlook.Owner)
        {
            held.House = Between(household.CheapestHouse, held.Wealth - outlook.Needed - (Margin * (held.Wealth - household.CheapestHouse - outlook.Needed)), controls[1 + shape.House]);
            held.Wealth -= held.House;
        }

        // An annuity can cut the pension by more than it pays. Where that breaks the floor, the year is all but infinitely bad.
        Holdings start = held;
        double spare = Math.Max(Spare(held, date, status), Margin * Margin * floor), drawn = year.LeastDrawn * held.Wealth;
        var spent = new Spending { Pension = Pension(held, date, status, drawn) };
        if (moves)
        {
            // What is left to spend changes fast near the dearest house, so the cube puts more of the search there.
            double dearest = Dearest(held, spare);
            double rest = 1 - controls[1 + shape.House];
            double house = Between(household.CheapestHouse, dearest, 1 - (shape.Revision > 0 ? rest * rest * rest : rest));
            (spare, held.House, held.Loan) = ((Margin * spare) + dearest - house, house, 0);
        }

        if (household.ReverseMortgage is { } mortgage)
        {
            spent.Borrowed = Square(controls[1 + shape.Loan]) * Math.Max(0, (mortgage.LimitAt(household.Age + date) * held.House) - held.Loan);
            (spare, held.Loan) = (spare + spent.Borrowed, held.Loan + spent.Borrowed);
        }

        if (shape.Annuity > 0 && outlook.AnnuityPrice(date, status, held.Rate) is > 0 and double price)
        {
            spent.Annuitised = Square(controls[1 + shape.Annuity]) * (1 - Margin) * spare;
            (spare, held.Annuity) = (spare - spent.Annuitised, held.Annuity + (spent.Annuitised / price));
        }

        // The square puts more of the search where small shares lie.
        double most = mustSave ? (1 - Margin) * spare : spare;
        double least = Math.Clamp(year.LeastDrawn > 0 ? drawn + spent.Pension + start.Annuity - floor : 0, Margin * most, most);
        spent.Surplus = double.Lerp(least, most, Square(controls[HouseholdShape.Consumption]));
        (held.Wealth, held.RiskyShare) = (year.Reserve + Math.Max(0, spare - spent.Surplus), controls[HouseholdShape.RiskyShare]);
        if (household.Pension?.IncomeRule == IncomeRule.Drawdown)
        {
            spent.Pension = Pension(start, date, status, floor + spent.Surplus, spent: true);
            held.Wealth = Math.Max(year.Reserve, start.Wealth + spent.Pension - floor - spent.Surplus);
        }

        return spent;
    }

    private static double Square(double share) => share * share;

    private double Pension(in Holdings held, int date, int status, double drawn, bool spent = false)
    {
        if (household.Pension is not { } pension)
            return 0;
        double income = pension.IncomeRule == IncomeRule.Drawdown
            ? drawn - (deductions[date] * (household.Wealth - held.House))
            : pension.Deemed(held.Wealth, status) + (held.Annuity * (household.Annuities?.AssessedShare ?? 0));
        double assets = held.Wealth + (held.Annuity > 0 ? held.Annuity * outlook.AnnuityPrice(date, status, held.Rate) : 0);
        return pension.Paid(assets, income, status, outlook.Owner, spent);
    }
}
