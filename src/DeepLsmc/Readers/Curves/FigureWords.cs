using System.Text.RegularExpressions;

namespace DeepLsmc.Markets.Tables;

/// <summary>What a heading or a title says of a curve's figures. Words that disagree say nothing.</summary>
/// <param name="Kind">A <see cref="CurveKind"/>'s word, or <see cref="Forward"/>.</param>
/// <param name="Compounding">Its word.</param>
/// <param name="Unit"><see cref="Percent"/>, <see cref="BasisPoints"/> or <see cref="Decimals"/>.</param>
internal sealed partial record FigureWords(string? Kind, string? Compounding, string? Unit)
{
    public const string Forward = "forward", Percent = "percent", BasisPoints = "bp", Decimals = "decimals";

    public static FigureWords In(string text)
    {
        string[] said =
        [
            .. Words.Matches(WordBreak.Replace(text, " "))
                .Select(match => match.Groups.Values.Last(group => group.Success).Name.Replace('_', '-'))
                .Distinct(),
        ];
        string? Only(params string[] choices) => said.Intersect(choices).ToArray() is [not "other" and var only] ? only : null;
        return new FigureWords(
            Only("zero", "par", "discount", Forward, "other"),
            Only("continuous", "yearly", "half-yearly"),
            Only(Percent, BasisPoints, Decimals));
    }

    /// <summary>The first key that says otherwise, and the word that it goes against; null if none does.</summary>
    public (string Key, string Said)? Against(CurveChoice keys) =>
        Kind == Forward ? ("kind", Forward)
        : Kind is not null && keys.Kind is { } kind && CurveUnits.Word(kind) != Kind ? ("kind", Kind)
        : Compounding is not null && keys.Compounding is { } own && CurveUnits.Word(own) != Compounding
            ? ("compounding", Compounding)
        : (Unit, keys.Percent) is (BasisPoints, not null) or (Percent, false) or (Decimals, true) ? ("percent", Unit!)
        : null;

    // As in zero_rate and ZeroRate.
    [GeneratedRegex("_|(?<=[a-z])(?=[A-Z][a-z])")]
    private static partial Regex WordBreak { get; }

    // A swap's rate and a bond's price may be of any kind. "+50bp" names a shift, and no unit.
    [GeneratedRegex(
        """
        (?<percent>%|per\s?cent|\bpct\b)
        | \b( (?<zero>zero|spot) | (?<par>par) | (?<discount>disc(ount|\.)?\s?factors?|dfs?|^discount$)
            | (?<forward>(forward|fwd)s?) | (?<other>swaps?|prices?)
            | (?<continuous>continuous(ly)?) | (?<half_yearly>semi[-\s]?annual(ly)?|half[-\s]yearly)
            | (?<yearly>(annual(ly)?|yearly)\scompound\w*|compounded\s(annually|yearly))
            | (?<![0-9]\s)(?<bp>bps?|basis\s?points?) | (?<decimals>decimals?) )\b
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
        | RegexOptions.CultureInvariant)]
    private static partial Regex Words { get; }
}
