using System.Text.Json.Nodes;
using DeepLsmc.Batches;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out what is no valuation. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class TaskLines
{
    private const int MostFailuresShown = 10, MostRowsShown = 200;

    public static Report OfTraining(Problem problem, LsmcOptions options, Policy policy, string folder, double seconds)
    {
        var report = new Report("Trained policy") { Plots = () => Charts.OfPolicy(problem, policy) };
        report.Fields["policy"] = folder;
        report.Fields["dates"] = policy.Dates.Count - 1;
        report.Fields["training_paths"] = policy.Provenance.TrainingPaths;
        report.Fields["seed"] = policy.Provenance.Seed;
        report.Fields["seconds"] = Math.Round(seconds, 3);
        report.Line("Saved", $"{folder} ({policy.Dates.Count - 1} dates)");
        report.Line("Paths", Invariant($"{policy.Provenance.TrainingPaths:N0} training, seed {policy.Provenance.Seed}"));
        report.Line("Time", Invariant($"{seconds:F1} s"));
        LifeTableLines.Add(report, problem.LifeTables());
        report.Notify(policy.Notices);
        return report.With(problem, options);
    }

    public static Report OfSimulation(Problem problem, LsmcOptions options, string file, int paths)
    {
        var report = new Report("Simulated paths")
        {
            Fields = { ["file"] = file, ["paths"] = paths, ["seed"] = options.Simulation.Seed },
            Plots = () => [Charts.SamplePaths(problem, options), .. CurveCharts.All(problem)],
        };
        report.Line("Saved", Invariant($"{file} ({paths:N0} paths, seed {options.Simulation.Seed})"));
        report.Notify(Slips.In(problem));
        return report.With(problem, options);
    }

    public static Report Of(Calibration fit)
    {
        VolterraMortality model = fit.Model;
        (string Key, double Value)[] parameters =
            [("initial_force", model.InitialForce), ("growth", model.Growth), ("volatility", model.Volatility), ("hurst", model.Hurst)];
        string section = $"[mortality]  # from age {fit.FirstAge}\ntype = \"volterra\"\n{string.Concat(parameters.Select(p => Invariant($"{p.Key} = {p.Value:0.0########}\n")))}";
        var report = new Report("Mortality fit") { Appendix = section, Plots = () => [Charts.Survival(fit)] };
        foreach ((string key, double value) in parameters.Append(("mean_squared_error", fit.MeanSquaredError)))
        {
            report.Fields[key] = value;
            report.Line(key, Invariant($"{value:G6}"));
        }

        LifeTableLines.Add(report, fit.Table is { } table ? [table] : []);
        report.Fields["mortality_section"] = section;
        report.Notify(fit.Notices);
        return report;
    }

    public static Report Of(BatchResult result)
    {
        BatchRow[] failed = [.. result.Rows.Where(row => row.Value is null)];
        string Show(Estimate? figure) => figure is not { } known ? "none" : result.Fee ? Figures.Fee(known) : Figures.Show(known);
        var report = new Report("Batch")
        {
            Complete = failed.Length == 0,
            Plots = () => BookCharts.All(result),
            Rows =
            [
                .. result.Rows.Take(MostRowsShown).Select((row, index) =>
                    ($"{index + 1}. {row.Id}", row.Value is null ? "failed" : $"{Show(row.Value)}; upper bound {Show(row.UpperBound)}")),
                .. result.Rows.Skip(MostRowsShown).Take(1).Select(_ => ("…", $"The rest are in {result.File}.")),
            ],
        };
        report.Fields["value"] = result.Total?.Value;
        report.Fields["standard_error"] = result.Total?.StandardError;
        report.Fields["discretisation_error"] = result.DiscretisationError;
        report.Fields["rows"] = result.Rows.Count;
        report.Fields["sheet"] = result.Sheet;
        report.Fields["reused"] = result.Reused;
        report.Fields["failed"] = new JsonArray([.. failed.Select(row => new JsonObject { ["id"] = row.Id, ["message"] = row.Message })]);
        report.Fields["file"] = result.File;
        report.Fields["files"] = new JsonArray([.. result.Files.Select(file => (JsonNode)file)]);
        report.Fields["seconds"] = Math.Round(result.Seconds, 3);
        report.Fields["key"] = result.Key;
        report.Fields["target"] = result.Target;
        report.Line(result.Fee ? "Mean fee" : result.Key is { } key ? $"Mean {key}" : "Total", Show(result.Total));
        if (result.DiscretisationError is > 0 and double size)
            report.Line("Time-grid error", $"at most about {(result.Fee ? GridError.ShowFee(size) : GridError.Show(size))}");
        BookLines.Add(report, result);
        if (result.Sheet is { } sheet)
            report.Line("Sheet", sheet);
        report.Line("Rows", Invariant($"{result.Rows.Count:N0}, of which {result.Reused:N0} were finished before and {failed.Length:N0} failed"));
        foreach (BatchRow row in failed.Take(MostFailuresShown))
            report.Line("Failed", $"{row.Id}: {row.Message}");
        report.Line("Results", string.Join(", ", result.Files.DefaultIfEmpty(result.File)));
        report.Line("Time", Invariant($"{result.Seconds:F1} s"));
        BatchRow[] noticed = [.. result.Rows.Where(row => row.Value is not null && row.Message != "")];
        IEnumerable<string> ofRows = noticed.Take(1).Select(first =>
            $"{noticed.Length} row(s) have a notice in the results' message column. That of {first.Id} is: {first.Message}");
        report.Notify([.. result.Notices, .. ofRows]);
        return report.With(result.Inputs);
    }
}
