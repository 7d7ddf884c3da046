using System.Text.RegularExpressions;

namespace DeepLsmc.Mortality.Tables;

/// <summary>What headings and titles say that a table's figures are, in the main publishers' languages.</summary>
internal static partial class TableWords
{
    public const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    public const string Apart = @"(?<!\p{L})";
    public const string End = @"(?!\p{L})";

    // A symbol stands apart from letters, and from digits other than a leading 1 or 1000: 5qx covers five years.
    private const string Before = @"(?<![\p{L}\d])(1000\s?|[1n])?";
    private const string OfAge = @"[\s_]?[(\[]?[xy](?!\p{L})";
    private const string OtherDecrement = "lapse|surrender|withdrawal|termination|persistency|incidence|storno";

    /// <summary>Null if the heading names no quantity, or one that is derived from it, such as its logarithm.</summary>
    public static TableQuantity? QuantityOf(string heading)
    {
        string words = Joined.Replace(SexWords.Without(heading), " ").Trim();
        return Derived.IsMatch(words) ? null
            : Probability.IsMatch(words) ? TableQuantity.Qx
            : Survivors.IsMatch(words) ? TableQuantity.Lx
            : Survival.IsMatch(words) ? TableQuantity.Px
            : Central.IsMatch(words) ? TableQuantity.Mx
            : null;
    }

    /// <summary>The same of a cell that says what its row holds. Eurostat writes codes there.</summary>
    public static TableQuantity? QuantityOfRow(string indicator) => indicator switch
    {
        "PROBDEATH" => TableQuantity.Qx,
        "PROBSURV" => TableQuantity.Px,
        "DEATHRATE" => TableQuantity.Mx,
        _ => QuantityOf(indicator),
    };

    /// <summary>Whether a column says what each row holds.</summary>
    public static bool IsIndicatorHeading(string heading) => Indicator.IsMatch(heading);

    /// <summary>Whether a heading says no more than that its column holds the figures.</summary>
    public static bool IsBare(string heading) => Bare.IsMatch(heading);

    /// <summary>The one quantity that a title names, if it does.</summary>
    public static TableQuantity? QuantityOfTitle(string title) =>
        (Probability.IsMatch(title), Survivors.IsMatch(title), Central.IsMatch(title), OtherSubject.IsMatch(title)) switch
        {
            (true, false, false, false) => TableQuantity.Qx,
            (false, true, false, false) => TableQuantity.Lx,
            (false, false, true, false) => TableQuantity.Mx,
            _ => null,
        };

    /// <summary>Whether a title speaks of something that may not be probabilities of death.</summary>
    public static bool CastsDoubt(string title) =>
        OtherSubject.IsMatch(title) || AnyRate.IsMatch(title) || Central.IsMatch(title);

    /// <summary>The words by which a title denies that its table holds yearly mortality; null if there are none.</summary>
    public static string? DenialInTitle(string title) =>
        Found(OtherPeriod, title) ?? Found(OfImprovement, title) ?? (OfDeath.IsMatch(title) ? null : Found(OfOtherExits, title));

    /// <summary>The same of a heading.</summary>
    public static bool SpeaksOfOtherThings(string heading)
    {
        string words = Joined.Replace(heading, " ");
        return OtherPeriod.IsMatch(words)
            || (QuantityOf(heading) is null && (Derived.IsMatch(words) || OtherSubject.IsMatch(words) || Other.IsMatch(words)));
    }

    private static string? Found(Regex words, string text) => words.Match(text) is { Success: true } found ? found.Value : null;

    [GeneratedRegex("^(indic_de|indicator|element|measure|function|funciones)$", AnyCase)]
    private static partial Regex Indicator { get; }

    [GeneratedRegex("^(obs_)?(value|rate|total)$", AnyCase)]
    private static partial Regex Bare { get; }

    // Names such as qxMale and death_probability.
    [GeneratedRegex(@"_|(?<=\p{Ll}{2})(?=\p{Lu})")]
    private static partial Regex Joined { get; }

    [GeneratedRegex(
        Before + "q" + OfAge + @"|^(1000\s?)?q(\s*\(?(%|‰|per ?\w+)\)?)?$|^qx?per(1000|mille)$"
        + @"|probabilit(y|ies)[\s_]of[\s_](death|dying)|(death|mortality)[\s_]prob|sterbewahrscheinlichkeit|sterftekans"
        + "|quotients? de mortalité|probabilités? de décès|probabilidad(es)? de (muerte|morte)|probabilità di morte",
        AnyCase)]
    private static partial Regex Probability { get; }

    [GeneratedRegex(
        Before + "l" + OfAge + "|" + Apart + "(survivors|survivants|überlebende|supervivientes|sopravviventi)" + End, AnyCase)]
    private static partial Regex Survivors { get; }

    [GeneratedRegex(
        Before + "p" + OfAge + "|survival prob|probabilit(y|ies) of surviv|überlebenswahrscheinlichkeit|overlevingskans"
        + "|probabilités? de survie|probabilidad(es)? de (supervivencia|sobrevivência)|probabilità di sopravvivenza",
        AnyCase)]
    private static partial Regex Survival { get; }

    // The Human Mortality Database heads its central rates "Death rates (period 1x1)".
    // A force of mortality that is constant within a year of age is its central rate.
    [GeneratedRegex(
        Before + "(m|mu|μ|µ)" + OfAge + @"|central (death |mortality )?rate|death rates \((period|cohort)"
        + "|^(mu|μ|µ|hazard)$|forces? of mortality|hazard rate|mortality intensity|sterbeintensität|force de mortalité",
        AnyCase)]
    private static partial Regex Central { get; }

    [GeneratedRegex(@"(death|mortality) rates?", AnyCase)]
    private static partial Regex AnyRate { get; }

    [GeneratedRegex(
        Apart + "((log|ln|logit|se|sd|error|lower|upper|improvement|lapse|withdrawal|change|ratio|factor|cumulative)" + End
        + @"|1\s?[-−–]\s?[qp])",
        AnyCase)]
    private static partial Regex Derived { get; }

    [GeneratedRegex("improvement|projection scale|expectanc|exposure|logarithm|" + OtherDecrement, AnyCase)]
    private static partial Regex OtherSubject { get; }

    // The other columns of a life table, and what stands beside one.
    [GeneratedRegex(
        Apart + @"(n?[adet]" + OfAge + @"|\d+\s?[qpm]" + OfAge
        + "|(deaths|population|trend|weight|interest|premium)" + End + ")",
        AnyCase)]
    private static partial Regex Other { get; }

    [GeneratedRegex(
        @"(monthly|quarterly|weekly|daily) (probabilit|death|mortality|survival|rate|[qp]x?\b)\w*"
        + @"|(five|ten|\b5|\b10)[- ]year (death |survival )?probabilit\w*|per (month|quarter|week)\b|\((monthly|quarterly)\)"
        + @"|\b[qp]x (monthly|quarterly)|monatliche sterbe\w*",
        AnyCase)]
    private static partial Regex OtherPeriod { get; }

    [GeneratedRegex(
        @"^\W*((fe)?males? )?(mortality )?(improvement (scale|rate|factor)s?|projection scale|scale (mp|aa|bb|g2?)\b)", AnyCase)]
    private static partial Regex OfImprovement { get; }

    [GeneratedRegex(Apart + "(" + OtherDecrement + @")\w*", AnyCase)]
    private static partial Regex OfOtherExits { get; }

    [GeneratedRegex("mortal|death|dying|life table|sterb|sterf|décès", AnyCase)]
    private static partial Regex OfDeath { get; }
}
