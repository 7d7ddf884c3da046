using static System.FormattableString;

namespace DeepLsmc;

/// <summary>Turns calendar dates into times, as a model file with a <c>valuation_date</c> does. A year is 365 days.</summary>
public static class CalendarDates
{
    internal const double DaysPerYear = 365;

    /// <summary>The time of a date, in years.</summary>
    /// <param name="valuationDate">The date of time 0.</param>
    /// <param name="date">That day or a later one.</param>
    /// <exception cref="InvalidInputException">The date is before the valuation date.</exception>
    public static double YearsUntil(this DateOnly valuationDate, DateOnly date) => date >= valuationDate
        ? valuationDate.TimeOf(date)
        : throw new InvalidInputException("date", Invariant($"is {date:O}, before the valuation_date of {valuationDate:O}."));

    /// <summary>The times of several dates, in years.</summary>
    /// <param name="valuationDate">The date of time 0.</param>
    /// <param name="dates">That day or later ones.</param>
    /// <exception cref="InvalidInputException">A date is before the valuation date.</exception>
    public static double[] YearsUntil(this DateOnly valuationDate, IEnumerable<DateOnly> dates) =>
        [.. dates.Select(date => valuationDate.YearsUntil(date))];

    /// <summary>The time of any date, in years: negative if it has passed.</summary>
    internal static double TimeOf(this DateOnly valuationDate, DateOnly date) =>
        (date.DayNumber - valuationDate.DayNumber) / DaysPerYear;

    /// <summary>The day nearest to a time in years.</summary>
    internal static DateOnly DateAt(this DateOnly valuationDate, double time) =>
        valuationDate.AddDays((int)Math.Round(time * DaysPerYear));
}
