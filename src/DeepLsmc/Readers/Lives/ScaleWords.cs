using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.TableWords;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How scales of mortality improvement name themselves, their first age and their last year.</summary>
internal static partial class ScaleWords
{
    /// <summary>For the message that refuses a scale as a life table.</summary>
    public const string Place = "A scale belongs under mortality.improvement.";

    /// <summary>Whether a heading or a title speaks of improvement.</summary>
    public static bool AreIn(string text) => Scale.IsMatch(text.Replace('_', ' '));

    /// <summary>The word by which a heading or a title speaks of an exponential trend; null if it has none.</summary>
    public static string? TrendIn(string text) =>
        Trend.Match(text.Replace('_', ' ')) is { Success: true } word ? word.Value : null;

    /// <summary>The age of a first row that serves all younger ones, as "≤ 20" does; null for anything else.</summary>
    public static int? FirstAge(string cell) => HeadingRow.Whole(AndYounger.Match(cell).Groups["age"].Value);

    /// <summary>The year of a last column that serves all later ones, as "2036+" does; null for anything else.</summary>
    public static int? LastYear(string cell) => HeadingRow.Whole(AndLater.Match(cell).Groups["year"].Value);

    [GeneratedRegex(
        "improvement|projection scale|amélioration|verbesserung|mejora|"
        + Apart + "(scale (aa|bb|[a-h]2?)|g2|mp-?20[0-9]{2})" + End + "|^(scale|aa|bb|mi)" + End,
        AnyCase)]
    private static partial Regex Scale { get; }

    [GeneratedRegex(@"trend|exponent|λ|\b(exp|log|ln|lambda)\b", AnyCase)]
    private static partial Regex Trend { get; }

    [GeneratedRegex(@"^((≤|<=)\s?(?<age>[0-9]{1,3})|(?<age>[0-9]{1,3}) (and|or|&) (under|younger|below))$", AnyCase)]
    private static partial Regex AndYounger { get; }

    [GeneratedRegex(@"^(?<year>[12][0-9]{3})\s?(\+|(and|&) (later|after|beyond)|on(wards?)?)$", AnyCase)]
    private static partial Regex AndLater { get; }
}
