using System.Text.Json.Nodes;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Tables;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Says what was read from curve files. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class CurveLines
{
    public static void Add(Report report, Problem problem) => Add(report, problem.Curves());

    public static void Add(Report report, IEnumerable<(string Key, YieldCurve Curve)> given)
    {
        var curves = new JsonArray();
        foreach ((string key, YieldCurve curve) in given)
        {
            if (curve is not CurveFile file)
                continue;
            curves.Add(Fields(key, file.Describe(), file.Shift));
            report.Line(LabelOf(key), Words(file.Describe(), file.Shift));
        }

        if (curves.Count > 0)
            report.Fields["curves"] = curves;
    }

    public static string LabelOf(string key) => key == "market.rate" ? "Rates" : "Dividend yields";

    private static JsonObject Fields(string key, CurveReading curve, double shift) => new()
    {
        ["key"] = key,
        ["name"] = curve.Name,
        ["publisher"] = curve.Publisher,
        ["sheet"] = curve.Sheet,
        ["column"] = curve.Column,
        ["date"] = curve.Date is { } date ? TypedDate.Text(date) : null,
        ["kind"] = CurveUnits.Word(curve.Kind),
        ["compounding"] = curve.Compounding is { } compounding ? CurveUnits.Word(compounding) : null,
        ["percent"] = curve.Percent,
        ["basis_points"] = curve.BasisPoints,
        ["shift"] = shift,
        ["times"] = new JsonArray([.. curve.Times.Select(time => (JsonNode)time)]),
        ["figures"] = new JsonArray([.. curve.Figures.Select(figure => (JsonNode)figure)]),
        ["zero_rates"] = new JsonArray([.. curve.ZeroRates.Select(rate => (JsonNode)rate)]),
        ["empty_cells"] = new JsonArray([.. curve.EmptyCells.Select(cell => (JsonNode)cell)]),
    };

    private static string Words(CurveReading curve, double shift)
    {
        string Point(Index index) => curve.Kind == CurveKind.Discount
            ? Invariant($"{curve.Figures[index]:G6} at year {curve.Times[index]:G4}")
            : Invariant($"{100 * curve.Figures[index]:G6}% at year {curve.Times[index]:G4}");
        string?[] parts =
        [
            curve.Publisher is null ? curve.Name : $"{curve.Name} ({curve.Publisher})",
            curve.Sheet is null ? null : $"sheet {curve.Sheet}",
            curve.Column is null ? null : TextFile.Printable(curve.Column),
            curve.Date is { } date ? TypedDate.Text(date) : null,
            $"{Meaning(curve)}, in {(curve.Percent ? "percent" : curve.BasisPoints ? "basis points" : "decimals")}",
            curve.Times.Count == 1 ? Point(0) : $"{curve.Times.Count} maturities, from {Point(0)} to {Point(^1)}",
            curve.EmptyCells.Count == 0 ? null : $"no figure in {TextFile.Printable(string.Join(", ", curve.EmptyCells))}",
            shift == 0 ? null : Invariant($"shifted by {1e4 * shift:G6} bp"),
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private static string Meaning(CurveReading curve) => curve switch
    {
        { Kind: CurveKind.Par, Compounding: { } coupons } => $"par yields with {CurveUnits.Word(coupons)} coupons",
        { Compounding: { } compounding } => $"zero rates with {CurveUnits.Word(compounding)} compounding",
        _ => "discount factors",
    };
}
