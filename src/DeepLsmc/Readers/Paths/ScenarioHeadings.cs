using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>What the headings of a scenario file mean.</summary>
internal static partial class ScenarioHeadings
{
    public const string Path = "path";
    public const string Time = "time";

    /// <summary>Row labels without a name of their own, as pandas and R write them.</summary>
    public const string Index = "";

    /// <summary>Free text, which is skipped. Any other unknown column may change what the paths mean, and is refused.</summary>
    public const string Remarks = "remarks";

    /// <summary>Stands for the unit where a heading says that times count steps.</summary>
    public const string Steps = "steps";

    private const string UnitWords = "(?<unit>year|quarter|month|week|day|step|period)s?";
    private const string Digits = "(?<number>[0-9.,]+(e-?[0-9]+)?)";

    /// <summary>The usual name of a column.</summary>
    public static string NameOf(string cell) => Sheet.Heading(cell) switch
    {
        "scenario" or "id" or "sim" or "simulation" or "trial" or "path_id" or "scenario_id" => Path,
        "index" => Index,
        "note" or "notes" or "remark" or "remarks" or "comment" or "comments" => Remarks,
        "spot" or "price_1" or "return" or "returns" or "gross_return" => "price",
        "discount_factor" or "deflator" => ScenarioSet.Discount,
        var heading => TimeColumn.IsMatch(heading) ? Time : heading,
    };

    /// <summary>The unit that the heading of a column of times states, in the plural; null if it states none.</summary>
    public static string? UnitOf(string cell) => UnitIn(TimeColumn.Match(Sheet.Heading(cell)));

    /// <summary>The time in a heading such as 0.25, t=0.25, Month 3 or 3M, and the unit if it states one.</summary>
    public static (double Time, string? Unit)? TimeIn(Sheet sheet, int column)
    {
        if (NumberIn(sheet, column) is { } bare)
            return (bare, null);
        Match match = TimeHeading.Match(sheet.Shown(column).ToString());
        string digits = match.Groups["number"].Value;
        return TypedNumber.Parse(digits, digits.Contains(',') ? ',' : '.') is { } time ? (time, UnitIn(match)) : null;
    }

    /// <summary>For telling what kind of row this is: a faulty cell in a title is no reason to refuse the file.</summary>
    public static double? NumberIn(Sheet sheet, int column) => sheet.Fault(column) is null ? sheet.Number(column) : null;

    private static string? UnitIn(Match match) => match.Groups["unit"].Value.ToLowerInvariant() switch
    {
        ['y', ..] => "years",
        ['q', ..] => "quarters",
        ['m', ..] => "months",
        ['w', ..] => "weeks",
        ['d', ..] => "days",
        ['s' or 'p', ..] => Steps,
        _ => null,
    };

    [GeneratedRegex($@"^(t|time|((t|time)_?(in_)?)?[(\[]?{UnitWords}[)\]]?)$")]
    private static partial Regex TimeColumn { get; }

    [GeneratedRegex(
        $@"^((t|time|{UnitWords}|(?<unit>[yqmwd]))[\s_=]*{Digits}|(t\s*=\s*)?{Digits}\s*({UnitWords}|(?<unit>[yqmwd])))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TimeHeading { get; }
}
