namespace DeepLsmc.Economics;

/// <summary>The coordinates in which a household's value is gentle, and the training states that cover them.</summary>
internal sealed class HouseholdDomain
{
    // A household that moves puts about this share of all that it has into the house.
    private const double HousedShare = 0.85;

    // It moves or stays by more than its wealth, so the change is spread over this share of the house.
    private const double MoveBlur = 0.2;

    private readonly Outlook outlook;
    private readonly RetiredHousehold household;
    private readonly HouseholdShape shape;
    private readonly Preferences taste;
    private readonly double size, bequestCushion;

    // By status: what the full pension pays above the floor.
    private readonly double[] secure;

    public HouseholdDomain(Outlook outlook, HouseholdShape shape, double? truncation)
    {
        this.shape = shape;
        (this.outlook, household, taste) = (outlook, outlook.Household, outlook.Household.Preferences);
        size = household.Wealth + (5 * (household.Pension?.Maximum[(int)household.Status] ?? 0));
        secure = [.. Enumerable.Range(0, 2).Select(status => Math.Max(0, (household.Pension?.Maximum[status] ?? 0) - taste.Floor[status]))];
        double house = taste.HouseInBequest && household.ReverseMortgage is null ? household.House ?? household.CheapestHouse : 0;
        bequestCushion = taste.BequestStrength == 0 ? size : Math.Min(size, (taste.Kappa * taste.BequestThreshold) + house);
        Truncation = truncation ?? ((FollowsMoves ? 10 : 20) * size);
        double usual = household.House ?? household.Wealth / 2;
        LeastHouse = Math.Min(usual, Math.Max(household.CheapestHouse, usual / 3));
    }

    /// <summary>The top of the training wealth.</summary>
    public double Truncation { get; }

    private double DearestHouse => household.Resizing is null ? household.Wealth : 1.5 * size;

    // Cheaper houses are so bad that the scale alone serves them.
    private double LeastHouse { get; }

    private bool FollowsMoves => shape.Revision > 0;

    /// <summary>Added to savings before their logarithm: about how far below zero the value is singular.</summary>
    public double Cushion(int date, int status) => date == outlook.Dates - 1 ? bequestCushion : Math.Min(bequestCushion, Math.Min(secure[0], secure[status]));

    /// <summary>Writes the inputs, and returns the size of the utility of a level plan.</summary>
    public double Describe(in Holdings held, int date, int status, out Holdings inputs)
    {
        HouseholdYear year = outlook[date, status];
        double savings = Math.Max(0, held.Wealth - year.Reserve), annuity = held.Annuity > 0 ? held.Annuity * outlook.AnnuityPrice(date, status, held.Rate) : 0;
        double assets = Math.Max(savings + annuity + Cushion(date, status) + Credit(held, date), 1e-9 * size);
        double house = FollowsMoves && held.House > 0 ? Math.Clamp(held.House, LeastHouse, DearestHouse) : held.House;
        inputs = new Holdings(
            Math.Log(assets), house > 0 ? Math.Log(house) : 0, held.Loan > 0 ? held.Loan / held.House : 0, annuity / assets,
            held.Rate, held.RiskyShare);

        // A part of the house can be spent, and a part of the savings can be lived in.
        double share = Math.Max(household.Resizing is null ? 0 : 0.3, household.ReverseMortgage?.LimitAt(household.Age + date) ?? 0);
        double equity = Math.Max(0, (share * held.House) - (0.6 * held.Loan));
        double level = Math.Max(held.Annuity + ((savings + equity) / Math.Max(1, year.Later.Years)), 1e-9 * size);
        double housing = household.Resizing is null ? 0 : outlook.Housing(year.Later, LikelyHouse(held.House, savings));
        return -(housing + (year.Later.HealthySingle * taste.OfSurplus(level + secure[0], 0))
            + (status == 0 ? 0 : year.Later.HealthyCouple * taste.OfSurplus(level + secure[1], 1))
            + (year.Later.Bequests * taste.OfBequest(Math.Max(Bequest(held), 1e-9 * size))) - double.Epsilon);
    }

    public double Bequest(in Holdings held) => held.Wealth + (taste.HouseInBequest ? Math.Max(0, held.House - held.Loan) : 0);

    /// <param name="uniforms">One in place of each holding that can change.</param>
    /// <param name="date">The year.</param>
    /// <param name="status">0 or 1.</param>
    /// <param name="committed">Whether an option has been used.</param>
    public Holdings Sample(Holdings uniforms, int date, int status, bool committed)
    {
        double assets = AssetsAt(uniforms.Wealth, date, status);
        double house = shape.House > 0 ? HouseholdBudget.Between(LeastHouse, DearestHouse, uniforms.House) : uniforms.House;
        house = shape.MovesCommit && !committed ? shape.Initial.House : house;
        (double low, double high) = outlook.Market.RateRange;
        double rate = shape.Rate > 0 ? double.Lerp(low, high, 0.15 + (0.7 * uniforms.Rate)) : uniforms.Rate, price = outlook.AnnuityPrice(date, status, rate);

        // More states lie near no annuity and no loan, where this fit must agree with that of a household without them.
        double annuitised = committed && price > 0 ? uniforms.Annuity * uniforms.Annuity * assets : 0;
        return new Holdings(
            outlook[date, status].Reserve + assets - annuitised, house, committed ? Math.Pow(uniforms.Loan, 1.5) * LargestLoan(date) * house : 0,
            annuitised > 0 ? annuitised / price : 0, rate, uniforms.RiskyShare);
    }

    /// <summary>The savings and annuities beyond the reserve, a share of the way up the logarithm that the fits read.</summary>
    public double AssetsAt(double share, int date, int status)
    {
        double cushion = Cushion(date, status);
        return HouseholdBudget.Between(Math.Max(cushion, 1e-3 * size), Truncation + cushion, share) - cushion;
    }

    /// <summary>As a share of the house.</summary>
    public double LargestLoan(int date)
    {
        double share = 0;
        for (int year = 0; household.ReverseMortgage is { } mortgage && year <= date; year++)
            share = Math.Max(share * Math.Exp(outlook.Market.Level + mortgage.Spread), mortgage.LimitAt(household.Age + year));
        return share;
    }

    /// <summary>What can still be borrowed on the next date. It is about as good as savings.</summary>
    private double Credit(in Holdings held, int date) => FollowsMoves && household.ReverseMortgage is { } mortgage
        ? Math.Max(0, (mortgage.LimitAt(household.Age + date + 1) * held.House) - held.Loan)
        : 0;

    /// <summary>The present house, or the dearer one that the savings call for.</summary>
    private double LikelyHouse(double house, double savings)
    {
        if (!FollowsMoves)
            return Math.Max(house, 0.5 * (savings + house));
        double rise = (HousedShare * (savings + house)) - house;
        return house + ((rise + Math.Sqrt((rise * rise) + (MoveBlur * MoveBlur * house * house))) / 2);
    }
}
