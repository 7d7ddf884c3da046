using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Markets.Tables;

/// <summary>Maturities that show their unit, such as 6M, 10 Yr, 1.5 Month and 1Y6M, and headings that give one.</summary>
internal static partial class Tenor
{
    /// <summary>In years; null if the text is no such maturity.</summary>
    public static double? Years(string text)
    {
        if (text.ToUpperInvariant() is "ON" or "O/N" or "OVERNIGHT")
            return 1 / CalendarDates.DaysPerYear;
        if (text.Length > 32 || Form.Match(text) is not { Success: true, Groups: var parts })
            return null;
        return parts["count"].Captures.Zip(parts["unit"].Captures).Sum(part =>
            InYears(double.Parse(part.First.Value.Replace(',', '.'), CultureInfo.InvariantCulture), part.Second.Value[0]));
    }

    /// <summary>The one term within a longer heading, as in "at 3-month maturity", US10Y or FRED's DGS10; else null.</summary>
    public static double? Within(string heading) => Term.Matches(heading) is [var only]
        ? Years(only.Groups["years"].Success ? $"{only.Value}y" : only.Value)
        : null;

    /// <summary>The first letter of the unit that a heading names; null if it names none.</summary>
    public static char? UnitOf(string heading) =>
        Unit.Match(heading.Replace('_', ' ')) is { Success: true } unit ? unit.Value[0] : null;

    public static double InYears(double count, char unit) => char.ToLowerInvariant(unit) switch
    {
        'd' => count / CalendarDates.DaysPerYear,
        'w' => 7 * count / CalendarDates.DaysPerYear,
        'm' => count / 12,
        'q' => count / 4,
        _ => count,
    };

    /// <summary>Whether a heading is one of maturities.</summary>
    public static bool Heads(string heading) => Heading.IsMatch(heading.Replace('_', ' '));

    /// <summary>Whether it can mean nothing else. Dates under "time" or "day" may be those of observations.</summary>
    public static bool NamesMaturity(string heading) => MaturityWord.IsMatch(heading);

    [GeneratedRegex(
        "maturit|term|tenor|expir|pillar|horizon|pay|(?<![a-z])end", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MaturityWord { get; }

    [GeneratedRegex(
        @"^((?<count>[0-9]+([.,][0-9]+)?)[-\s_]*(?<unit>y(ears?|rs?)?|m(onths?|ths?|os?)?|w(eeks?|ks?)?|d(ays?)?)\.?\s*){1,2}$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Form { get; }

    [GeneratedRegex(
        @"(?<![0-9.,/])([0-9]+([.,][0-9]+)?[-\s_]?(y(ears?|rs?)?|m(onths?|ths?|os?)?|w(eeks?|ks?)?|d(ays?)?)){1,2}(?![a-z0-9])"
        + @"|(?<=^(d?gs|dfii))(?<years>[0-9]+)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Term { get; }

    [GeneratedRegex(
        @"\b(years?|yrs?|quarters?|months?|mths?|weeks?|days?)\b|(?<=\()[ymwd](?=\))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Unit { get; }

    [GeneratedRegex(
        @"^((residual|remaining) )?(maturity|maturities|terms?|tenors?|times?|t|ttm|expiry|horizon|pillar|duration"
        + @"|years?|yrs?|quarters?|months?|weeks?|days?)"
        + @"([\s,:()\[\]]+(in|to|of|maturity|date|[ymwd]|years?|yrs?|quarters?|months?|mths?|weeks?|days?))*[\s:)\]]*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Heading { get; }
}
