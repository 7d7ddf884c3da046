using System.Globalization;
using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.TableWords;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How life tables say what their years count.</summary>
internal static partial class YearWords
{
    private const string OfBirth = @"cohort[se]?|years?[\s_]?of[\s_]?birth|birth[\s_]?(years?|cohort)|yob|geburtsjahr\w*"
        + @"|jahrg[aä]ng\w*|kohorte\w*|g[ée]n[ée]rations?|generaci[oó]n|geboortejaar|coorte"
        + @"|ann[ée]es? de naissance|años? de nacimiento|anno di nascita|ano de nascimento";

    public static bool IsHeading(string heading) => Heading.IsMatch(heading) || IsBirthHeading(heading);

    public static bool IsBirthHeading(string heading) => BirthHeading.IsMatch(heading);

    /// <summary>Whether a corner cell, such as "Year \ Age", speaks of years.</summary>
    public static bool AreNamedIn(string corner) => corner.Split('/', '\\').Any(part => IsHeading(part.Trim()));

    /// <summary>What years count, by a title.</summary>
    public static TableAxis Of(string title) => (ByBirth.IsMatch(title), ByPeriod.IsMatch(title)) switch
    {
        (true, true) => TableAxis.UnclearYear,
        (true, false) => TableAxis.BirthYear,
        (false, true) => TableAxis.CalendarYear,
        _ => TableAxis.UnstatedYear,
    };

    /// <summary>The same by the years' own heading, which goes before the title unless it is as vague as "Period".</summary>
    public static TableAxis Of(string heading, string title) => (Of(heading), Of(title)) switch
    {
        (TableAxis.UnstatedYear, var byTitle) => byTitle,
        (TableAxis.CalendarYear, TableAxis.BirthYear or TableAxis.UnclearYear) when !Calendar.IsMatch(heading) => Of(title),
        (var byHeading, _) => byHeading,
    };

    /// <summary>The first year of a period such as 2015-2019 or 2022/24; null for anything else.</summary>
    public static int? StartOf(string cell) =>
        Period.Match(cell) is { Success: true } found ? int.Parse(found.ValueSpan[..4], CultureInfo.InvariantCulture) : null;

    [GeneratedRegex(@"^((calendar[\s_]?)?year|period|time([\s_]period)?|(kalender)?jahr|ann[ée]e|año|anno|jaar|år)$", AnyCase)]
    private static partial Regex Heading { get; }

    [GeneratedRegex("^(birth|born|" + OfBirth + ")$", AnyCase)]
    private static partial Regex BirthHeading { get; }

    [GeneratedRegex(Apart + @"(born in|generationen\w*|generatietafel\w*|" + OfBirth + ")" + End, AnyCase)]
    private static partial Regex ByBirth { get; }

    [GeneratedRegex(Apart + @"(period|calendar[\s_]?years?|perioden\w*|kalenderjahr\w*)" + End, AnyCase)]
    private static partial Regex ByPeriod { get; }

    [GeneratedRegex("calendar|kalender", AnyCase)]
    private static partial Regex Calendar { get; }

    [GeneratedRegex(@"^[12][0-9]{3}\s?[-–/]\s?([12][0-9])?[0-9]{2}$")]
    private static partial Regex Period { get; }
}
