using System.Text.Json;
using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>What a curve's figures mean: as the user, the publisher, the heading and the cells agree.</summary>
/// <param name="Kind">Of the figures.</param>
/// <param name="Compounding">Null for discount factors.</param>
/// <param name="Percent">Whether 4 is 4%.</param>
internal sealed record CurveUnits(CurveKind Kind, Compounding? Compounding, bool Percent)
{
    /// <summary>A whole curve below this, in percent, was more likely written in decimals.</summary>
    public const double LeastPercent = 0.2;

    private const double LargestDiscount = 2;

    /// <summary>Null if the user's keys show that the table only looks like the publisher's.</summary>
    public Publisher? Publisher { get; private init; }

    public bool BasisPoints { get; private init; }

    public static string Word<T>(T choice)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    /// <param name="curve">As found.</param>
    /// <param name="cells">Its figures, all of them numbers.</param>
    /// <param name="choice">The user's keys.</param>
    /// <param name="place">The sheet's.</param>
    public static CurveUnits Of(RawCurve curve, GridCell[] cells, CurveChoice choice, string place)
    {
        Publisher? publisher = Confirmed(curve.Publisher, choice, place);
        bool small = cells.All(cell => Math.Abs(cell.Number ?? 0) < LeastPercent);
        FigureWords words = Heeded(publisher is null ? HeadingOf(curve) : "", choice, small, place);
        CurveKind? kind = choice.Kind ?? publisher?.Kind ?? Named<CurveKind>(words.Kind);
        Compounding? compounding = choice.Compounding ?? publisher?.Compounding ?? Named<Compounding>(words.Compounding);
        bool signed = cells.All(cell => cell.ShowsUnit);
        bool headed = words.Unit == FigureWords.Percent;
        bool? percent = signed ? publisher?.Percent ?? true : choice.Percent;
        if (!(small && (headed || publisher is { Generic: true })))
            percent ??= headed ? true : publisher?.Percent;
        bool factors = kind == CurveKind.Discount && cells.All(cell => cell.Number < LargestDiscount);
        if (factors && !signed && choice.Percent == true)
            throw new InvalidInputException($"{place}: {cells[0]}, which is no discount factor in percent. Leave percent out.");
        if (factors || words.Unit is FigureWords.BasisPoints or FigureWords.Decimals)
            percent ??= false;

        List<string> questions = [];
        if (kind is null)
            questions.Add("kind (zero, par or discount)");
        if (compounding is null && kind != CurveKind.Discount)
            questions.Add("compounding (continuous, yearly or half-yearly)");
        if (percent is null)
            questions.Add("percent (true or false)");
        if (kind is null || percent is null || questions.Count > 0)
        {
            GridCell example = cells.First(cell => signed || !cell.ShowsUnit);
            throw new InvalidInputException(
                $"{place}: {example}, but the file does not settle what that means. Give {string.Join(", ", questions)}.");
        }

        Compounding? used = kind == CurveKind.Discount ? null : compounding;
        return new CurveUnits(kind.Value, used, percent.Value)
        {
            Publisher = publisher,
            BasisPoints = words.Unit == FigureWords.BasisPoints && !signed,
        };
    }

    /// <summary>Its own, and its first maturity's where that is a longer text, as in "1Y forward".</summary>
    private static string HeadingOf(RawCurve curve) =>
        $"{curve.Name} {(curve.Quotes[0].Years is null ? "" : curve.Quotes[0].Maturity.Text)}".Trim();

    private static T? Named<T>(string? word)
        where T : struct, Enum => Enum.GetValues<T>().Where(choice => Word(choice) == word).Cast<T?>().FirstOrDefault();

    /// <summary>What the heading says, unless a key contradicts it. A spreadsheet often has small decimals under "%".</summary>
    private static FigureWords Heeded(string heading, CurveChoice choice, bool small, string place)
    {
        FigureWords words = FigureWords.In(heading);
        if (words.Against(choice) is not var (key, said) || (small && said == FigureWords.Percent))
            return words;
        string found = $"{place}: the heading {TextFile.Printable(heading)} says {said}";
        throw new InvalidInputException(said == FigureWords.Forward
            ? $"{found}, and forward rates cannot be read. Give zero rates, par yields or discount factors, or mend the heading."
            : $"{found}, but the key {key} says otherwise. Leave {key} out, or mend the heading.");
    }

    private static Publisher? Confirmed(Publisher? publisher, CurveChoice choice, string place)
    {
        if (publisher is null)
            return null;
        (string Key, string Value)? conflict =
            choice.Kind is { } kind && kind != publisher.Kind ? ("kind", Word(publisher.Kind))
            : publisher.Compounding is { } own && (choice.Compounding ?? own) != own ? ("compounding", Word(own))
            : !publisher.Generic && choice.Percent == !publisher.Percent ? ("percent", publisher.Percent ? "true" : "false")
            : null;
        if (conflict is not var (key, value))
            return publisher;
        return publisher.Generic
            ? null
            : throw new InvalidInputException($"{place} comes from {publisher.Name}, whose {key} is {value}. Leave {key} out.");
    }
}
