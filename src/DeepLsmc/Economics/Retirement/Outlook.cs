using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using MathNet.Numerics.RootFinding;
using static System.FormattableString;

namespace DeepLsmc.Economics;

/// <summary>Expected, discounted counts of what lies ahead.</summary>
/// <param name="Single">Years alone.</param>
/// <param name="Couple">Years together.</param>
/// <param name="HealthySingle">Years alone, weighted by health.</param>
/// <param name="HealthyCouple">Years together, weighted by health.</param>
/// <param name="Bequests">Deaths of the last member.</param>
internal readonly record struct Ahead(double Single, double Couple, double HealthySingle, double HealthyCouple, double Bequests)
{
    public double Years => Single + Couple;

    public Ahead Plus(Ahead other, double weight) => new(
        Single + (weight * other.Single), Couple + (weight * other.Couple), HealthySingle + (weight * other.HealthySingle),
        HealthyCouple + (weight * other.HealthyCouple), Bequests + (weight * other.Bequests));
}

/// <summary>One year for one family status.</summary>
/// <param name="Stays">The chance of keeping the status.</param>
/// <param name="Health">The weight of this year's consumption.</param>
/// <param name="Later">From the next year on.</param>
/// <param name="FromNow">With this year.</param>
/// <param name="Reserve">What must be saved in cash for the floor to stay within reach.</param>
/// <param name="LeastDrawn">The minimum drawdown.</param>
internal sealed record HouseholdYear(double Stays, double Health, Ahead Later, Ahead FromNow, double Reserve, double LeastDrawn);

/// <summary>A checked household, with all that is known of its years in advance. Threads share it.</summary>
internal sealed class Outlook
{
    private const int RateCells = 64;

    private readonly HouseholdYear[,] years;
    private readonly double[,][] annuityPrices;
    private readonly (double Low, double High) rates;
    private readonly double lifeExpectancy;

    public Outlook(RetiredHousehold household, LognormalReturns market, MortalityModel? mortality)
    {
        Check(household);
        (Household, Market, RateStep, rates) = (household, market, market.RateStep(), market.RateRange);
        (Dates, Discount) = (household.FinalAge - household.Age, Math.Exp(-(household.DiscountRate ?? market.Level)));
        double[][] stays = HouseholdSurvival.Of(mortality, household.Age, Dates);
        lifeExpectancy = household.Pension?.LifeExpectancy ?? stays.Reverse().Aggregate(0.0, (later, year) => (year[0] * later) + ((1 + year[0]) / 2));
        (years, annuityPrices) = (new HouseholdYear[Dates, 2], new double[Dates, 2][]);
        Ahead bequest = new(0, 0, 0, 0, 1);
        double[] needed = [0, 0];
        for (int date = Dates - 1; date >= 0; date--)
        {
            double health = Math.Pow(household.Preferences.HealthDecay, -date), reserve = 0;
            for (int status = 0; status < 2; status++)
            {
                Ahead Next(int other) => other < 0 || date == Dates - 1 ? bequest : years[date + 1, other].FromNow;
                double stay = stays[date][status];
                Ahead later = default(Ahead).Plus(Next(status), Discount * stay).Plus(Next(status - 1), Discount * (1 - stay));
                reserve = Math.Max(reserve, needed[status] * Math.Exp(-market.Rate));
                years[date, status] = new HouseholdYear(
                    stay, health, later, later.Plus(status == 0 ? new(1, 0, health, 0, 0) : new(0, 1, 0, health, 0), 1), reserve,
                    household.MinimumDrawdown?.At(household.Age + date) ?? 0);
                needed[status] = LeastWealth(reserve, status);
                annuityPrices[date, status] = household.Annuities is { } annuities ? AnnuityPrices(stays[date..^1], status, annuities) : [0, 0];
            }
        }

        Needed = needed[(int)household.Status];
        double liquid = household.Wealth - (household.House ?? household.CheapestHouse);
        if (liquid < 0 || Spare(liquid, years[0, (int)household.Status].Reserve, (int)household.Status) <= 0)
        {
            throw new InvalidInputException("household.wealth", Invariant(
                $"leaves {liquid:N0} outside the house, so the household cannot afford its consumption floor: with its pension, that takes more than {Needed:N0}. Raise the wealth or the pension, or lower preferences.floor."));
        }
    }

    public RetiredHousehold Household { get; }

    public LognormalReturns Market { get; }

    public VasicekStep? RateStep { get; }

    /// <summary>The number of decisions.</summary>
    public int Dates { get; }

    /// <summary>Of a year's utility.</summary>
    public double Discount { get; }

    /// <summary>The liquid wealth that just pays for the floor from the start.</summary>
    public double Needed { get; }

    public bool Owner => Household.House != 0;

    public HouseholdYear this[int date, int status] => years[date, status];

    /// <summary>Of 1 a year, from the next year on.</summary>
    public double AnnuityPrice(int date, int status, double rate)
    {
        double[] prices = annuityPrices[date, status];
        double place = rates.High > rates.Low ? (prices.Length - 1) * (rate - rates.Low) / (rates.High - rates.Low) : 0;
        int cell = Math.Clamp((int)place, 0, prices.Length - 2);
        return double.Lerp(prices[cell], prices[cell + 1], place - cell);
    }

    /// <summary>What the drawdown rule leaves out of the income, per dollar of initial liquid wealth.</summary>
    public double Deduction(int date) => Math.Pow(1 + (Household.Pension?.Inflation ?? 0), -date) / lifeExpectancy;

    /// <summary>The yearly amount that gives the utility when consumption, housing and the bequest are all enjoyed at that level.</summary>
    public double CertaintyEquivalent(double utility)
    {
        Preferences taste = Household.Preferences;
        Ahead all = years[0, (int)Household.Status].FromNow;
        double floor = Math.Max(taste.Floor.Single, taste.Floor[(int)Household.Status]);
        double Level(double amount) => (all.HealthySingle * taste.OfSurplus(amount - taste.Floor.Single, 0))
            + (all.Couple > 0 ? all.HealthyCouple * taste.OfSurplus(amount - taste.Floor.Couple, 1) : 0)
            + (all.Bequests * taste.Kappa * taste.OfSurplus(amount, 0)) + (Owner ? Housing(all, amount / taste.HousingYield) : 0);
        return utility < 0 && Brent.TryFindRoot(log => Math.Log(utility / Level(floor + Math.Exp(log))), Math.Log(1e-9 * (1 + floor)), 30, 1e-13, 200, out double root)
            ? floor + Math.Exp(root)
            : throw new NumericalException("The expected utility has no certainty equivalent: the policy comes too near the floor.");
    }

    /// <summary>The utility of living in a house for the years ahead.</summary>
    public double Housing(Ahead ahead, double house) =>
        (ahead.Single * Household.Preferences.OfHouse(house, 0))
        + (ahead.Couple > 0 ? ahead.Couple * Household.Preferences.OfHouse(house, 1) : 0);

    private static void Check(RetiredHousehold household)
    {
        bool drawdown = household.Pension?.IncomeRule == IncomeRule.Drawdown;
        (string Key, bool Wrong, string Reason)[] conflicts =
        [
            ("final_age", household.FinalAge <= household.Age, $"must be above the age, {household.Age}."),
            ("house", household.House > household.Wealth, "exceeds household.wealth, which includes it."),
            ("reverse_mortgage", household is { ReverseMortgage: not null, House: 0 }, "needs a house. Set household.house."),
            ("resizing", household is { Resizing: not null, House: 0 }, "needs a house. Set household.house."),
            ("reverse_mortgage", household is { ReverseMortgage: not null, Preferences: { HouseInBequest: false, BequestStrength: > 0 } },
                "would cost nothing, as the bequest leaves out the house. Use preferences = \"calibration-2017\", or set preferences.house_in_bequest."),
            ("pension", drawdown && (household.Annuities ?? household.ReverseMortgage ?? (object?)household.Resizing) is not null,
                "must use deeming: the drawdown rule says nothing of annuities, loans and moves."),
        ];
        if (conflicts.FirstOrDefault(conflict => conflict.Wrong) is { Wrong: true } first)
            throw new InvalidInputException($"household.{first.Key}", first.Reason);
    }

    /// <summary>What can be consumed above the floor. To be safe, it counts no deduction.</summary>
    private double Spare(double wealth, double saved, int status) => wealth - saved - Household.Preferences.Floor[status]
        + (Household.Pension is { } pension ? pension.Paid(wealth, pension.IncomeRule == IncomeRule.Deeming ? pension.Deemed(wealth, status) : wealth - saved, status, Owner) : 0);

    private double LeastWealth(double saved, int status) => Spare(0, saved, status) >= 0
        ? 0
        : Brent.FindRoot(wealth => Spare(wealth, saved, status), 0, 2 * (saved + Household.Preferences.Floor[status]), 1e-12 * (saved + Household.Preferences.Floor[status]));

    /// <summary>Over the range of the rate.</summary>
    private double[] AnnuityPrices(double[][] stays, int status, LifeAnnuities annuities)
    {
        var prices = new double[RateCells + 1];
        (double single, double couple) = (1 - status, status);
        foreach ((int year, double[] stay) in stays.Index())
        {
            (single, couple) = ((single * stay[0]) + (couple * (1 - stay[1])), couple * stay[1]);
            for (int cell = 0; cell <= RateCells && single + couple > 0; cell++)
                prices[cell] += Math.Pow(single + couple, 1 - annuities.Loading) * Market.Bond(year + 1, double.Lerp(rates.Low, rates.High, (double)cell / RateCells));
        }

        return prices;
    }
}
