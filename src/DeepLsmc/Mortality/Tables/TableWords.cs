using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Mortality.Tables;

/// <summary>What the words of a life table mean: quantities, units, ages, sexes and years, in the main publishers' languages.</summary>
internal static partial class TableWords
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    // A symbol stands apart from letters, and from digits other than a leading 1 or 1000: 5qx covers five years.
    private const string Before = @"(?<![\p{L}\d])(1000\s?|[1n])?";
    private const string OfAge = @"[\s_]?[(\[]?[xy](?!\p{L})";
    private const string Apart = @"(?<!\p{L})";
    private const string End = @"(?!\p{L})";
    private const string AgeWord = "ages?|âges?|alter|altersjahre?|edad|età|eta|idade|leeftijd|ålder|alder|wiek";
    private const int MostAgeWords = 4;
    private const int OldestAge = 200;

    /// <summary>The one sex that a text names, if it does.</summary>
    public static Sex? SexOf(string text) => (Male.IsMatch(text), Female.IsMatch(text)) switch
    {
        (true, false) => Sex.Male,
        (false, true) => Sex.Female,
        _ => null,
    };

    /// <summary>In a heading or a cell, an initial will do: qx_m, F.</summary>
    public static Sex? SexOfCell(string cell) => SexOf(cell) ?? Initial.Match(cell).Groups["sex"].Value.ToUpperInvariant() switch
    {
        "M" => Sex.Male,
        "F" => Sex.Female,
        _ => null,
    };

    /// <summary>Null if the heading names no quantity, or one that is derived from it, such as its logarithm.</summary>
    public static TableQuantity? QuantityOf(string heading)
    {
        string words = Male.Replace(Female.Replace(heading, " "), " ");
        words = Joined.Replace(words, " ").Trim();
        return Derived.IsMatch(words) ? null
            : Probability.IsMatch(words) ? TableQuantity.Qx
            : Survivors.IsMatch(words) ? TableQuantity.Lx
            : Survival.IsMatch(words) ? TableQuantity.Px
            : Central.IsMatch(words) ? TableQuantity.Mx
            : null;
    }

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
    public static bool CastsDoubt(string title) => OtherSubject.IsMatch(title) || AnyRate.IsMatch(title) || Central.IsMatch(title);

    /// <summary>Whether the heading holds y for the age, as German tables write it for women.</summary>
    public static bool IsOfWomen(string heading) => OfY.IsMatch(heading);

    /// <summary>What the text says that figures are to be divided by; null if it says nothing.</summary>
    public static double? PerOf(string text)
    {
        if (PerNumber.Match(text) is { Success: true, Groups: var parts })
        {
            return parts["power"].Success
                ? Math.Pow(10, "⁰¹²³⁴⁵⁶".IndexOf(parts["power"].Value[0]) is >= 0 and int raised ? raised : parts["power"].Value[0] - '0')
                : double.Parse(string.Concat(parts["number"].Value.Where(char.IsAsciiDigit)), CultureInfo.InvariantCulture);
        }

        return PerMille.IsMatch(text) ? 1000 : Percent.IsMatch(text) ? 100 : null;
    }

    public static bool IsAgeHeading(string heading)
    {
        string[] words = [.. Word.Matches(heading).Select(word => word.Value)];
        return words is ["x" or "X" or "y"]
            || (words.Length is > 0 and <= MostAgeWords && AgeHeading.IsMatch(heading) && QuantityOf(heading) is null);
    }

    public static bool IsSexHeading(string heading) => SexHeading.IsMatch(heading);

    public static bool IsYearHeading(string heading) => YearHeading.IsMatch(heading) || IsBirthHeading(heading);

    public static bool IsBirthHeading(string heading) => BirthHeading.IsMatch(heading);

    /// <summary>What years count, by a title.</summary>
    public static TableAxis YearsOf(string title) => (ByBirth.IsMatch(title), ByPeriod.IsMatch(title)) switch
    {
        (true, true) => TableAxis.UnclearYear,
        (true, false) => TableAxis.BirthYear,
        _ => TableAxis.CalendarYear,
    };

    /// <summary>A single year of age, as in 65, "65 Jahre", "65–66", "110+" or "under 1". Null for anything else.</summary>
    public static int? AgeOf(string cell)
    {
        if (Infant.IsMatch(cell))
            return 0;
        if (Age.Match(cell) is not { Success: true, Groups: var parts })
            return null;
        int age = int.Parse(parts["age"].ValueSpan, CultureInfo.InvariantCulture);
        bool single = !parts["next"].Success || int.Parse(parts["next"].ValueSpan, CultureInfo.InvariantCulture) == age + 1;
        return single && age <= OldestAge ? age : null;
    }

    [GeneratedRegex(Apart + "(males?|men|männlich|männer|maennlich|maenner|hommes?|masculin[oe]?|hombres|maschi|mannen|män|homens)" + End, AnyCase)]
    private static partial Regex Male { get; }

    [GeneratedRegex(Apart + "(females?|women|weiblich|frauen|femmes?|f[ée]minin[oe]?|mujeres|femmine|vrouwen|kvinnor|mulheres)" + End, AnyCase)]
    private static partial Regex Female { get; }

    [GeneratedRegex(@"(^|[\s_(.])(?<sex>[mf])\)?$|^(?<sex>[mf])[\s_.](?![(\[]?x)", AnyCase)]
    private static partial Regex Initial { get; }

    // Names such as qxMale and death_probability.
    [GeneratedRegex(@"_|(?<=\p{Ll}{2})(?=\p{Lu})")]
    private static partial Regex Joined { get; }

    [GeneratedRegex(
        Before + "q" + OfAge + @"|^(1000\s?)?q(\s*\(?(%|‰|per ?\w+)\)?)?$|^qx?per(1000|mille)$"
        + @"|probabilit(y|ies)[\s_]of[\s_](death|dying)|(death|mortality)[\s_]prob|sterbewahrscheinlichkeit|sterftekans"
        + "|quotients? de mortalité|probabilités? de décès|probabilidad(es)? de (muerte|morte)|probabilità di morte",
        AnyCase)]
    private static partial Regex Probability { get; }

    [GeneratedRegex(Before + "l" + OfAge + "|" + Apart + "(survivors|survivants|überlebende|supervivientes|sopravviventi)" + End, AnyCase)]
    private static partial Regex Survivors { get; }

    [GeneratedRegex(Before + "p" + OfAge, AnyCase)]
    private static partial Regex Survival { get; }

    // The Human Mortality Database heads its central rates "Death rates (period 1x1)".
    [GeneratedRegex(Before + "m" + OfAge + @"|central (death |mortality )?rate|death rates \((period|cohort)", AnyCase)]
    private static partial Regex Central { get; }

    [GeneratedRegex(@"(death|mortality) rates?", AnyCase)]
    private static partial Regex AnyRate { get; }

    [GeneratedRegex(
        Apart + @"((log|ln|logit|se|sd|error|lower|upper|improvement|lapse|withdrawal|change|ratio|factor|cumulative)" + End + @"|1\s?[-−–]\s?[qp])",
        AnyCase)]
    private static partial Regex Derived { get; }

    [GeneratedRegex("improvement|projection scale|lapse|termination|persistency|incidence|expectanc|exposure|logarithm", AnyCase)]
    private static partial Regex OtherSubject { get; }

    [GeneratedRegex(Apart + @"[qlp][\s_]?[(\[]?y" + End, AnyCase)]
    private static partial Regex OfY { get; }

    [GeneratedRegex(
        @"(per|pour|pro|por|je|[x×*/])\s?(10\^(?<power>[2-6])|10(?<power>[²³⁴⁵⁶])|(?<number>1(0{0,2}([\s,.']?000){1,2}|00))(?![\d,.]?\d))"
        + @"|(?<![\d.,])(?<number>10{0,2}(,?000)+)\s?[*×·]?\s?[qm]",
        AnyCase)]
    private static partial Regex PerNumber { get; }

    [GeneratedRegex("‰|(per|pro|pour) ?(mille|thousand)", AnyCase)]
    private static partial Regex PerMille { get; }

    // A number before the sign makes it a rate of interest or a multiple, and no unit.
    [GeneratedRegex(@"(?<![\d]\s?)(%|per ?cent|prozent|pour ?cent|" + Apart + "pct" + End + ")", AnyCase)]
    private static partial Regex Percent { get; }

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Word { get; }

    [GeneratedRegex(@"^((exact|attained|issue|vollendetes)[\s_]?)?(" + AgeWord + ")(x|years)?" + End + "|" + Apart + "(" + AgeWord + ")$", AnyCase)]
    private static partial Regex AgeHeading { get; }

    [GeneratedRegex("^(sex|gender|geschlecht|sexe|sexo|sesso|geslacht)$", AnyCase)]
    private static partial Regex SexHeading { get; }

    [GeneratedRegex(@"^((calendar[\s_]?)?year|period|time([\s_]period)?|(kalender)?jahr|ann[ée]e|año|anno|jaar|år)$", AnyCase)]
    private static partial Regex YearHeading { get; }

    [GeneratedRegex(@"^(birth|cohort|birth[\s_]?(year|cohort)|year[\s_]?of[\s_]?birth|yob|geburtsjahr(gang)?|g[ée]n[ée]ration)$", AnyCase)]
    private static partial Regex BirthHeading { get; }

    [GeneratedRegex(@"\b(cohorts?|years? of birth|birth years?|born in|geburtsjahr\w*|kohorten\w*|g[ée]n[ée]rations?)\b", AnyCase)]
    private static partial Regex ByBirth { get; }

    [GeneratedRegex(@"\b(period|calendar years?|perioden\w*|kalenderjahr\w*)\b", AnyCase)]
    private static partial Regex ByPeriod { get; }

    [GeneratedRegex(@"^((under|less than|unter|moins d['’e]) ?1( \p{L}+)?|< ?1( \p{L}+)?|y_lt1)$", AnyCase)]
    private static partial Regex Infant { get; }

    [GeneratedRegex(
        "^((" + AgeWord + @"|y) ?)?(?<age>[0-9]{1,3})([.,]0+)?(\s?[-–]\s?(?<next>[0-9]{1,3}))?\s?\+?"
        + @"(\s?(years?( old)?|yrs?|jahre?|ans?|años?|anos?|ann[io]|jaar|år))?"
        + @"(\s?\+| (and|or|&) (over|older|above|more)| und (mehr|älter)| (et|ou) plus| y más)?$",
        AnyCase)]
    private static partial Regex Age { get; }
}
