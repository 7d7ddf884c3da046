namespace DeepLsmc.Numerics;

/// <summary>
/// Counts a span in calendar months from a date, each as a twelfth of a nominal year, so that no leap day moves an anniversary.
/// </summary>
internal sealed class MonthClock
{
    // Month ends and weekends move a contract's last day by up to so many days.
    private const double SlackDays = 3.5;

    private readonly DateOnly start;
    private readonly double length;

    // The month that ends with the span; null if the span ends within one.
    private readonly int? lastMonth;

    /// <param name="start">The span's first day.</param>
    /// <param name="length">In years of 365 days.</param>
    public MonthClock(DateOnly start, double length)
    {
        this.start = start;
        this.length = length;
        int nearest = (int)Math.Round(length * CalendarDates.DaysPerYear / 365.25 * 12);
        if (nearest > 0 && Math.Abs(EndOf(nearest) - length) * CalendarDates.DaysPerYear < SlackDays)
            lastMonth = nearest;
        int whole = EndOf(nearest) <= length ? nearest : nearest - 1;
        NominalLength = (whole + ((length - EndOf(whole)) / (EndOf(whole + 1) - EndOf(whole)))) / 12;
    }

    public double NominalLength { get; }

    /// <summary><see cref="TimeGrid.Periodic"/>, by calendar months if there is a first day.</summary>
    public static double[] Periodic(DateOnly? start, double length, int perYear)
    {
        if (start is not { } day)
            return TimeGrid.Periodic(length, perYear);
        var clock = new MonthClock(day, length);
        return clock.InYears(TimeGrid.Periodic(clock.NominalLength, perYear));
    }

    /// <summary>Nominal times, which end with the span, in years of 365 days.</summary>
    public double[] InYears(double[] nominal) => [.. nominal[..^1].Select(InYears), length];

    private double InYears(double nominal)
    {
        int whole = (int)(12 * (nominal + TimeGrid.Tolerance));
        double share = (12 * nominal) - whole;
        return EndOf(whole) + (share < 12 * TimeGrid.Tolerance ? 0 : share * (EndOf(whole + 1) - EndOf(whole)));
    }

    private double EndOf(int month) => month == lastMonth ? length : start.YearsUntil(start.AddMonths(month));
}
