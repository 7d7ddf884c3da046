using DeepLsmc.Numerics;

namespace DeepLsmc.Contracts;

/// <summary>The terms of a <see cref="VariableAnnuity"/> that are certain, by date. It takes microseconds to build.</summary>
internal sealed class AnnuityCalendar
{
    // An anniversary this near to a date falls on it.
    private const double Day = (1.0 / 365) + TimeGrid.Tolerance;

    // By date, the policy's age in whole years once that date's anniversary, if any, has passed.
    private readonly int[] ages;
    private readonly int ageToday;

    /// <param name="contract">Any.</param>
    /// <param name="dates">Those of a contract that it is a part of; null gives it its own.</param>
    /// <exception cref="InvalidInputException">The terms do not fit each other.</exception>
    public AnnuityCalendar(VariableAnnuity contract, IReadOnlyList<double>? dates = null)
    {
        if (contract is { SurrenderCharge: > 0, SurrenderCharges.Count: > 0 })
            throw new InvalidInputException("contract.surrender_charges", "cannot stand beside surrender_charge. Remove one.");
        Contract = contract;
        (double elapsed, double maturity, MonthClock? clock) = NominalSpan(contract);
        ageToday = (int)elapsed;
        var anniversaries = new double[(int)(elapsed + maturity + Day) - ageToday];
        for (int next = 0; next < anniversaries.Length; next++)
            anniversaries[next] = OnWholeMonth(ageToday + next + 1 - elapsed);
        Times = WithAnniversaries(TimeGrid.Periodic(maturity, contract.DatesPerYear), anniversaries);

        ages = new int[Times.Length];
        int from = 0;
        for (int passed = 0; passed <= anniversaries.Length; passed++)
        {
            int to = passed < anniversaries.Length ? Nearest(Times, anniversaries[passed]) : Times.Length;
            ages.AsSpan(from..to).Fill(ageToday + passed);
            from = to;
        }

        Times = clock?.InYears(Times) ?? Times;
        if (dates is not null && !TimeGrid.Same(dates, Times))
            (ages, Times) = ([.. dates.Select(time => ages![Nearest(Times, time)])], [.. dates]);
        double gap = Math.Ceiling(elapsed + maturity) - (elapsed + maturity);
        DaysShortOfAnniversary = gap is > Day and < 1.0 / 24 ? gap * CalendarDates.DaysPerYear : null;
    }

    public VariableAnnuity Contract { get; }

    /// <summary>Of each date, in years from today: 0 first, the maturity last.</summary>
    public double[] Times { get; }

    public int LastDate => Times.Length - 1;

    /// <summary>Null unless the maturity misses an anniversary by less than half a month.</summary>
    public double? DaysShortOfAnniversary { get; }

    /// <summary>Date 0 is one only if an anniversary is due within a day. One that is exactly today has passed.</summary>
    public bool IsAnniversary(int date) => ages[date] > AgeBefore(date);

    /// <summary>From 1. An anniversary belongs to the year that it ends.</summary>
    public int PolicyYear(int date) => AgeBefore(date) + 1;

    /// <summary>The factor by which a base grows on the date.</summary>
    public double Growth(BaseTerms terms, int date) => IsAnniversary(date) ? 1 + terms.RollUp : 1;

    /// <summary>The same on all dates up to this one together.</summary>
    public double GrowthUntil(BaseTerms terms, int date) => Math.Pow(1 + terms.RollUp, ages[date] - ageToday);

    /// <summary>The factor by which it grows on all later dates together.</summary>
    public double GrowthAfter(BaseTerms terms, int date) => Math.Pow(1 + terms.RollUp, ages[^1] - ages[date]);

    /// <summary>Whether a base rises to the fund on the date, once it has grown.</summary>
    public bool Ratchets(BaseTerms terms, int date) =>
        terms.Ratchets && IsAnniversary(date) && ages[date] % terms.RatchetYears == 0;

    /// <summary>The share of the fund that the insurer keeps from a holder who leaves on the date.</summary>
    public double Charge(int date) => Contract.SurrenderCharges is { } charges && PolicyYear(date) <= charges.Count
        ? charges[PolicyYear(date) - 1]
        : 1 - Contract.ShareAfterRunningCharge(Times[date]);

    /// <summary>The years since issue and those left. On a calendar, each month counts as a twelfth.</summary>
    private static (double Elapsed, double Maturity, MonthClock? Clock) NominalSpan(VariableAnnuity contract)
    {
        double elapsed = OnWholeMonth(contract.Elapsed ?? 0);
        if (contract.ValuationDate is not { } today)
            return (elapsed, OnWholeMonth(contract.Maturity), null);
        var clock = new MonthClock(today, contract.Maturity);

        // Years since issue that were counted in days are off by their leap days, and by the months' unequal lengths.
        double toAnniversary = OnWholeMonth(Math.Round(elapsed + clock.NominalLength) - clock.NominalLength);
        bool endsOnOne = toAnniversary >= 0 && Math.Abs(toAnniversary - elapsed) < (3 + (elapsed / 4)) * Day;
        return (endsOnOne ? toAnniversary : elapsed, clock.NominalLength, clock);
    }

    /// <summary>Files round their twelfths, as in 7.083333333.</summary>
    private static double OnWholeMonth(double years) =>
        Math.Round(12 * years) / 12 is var month && Math.Abs(month - years) <= TimeGrid.Tolerance ? month : years;

    private static double[] WithAnniversaries(double[] dates, double[] anniversaries)
    {
        double[] missing = Array.FindAll(anniversaries, time => Math.Abs(dates[Nearest(dates, time)] - time) > Day);
        return missing.Length == 0 ? dates : TimeGrid.Merge(dates, missing);
    }

    private static int Nearest(double[] times, double time)
    {
        int place = times.AsSpan().BinarySearch(time);
        if (place >= 0)
            return place;
        int after = Math.Min(~place, times.Length - 1);
        return after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
    }

    private int AgeBefore(int date) => date == 0 ? ageToday : ages[date - 1];
}
