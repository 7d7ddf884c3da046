using System.Globalization;
using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.TableWords;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How life tables state the scale of their figures.</summary>
internal static partial class UnitWords
{
    private const int LongestLabel = 40;

    /// <summary>What the text says that figures are to be divided by; null if it says nothing.</summary>
    public static double? PerOf(string text)
    {
        if (PerNumber.Match(text) is not { Success: true, Groups: var parts })
            return PerMille.IsMatch(text) ? 1000 : Percent.IsMatch(text) ? 100 : null;
        if (parts["power"].Value is [var power])
            return Math.Pow(10, "⁰¹²³⁴⁵⁶".IndexOf(power) is >= 0 and int raised ? raised : power - '0');
        return double.Parse(string.Concat(parts["number"].Value.Where(char.IsAsciiDigit)), CultureInfo.InvariantCulture);
    }

    /// <summary>The same, of a text that is a unit and nothing more, as "(in %)" is.</summary>
    public static double? PerOfLabel(string text) => text.Length <= LongestLabel && OnlyUnit.IsMatch(text) ? PerOf(text) : null;

    /// <summary>The same, of a title that gives the unit of the rates, and not that of something else.</summary>
    public static double? PerOfRates(string title) =>
        OfRates.Matches(title).Select(clause => PerOf(clause.Value)).FirstOrDefault(per => per is not null);

    [GeneratedRegex(
        @"(per|pour|pro|por|je|[x×*/])\s?"
        + @"(10\^(?<power>[2-6])|10(?<power>[²³⁴⁵⁶])|(?<number>1(0{0,2}([\s,.']?000){1,2}|00))(?![\d,.]?\d))"
        + @"|(?<![\d.,])(?<number>10{0,2}(,?000)+)\s?[*×·]?\s?[qm]",
        AnyCase)]
    private static partial Regex PerNumber { get; }

    [GeneratedRegex("‰|(per|pro|pour) ?(mille|thousand)|por mil" + End, AnyCase)]
    private static partial Regex PerMille { get; }

    // A number before the sign makes it a rate of interest or a multiple, and no unit.
    [GeneratedRegex(
        @"(?<![\d]\s?)(%|per ?cent|pro[zc]ent|pour ?cent|por ?ci?ent(o|aje|agem)|" + Apart + "pct" + End + ")", AnyCase)]
    private static partial Regex Percent { get; }

    [GeneratedRegex(
        @"^\W*((units?|einheit|unité|unidad)\W+)?((in|en|em)\s)?(\P{L}*|x\P{L}+|(p\p{L}+|je)\s?\p{L}*\P{L}*)$", AnyCase)]
    private static partial Regex OnlyUnit { get; }

    [GeneratedRegex(
        @"(^|(all|death|mortality) )rates\b[^;]*"
        + @"|(\b(figures|values|qx|angaben|werte|valores|valeurs)\b|q\(x|probabili|quotient|sterbewahrsch)[^;]*",
        AnyCase)]
    private static partial Regex OfRates { get; }
}
