using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>Which of the first two numbers of a date such as 03/04/2027 is the day.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>Dates as people type them: 2027-03-15, 15 Mar 2027, 15.03.2027 and 3/15/2027. The locale plays no part.</summary>
internal static partial class TypedDate
{
    private const int LongestText = 48;

    // A year of two digits is read as one from 1970 to 2069.
    private const int Pivot = 70;

    /// <summary>Whether the text has the form of a date, which may yet be ambiguous or impossible.</summary>
    public static bool Resembles(string text) => PartsOf(text) is not null;

    /// <summary>Null if the text does not have the form of a date.</summary>
    /// <param name="text">One value. A time of midnight may follow the date.</param>
    /// <param name="order">What the file's other dates show. It decides only forms such as 03/04/2027.</param>
    /// <param name="past">Whether the date is an observation's, so that a year of two digits is clear.</param>
    /// <exception cref="FormatException">The date is ambiguous or impossible, or has a time of day.</exception>
    public static DateOnly? Parse(string text, DateOrder? order = null, bool past = false)
    {
        if (PartsOf(text) is not { } parts)
            return null;
        string shown = TextFile.Printable(text);
        if (parts["clock"].Success && !Midnight.IsMatch(parts["clock"].Value))
            throw new FormatException($"{shown} has a time of day. Give the date alone.");
        int year = Whole(parts["year"]);
        if (parts["year"].Length == 2 && !past)
            throw new FormatException($"{shown} does not show its century. Write it as year-month-day, such as 2027-03-15.");
        if (parts["year"].Length == 2)
            year += year < Pivot ? 2000 : 1900;
        (int month, int day) = parts["first"].Success
            ? Ordered(parts, year, order ?? Evidence(text), shown)
            : (MonthOf(parts["month"]), Whole(parts["day"]));
        return year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateOnly(year, month, day)
            : throw new FormatException($"{shown} is no day of the calendar.");
    }

    /// <summary>The order that the text proves, if it does. Dates with points start with the day.</summary>
    public static DateOrder? Evidence(string text)
    {
        if (PartsOf(text) is not { } parts || !parts["first"].Success)
            return null;
        if (Whole(parts["second"]) > 12)
            return DateOrder.MonthFirst;
        return Whole(parts["first"]) > 12 || parts["mark"].Value == "." ? DateOrder.DayFirst : null;
    }

    public static string Text(DateOnly date) => date.ToString("O", CultureInfo.InvariantCulture);

    private static (int Month, int Day) Ordered(GroupCollection parts, int year, DateOrder? order, string shown)
    {
        int first = Whole(parts["first"]);
        int second = Whole(parts["second"]);
        if (order is null && first != second)
        {
            throw new FormatException(
                $"{shown} may start with the day or with the month. "
                + $"Write {year}-{second:00}-{first:00} or {year}-{first:00}-{second:00}, as year-month-day.");
        }

        return order == DateOrder.MonthFirst ? (first, second) : (second, first);
    }

    private static GroupCollection? PartsOf(string text) =>
        text.Length is >= 6 and <= LongestText && Form.Match(text.Trim()) is { Success: true } match ? match.Groups : null;

    private static int Whole(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static int MonthOf(Group month) => char.IsAsciiDigit(month.Value[0])
        ? Whole(month)
        : 1 + Array.FindIndex(
            CultureInfo.InvariantCulture.DateTimeFormat.MonthNames,
            name => name.StartsWith(month.Value, StringComparison.OrdinalIgnoreCase));

    [GeneratedRegex(
        """
        ^'?( (?<year>[0-9]{4}) [-/.] (?<month>[0-9]{1,2}) [-/.] (?<day>[0-9]{1,2})
           | (?<first>[0-9]{1,2}) (?<mark>[-/.]) (?<second>[0-9]{1,2}) \k<mark> (?<year>[0-9]{4}|[0-9]{2})
           | (?<day>[0-9]{1,2}) [-\s]? (?<month>(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*)
             [-\s]? (?<year>[0-9]{4}|[0-9]{2})
           | (?<month>(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*) \s (?<day>[0-9]{1,2}) ,?\s (?<year>[0-9]{4})
           ) ([T\s] (?<clock>[0-9]{1,2}:[0-9]{2}.*))?$
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant)]
    private static partial Regex Form { get; }

    [GeneratedRegex(@"^(0?0:00(:00(\.0+)?)?(Z|[-+][0-9:]+)?|12:00(:00)? AM)$")]
    private static partial Regex Midnight { get; }
}
