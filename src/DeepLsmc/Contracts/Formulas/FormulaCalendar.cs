using DeepLsmc.Numerics;

namespace DeepLsmc.Contracts;

/// <summary>How a period's days become the years on which interest accrues.</summary>
public enum DayCount
{
    /// <summary>The days over 365.</summary>
    [Word("act/365")]
    Actual365,

    /// <summary>The days over 360.</summary>
    [Word("act/360")]
    Actual360,

    /// <summary>Months of 30 days, over 360: the bond basis.</summary>
    [Word("30/360")]
    Thirty360,
}

/// <summary>The dates of a <see cref="FormulaContract"/>.</summary>
internal sealed class FormulaCalendar
{
    private readonly FormulaContract contract;

    // The last date that has passed, or else 0.
    private readonly double firstStart;

    /// <exception cref="InvalidInputException">The keys do not fit each other.</exception>
    public FormulaCalendar(FormulaContract contract)
    {
        this.contract = contract;
        if (contract.HasDates == contract.DatesPerYear is not null)
        {
            throw new InvalidInputException("contract.dates", contract.HasDates
                ? "cannot stand beside dates_per_year. Remove one."
                : "is missing. Add it, or dates_per_year.");
        }

        if (contract is { DayCount: DayCount.Thirty360, ValuationDate: null })
            throw new InvalidInputException("contract.day_count", "is 30/360, which needs valuation_date. Add it.");
        double[] passed = [.. contract.Dates.TakeWhile(time => time <= TimeGrid.Tolerance)];
        if (passed is [>= 0] && contract.ValuationDate is null)
            throw new InvalidInputException("contract.dates", "cannot list time 0, when nothing is paid.");
        Passed = passed.Length;
        firstStart = passed.LastOrDefault();
        Times = contract.DatesPerYear is { } perYear
            ? MonthClock.Periodic(contract.ValuationDate, contract.Maturity, perYear)
            : contract.Dates.Until(contract.Maturity, mayHavePassed: true);
    }

    /// <summary>0, and those that are to come.</summary>
    public double[] Times { get; }

    /// <summary>How many of the listed dates are today or before.</summary>
    public int Passed { get; }

    /// <summary>In years, of the period that ends on a date. The first began on the last date that has passed.</summary>
    public double Accrual(int date)
    {
        double end = Times[date];
        double start = date switch { 0 => 0, 1 => firstStart, _ => Times[date - 1] };
        if (contract is not { DayCount: DayCount.Thirty360, ValuationDate: { } today })
            return (end - start) * (contract.DayCount == DayCount.Actual360 ? CalendarDates.DaysPerYear / 360 : 1);
        (DateOnly first, DateOnly last) = (today.DateAt(start), today.DateAt(end));
        int firstDay = Math.Min(first.Day, 30);
        int lastDay = firstDay == 30 ? Math.Min(last.Day, 30) : last.Day;
        return last.Year - first.Year + ((last.Month - first.Month) / 12.0) + ((lastDay - firstDay) / 360.0);
    }
}
