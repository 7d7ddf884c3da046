using System.Globalization;
using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.TableWords;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How life tables write ages, and head them.</summary>
internal static partial class AgeWords
{
    private const string AgeWord = "ages?|âges?|alter|altersjahre?|edad|età|eta|idade|leeftijd|ålder|alder|wiek";
    private const int MostWords = 4;
    private const int MostQualifiedWords = 9;
    private const int OldestAge = 200;

    public static bool IsHeading(string heading)
    {
        string[] words = [.. Word.Matches(heading).Select(word => word.Value)];
        int most = Qualifier.IsMatch(heading) ? MostQualifiedWords : MostWords;
        return words is ["x" or "X" or "y"] || (words.Length <= most && Heading.IsMatch(heading) && QuantityOf(heading) is null);
    }

    /// <summary>What a heading or a title says that the ages of a select table are; null if it says neither, or both.</summary>
    public static SelectAges? KindOf(string text) => (AtSelection.IsMatch(text), Attained.IsMatch(text)) switch
    {
        (true, false) => SelectAges.Selection,
        (false, true) => SelectAges.Attained,
        _ => null,
    };

    /// <summary>A single year of age, as in 65, "65 Jahre", "65–66", "110+" or "under 1". Null for anything else.</summary>
    public static int? Of(string cell)
    {
        if (Age.Match(cell) is not { Success: true, Groups: var parts })
            return Infant.IsMatch(cell) ? 0 : WithExponent(cell);
        int age = Number(parts["age"]);
        bool single = !parts["next"].Success || Number(parts["next"]) == age + 1;
        return single && age <= OldestAge ? age : null;
    }

    /// <summary>Whether a cell holds several years of age, as "5-9" does.</summary>
    public static bool IsGroup(string cell) => Age.Match(cell).Groups["next"].Success && Of(cell) is null;

    private static int Number(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static int? WithExponent(string cell) =>
        cell.Contains('e', StringComparison.OrdinalIgnoreCase)
        && double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double age)
        && age is >= 0 and <= OldestAge && double.IsInteger(age) ? (int)age : null;

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Word { get; }

    [GeneratedRegex(
        @"^((exact|attained|issue|entry|vollendetes|eintritts)[\s_]?)?(" + AgeWord + ")(x|years|grp|group)?" + End
        + "(?!.specific)|" + Apart + "(" + AgeWord + ")$",
        AnyCase)]
    private static partial Regex Heading { get; }

    [GeneratedRegex(@"birth|\b(years?|exact|selection|issue|entry|jahren|révolues|cumplidos)\b", AnyCase)]
    private static partial Regex Qualifier { get; }

    [GeneratedRegex(
        @"(issue|entry|select(ion)?)[\s_]?age|age[\s_]at[\s_](selection|issue|entry)|eintrittsalter|\[x\]", AnyCase)]
    private static partial Regex AtSelection { get; }

    [GeneratedRegex(@"attained|\batt\.? age|\[x\s?[-−–]\s?\w\]", AnyCase)]
    private static partial Regex Attained { get; }

    [GeneratedRegex(@"^((under|less than|unter|moins d['’e]) ?1( \p{L}+)?|< ?1( \p{L}+)?|y_lt1)$", AnyCase)]
    private static partial Regex Infant { get; }

    [GeneratedRegex(
        "^((" + AgeWord + @"|y) ?)?(?<age>[0-9]{1,3})([.,]0+)?(\s?[-–]\s?(?<next>[0-9]{1,3}))?\s?\+?"
        + @"(\s*(years?( old)?|yrs?|jahre?|ans?|años?|anos?|ann[io]|jaar|år|年|歳|歲|岁|세))?"
        + @"(\s?\+| (and|or|&) (over|older|above|more)| und (mehr|älter)| (et|ou) plus| y más|以上)?$",
        AnyCase)]
    private static partial Regex Age { get; }
}
