using System.Text.Json.Nodes;
using DeepLsmc.Batches;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out what a batch knows of its rows as one book.</summary>
internal static class BookLines
{
    public static void Add(Report report, BatchResult result)
    {
        if (result.Greeks is { } greeks)
            ValuationLines.AddGreeks(report, greeks, market: null);
        if (result.Insurer is { } insurer)
        {
            FlowLines.Add(report, insurer);
            AddCells(report, result.Cells);
        }

        if (result.Flows is { } flows)
            FlowLines.Add(report, flows);
        AddScenarios(report, result.Rows);
    }

    /// <summary>Such as "60–69".</summary>
    public static string AgesOf(int? first) =>
        first is null ? "All ages" : Invariant($"{first}–{first + BookCell.YearsInBand - 1}");

    /// <summary>Such as "0.8–1".</summary>
    public static string MoneynessOf(BookCell cell) =>
        cell.MoneynessBelow is null ? Invariant($"from {cell.Moneyness}")
        : cell.Moneyness == 0 ? Invariant($"below {cell.MoneynessBelow}")
        : Invariant($"{cell.Moneyness}–{cell.MoneynessBelow}");

    /// <summary>The guarantee cost in percent of the fund.</summary>
    public static double CostOf(IEnumerable<BookCell> cells) =>
        100 * cells.Sum(cell => cell.GuaranteeCost.Value) / cells.Sum(cell => cell.Fund);

    /// <summary>Flows that differ in sign may leave a value near 0.</summary>
    private static double SizeOf(BatchRow row) =>
        Math.Max(row.Value?.Value ?? 0, row.Flows.Values.Sum(flow => Math.Abs(flow.Value)));

    private static void AddCells(Report report, IReadOnlyList<BookCell> cells)
    {
        report.Fields["cost_by_age_and_moneyness"] = new JsonArray([.. cells.Select(cell => new JsonObject
        {
            ["age"] = cell.Age,
            ["moneyness"] = cell.Moneyness,
            ["moneyness_below"] = cell.MoneynessBelow,
            ["rows"] = cell.Rows,
            ["fund"] = cell.Fund,
            ["guarantee_cost"] = cell.GuaranteeCost.Value,
            ["guarantee_cost_standard_error"] = cell.GuaranteeCost.StandardError,
        })]);
        void AddBands(string label, IEnumerable<IGrouping<string, BookCell>> bands)
        {
            bands = bands.Where(band => double.IsFinite(CostOf(band)));
            string[] shown = [.. bands.Select(band => Invariant($"{band.Key}: {CostOf(band):F1}%"))];
            if (shown.Length > 1)
                report.Line(label, $"{string.Join(", ", shown)} of the fund");
        }

        AddBands("Cost by age", cells.GroupBy(cell => AgesOf(cell.Age)));
        AddBands("Cost by base/fund", cells.OrderBy(cell => cell.Moneyness).GroupBy(MoneynessOf));
    }

    private static void AddScenarios(Report report, IReadOnlyList<BatchRow> rows)
    {
        IEnumerable<BatchRow> shared = rows.Where(row => row.SharedPaths is not null);
        int count = shared.Count();
        report.Fields["shared_rows"] = count;
        if (count == 0)
            return;
        int fewest = shared.Min(row => row.SharedPaths!.Value);
        int most = shared.Max(row => row.SharedPaths!.Value);
        double largest = shared.Max(row =>
            row.Value is { } value && SizeOf(row) is > 0 and var size ? value.StandardError / size : 0);
        report.Fields["largest_relative_error"] = largest;
        string paths = fewest == most ? Invariant($"{most:N0}") : Invariant($"{fewest:N0} to {most:N0}");
        report.Line(
            "Scenarios", Invariant($"{paths}, shared by {count:N0} rows, each with an error of at most {100 * largest:G2}%"));
    }
}
