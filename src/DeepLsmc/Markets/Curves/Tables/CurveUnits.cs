using System.Text.Json;
using System.Text.RegularExpressions;

namespace DeepLsmc.Markets.Tables;

/// <summary>What a curve's figures mean: as the user says, or else as the publisher or the cells do.</summary>
/// <param name="Kind">Of the figures.</param>
/// <param name="Compounding">Null for discount factors.</param>
/// <param name="Percent">Whether 4 is 4%.</param>
internal sealed partial record CurveUnits(CurveKind Kind, Compounding? Compounding, bool Percent)
{
    /// <summary>A whole curve below this, in percent, was more likely written in decimals.</summary>
    public const double LeastPercent = 0.2;

    private const double LargestDiscount = 2;

    /// <summary>Null if the user's keys show that the table only looks like the publisher's.</summary>
    public Publisher? Publisher { get; private init; }

    public static string Word<T>(T choice)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    /// <param name="curve">As found.</param>
    /// <param name="cells">Its figures, all of them numbers.</param>
    /// <param name="choice">The user's keys.</param>
    /// <param name="place">The sheet's.</param>
    public static CurveUnits Of(RawCurve curve, GridCell[] cells, CurveChoice choice, string place)
    {
        Publisher? publisher = Confirmed(curve.Publisher, choice, place);
        CurveKind? kind = choice.Kind ?? publisher?.Kind;
        Compounding? compounding = choice.Compounding ?? publisher?.Compounding;
        bool signed = cells.All(cell => cell.ShowsUnit);
        bool headed = PercentSign.IsMatch(curve.Name ?? "") && publisher is null;
        bool small = cells.All(cell => Math.Abs(cell.Number ?? 0) < LeastPercent);
        bool? percent = signed ? publisher?.Percent ?? true : choice.Percent;
        if (!(small && (headed || publisher is { Generic: true })))
            percent ??= headed ? true : publisher?.Percent;
        if (kind == CurveKind.Discount && cells.All(cell => cell.Number < LargestDiscount))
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
        return new CurveUnits(kind.Value, used, percent.Value) { Publisher = publisher };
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

    [GeneratedRegex(@"%|per\s?cent|(\b|_)pct\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PercentSign { get; }
}
