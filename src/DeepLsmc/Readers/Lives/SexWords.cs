using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.TableWords;

namespace DeepLsmc.Mortality.Tables;

/// <summary>How life tables name the sexes.</summary>
internal static partial class SexWords
{
    /// <summary>The one sex that a text names in words, if it does.</summary>
    public static Sex? Of(string text) => (Male.IsMatch(text), Female.IsMatch(text)) switch
    {
        (true, false) => Sex.Male,
        (false, true) => Sex.Female,
        _ => null,
    };

    /// <summary>Whether a cell names a sex in words, or holds what may be its initial.</summary>
    public static bool MayName(string cell) => Of(cell) is not null || InitialOf(cell) is not null;

    public static string Without(string text) => Male.Replace(Female.Replace(text, " "), " ");

    /// <summary>Whether a heading or a label is that of the sexes together.</summary>
    public static bool NamesBoth(string cell) => Both.IsMatch(cell) || (Male.IsMatch(cell) && Female.IsMatch(cell));

    /// <summary>The capital that may stand for a sex in a cell such as qx_m or F; null if a word names the sex.</summary>
    public static char? InitialOf(string cell) =>
        Of(cell) is null && Initial.Match(cell).Groups["sex"].Value is [var letter] ? char.ToUpperInvariant(letter) : null;

    /// <summary>An initial is read beside its fellows: M is male beside F or W, but mujer or mulher beside H.</summary>
    /// <param name="initial">The one to read.</param>
    /// <param name="all">Those on its sheet.</param>
    /// <param name="iberian">Whether the headings are Spanish or Portuguese, where M alone may be either sex.</param>
    public static Sex? OfInitial(char initial, IReadOnlySet<char> all, bool iberian) => initial switch
    {
        'F' => Sex.Female,
        'M' when all.Contains('F') => Sex.Male,
        'M' when all.Contains('H') || (iberian && all.Contains('V')) => Sex.Female,
        'M' => iberian ? null : Sex.Male,
        'H' when all.Contains('M') != all.Contains('F') || iberian => Sex.Male,
        'V' when iberian => Sex.Male,
        'W' or 'V' or 'K' when all.Contains('M') => Sex.Female,
        _ => null,
    };

    public static bool IsIberian(string heading) => Iberian.IsMatch(heading);

    /// <summary>Whether the heading holds y for the age, as German tables write it for women.</summary>
    public static bool IsOfWomen(string heading) => OfY.IsMatch(heading);

    public static bool IsHeading(string heading) => Heading.IsMatch(heading);

    [GeneratedRegex(
        Apart + "(males?|men|männlich|männer|maennlich|maenner|hommes?|masculin[oe]?|hombres?|varones|maschi|mannen|män"
        + "|homens|homem)" + End,
        AnyCase)]
    private static partial Regex Male { get; }

    [GeneratedRegex(
        Apart + "(females?|women|weiblich|frauen|femmes?|f[ée]minin[oe]?|femenino|mujer(es)?|femmine|vrouwen|kvinnor"
        + "|mulher(es)?)" + End,
        AnyCase)]
    private static partial Regex Female { get; }

    [GeneratedRegex(
        Apart + "(both sexes|unisex|deux sexes|ambos( os)? sexos|beide geschlechter)" + End
        + @"|^(q[\s_]?\(?x\)?[\s_]?)?\(?((all )?persons|both|all|total[e]?|totaal|ensemble|(ins)?gesamt|zusammen)\)?$",
        AnyCase)]
    private static partial Regex Both { get; }

    [GeneratedRegex(@"(^|[\s_(.])(?<sex>[mfhwvk])\)?$|^(?<sex>[mfhwvk])[\s_.](?![(\[]?x)", AnyCase)]
    private static partial Regex Initial { get; }

    [GeneratedRegex(Apart + "(edad|idade|sexo)" + End, AnyCase)]
    private static partial Regex Iberian { get; }

    [GeneratedRegex(Apart + @"[qlp][\s_]?[(\[]?y" + End, AnyCase)]
    private static partial Regex OfY { get; }

    [GeneratedRegex("^(sex|gender|geschlecht|sexe|sexo|sesso|geslacht)$", AnyCase)]
    private static partial Regex Heading { get; }
}
