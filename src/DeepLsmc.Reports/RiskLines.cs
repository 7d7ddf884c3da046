using System.Globalization;
using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out risk at a horizon. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class RiskLines
{
    public static Report Of(RiskFigures result)
    {
        var report = new Report("Risk") { Plots = () => RiskCharts.All(result) };
        AddFigures(report, result);
        AddCheck(report, result);
        if (result is RiskResult contract)
            AddContract(report, contract);
        if (result is BookRisk book)
            AddBook(report, book);
        AddRun(report, result);
        return report;
    }

    public static string Level(RiskOptions risk) => Invariant($"{100 * risk.Level:G6}%");

    private static void AddFigures(Report report, RiskFigures result)
    {
        RiskOptions risk = result.Risk;
        string position = Require.KeyOf(risk.Position.ToString());
        ValuationLines.Add(report, "value", result.Value);
        report.Fields["standard_error"] = result.Value.StandardError;
        ValuationLines.Add(report, "value_at_risk", result.ValueAtRisk);
        ValuationLines.Add(report, "expected_shortfall", result.ExpectedShortfall);
        report.Fields["position"] = position;
        report.Fields["horizon"] = risk.Horizon;
        report.Fields["level"] = risk.Level;
        report.Line("Value", Figures.Show(result.Value));
        report.Line("Value at risk", Figures.Show(result.ValueAtRisk));
        report.Line("Expected shortfall", Figures.Show(result.ExpectedShortfall));
        report.Line("Loss", $"of a {position} position over {Years(risk.Horizon)}, discounted, at {Level(risk)}");
    }

    private static void AddCheck(Report report, RiskFigures result)
    {
        TailCheck check = result.Check;
        ValuationLines.Add(report, "value_at_risk_correction", check.ValueAtRiskCorrection);
        ValuationLines.Add(report, "expected_shortfall_correction", check.ExpectedShortfallCorrection);
        report.Fields["fit_error"] = check.FitError;
        report.Fields["checked_scenarios"] = check.Scenarios.Count;
        report.Fields["inner_paths"] = check.InnerPaths;
        report.Line(
            "Tail check",
            $"fit off by {Rounded(check.FitError, 2)}, "
            + Invariant($"on {check.Scenarios.Count} × {check.InnerPaths:N0} inner paths"));
        report.Line(
            "Corrections",
            $"{Figures.Show(check.ValueAtRiskCorrection)} and {Figures.Show(check.ExpectedShortfallCorrection)}, included");
    }

    private static void AddContract(Report report, RiskResult result)
    {
        ExposureProfile exposure = result.Exposure;
        var series = new JsonObject
        {
            ["unit"] = "currency",
            ["time"] = ValuationLines.Numbers(exposure.Times),
            ["mean"] = ValuationLines.Numbers(exposure.Mean.Select(mean => mean.Value)),
            ["standard_error"] = ValuationLines.Numbers(exposure.Mean.Select(mean => mean.StandardError)),
        };
        foreach ((int level, IReadOnlyList<double> byDate) in exposure.Quantiles)
            series[$"q{level:D2}"] = ValuationLines.Numbers(byDate);
        report.Fields["series"] = new JsonObject { ["exposure"] = series };
        (double time, double peak) = exposure.Times.Zip(exposure.Quantiles[95]).MaxBy(date => date.Second);
        report.Line("Peak exposure", Invariant($"{Rounded(peak, 4)} at 95%, after {Years(time)}"));

        int trainingPaths = result.FittedValue.Policy.Provenance.TrainingPaths;
        report.Fields["exposure_paths"] = exposure.Paths;
        report.Fields["training_paths"] = trainingPaths;
        report.Fields["test_paths"] = result.TestPaths;
        report.Line("Paths", Invariant($"{trainingPaths:N0} training, {result.TestPaths:N0} test"));
        LifeTableLines.Add(report, result.Problem.LifeTables());
        report.With(result.Problem, result.Options);
    }

    private static void AddBook(Report report, BookRisk book)
    {
        const int Shown = 5;
        report.Fields["rows"] = book.Contracts.Count;
        report.Fields["fitted_alone"] = book.FittedAlone;
        report.Fields["contracts"] = new JsonArray([.. book.Contracts.Select(contract => new JsonObject
        {
            ["id"] = contract.Id,
            ["weight"] = contract.Weight,
            ["value"] = contract.Value.Value,
            ["value_standard_error"] = contract.Value.StandardError,
            ["expected_shortfall"] = contract.ExpectedShortfall.Value,
            ["expected_shortfall_standard_error"] = contract.ExpectedShortfall.StandardError,
        })]);
        report.Line("Rows", Invariant($"{book.Contracts.Count:N0}, of which {book.FittedAlone:N0} fitted alone"));
        IEnumerable<ContractRisk> largest = book.Contracts.OrderByDescending(each => each.ExpectedShortfall.Value).Take(Shown);
        foreach ((int place, ContractRisk contract) in largest.Index())
            report.Line(place == 0 ? "Largest parts" : "", $"{Figures.Show(contract.ExpectedShortfall)} from {contract.Id}");
        report.With(book.Inputs);
    }

    private static void AddRun(Report report, RiskFigures result)
    {
        long seed = result.Options.Simulation.Seed;
        RealWorld? world = result.Risk.RealWorld;
        report.Fields["scenarios"] = result.Scenarios.Count;
        report.Fields["scenarios_outside"] = result.ScenariosOutside;
        report.Fields["seed"] = seed;
        report.Fields["seconds"] = Math.Round(result.Seconds, 3);
        report.Fields["stage_seconds"] = new JsonObject(
            result.StageSeconds.Select(stage => KeyValuePair.Create(stage.Key, (JsonNode?)Math.Round(stage.Value, 3))));
        report.Notify(result.Notices);
        string source = world?.Scenarios?.Describe()
            ?? Invariant($"{result.Scenarios.Count:N0} {(world is null ? "risk-neutral" : "real-world")}");
        report.Line("Scenarios", Invariant($"{source}; seed {seed}"));
        report.Line("Time", Invariant($"{result.Seconds:F1} s"));
        SortedDictionary<string, string> keys = Provenance.Describe(
            ("risk", result.Risk with { RealWorld = null }),
            ("risk.real_world", world?.Market),
            ("risk.real_world", world?.Scenarios ?? (object?)(world?.Drift is { } drift ? new { Drift = drift } : null)));
        report.With(keys.Where(key => !key.Key.EndsWith(".class", StringComparison.Ordinal)).ToDictionary());
    }

    private static string Years(double time) => time == 1 ? "1 year" : Invariant($"{time:G4} years");

    private static string Rounded(double value, int digits) =>
        Chart.Tick(double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
}
