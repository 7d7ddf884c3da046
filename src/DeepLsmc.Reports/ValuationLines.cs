using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out valuations. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class ValuationLines
{
    public static Report Of(PriceResult result, Greeks? greeks)
    {
        string label = result.CertaintyEquivalent is null ? "Value" : "Expected utility";
        var report = new Report(label) { Plots = () => Charts.All(result) };
        AddBounds(report, label, result, estimate => Figures.Show(estimate));
        if (greeks is not null)
            AddGreeks(report, greeks, result.Problem.Deal?.Market);
        AddDecisions(report, result);
        if (result.Hedge is { } hedge)
            AddHedge(report, hedge);
        AddRun(report, result with { Notices = [.. result.Notices, .. greeks?.Notices ?? []] });
        return report;
    }

    public static Report Of(FeeResult result)
    {
        string label = !result.IsFee ? result.Key : result.MeetsPremium ? "Fair fee" : "Fee";
        var report = new Report(label) { Plots = () => Charts.All(result) };
        AddBounds(report, label, result, result.IsFee ? Figures.Fee : estimate => Figures.Show(estimate));
        report.Fields["key"] = result.Key;
        report.Fields["target"] = result.Target;
        if (!result.IsFee || !result.MeetsPremium)
            report.Line("Target", Invariant($"{result.Target:G12}"));
        var price = new Estimate(result.Price.Value, result.Price.StandardError);
        report.Fields["priced_fee"] = result.PricedFee;
        Add(report, "price", price);
        string priced = result.IsFee ? Invariant($"{100 * result.PricedFee:F4}%") : SearchAxis.Show(result.PricedFee);
        report.Line($"Value at {priced}", Figures.Show(price));
        AddDecisions(report, result.Price);
        report.Fields["trainings"] = result.Trainings;
        AddRun(report, result);
        return report;
    }

    private static void AddBounds(Report report, string label, ValuationResult result, Func<Estimate, string> format)
    {
        report.Fields["value"] = result.Value;
        report.Fields["standard_error"] = result.StandardError;
        Add(report, "lower_bound", result.LowerBound);
        Add(report, "upper_bound", result.UpperBound);
        report.Line(label, format(new Estimate(result.Value, result.StandardError)));
        if (result.LowerBound?.Value != result.Value)
            report.Line("Lower bound", result.LowerBound is { } lower ? format(lower) : "none");
        report.Line("Upper bound", result.UpperBound is { } upper ? format(upper) : "none");
        AddGrid(report, result);
    }

    private static void AddGrid(Report report, ValuationResult result)
    {
        int dates = result.Policy.Dates.Count - 1;
        report.Fields["discretisation_error"] = result.DiscretisationError;
        report.Fields["dates"] = dates;
        report.Fields["steps"] = result.Steps;
        string grid = Invariant($"{dates:N0} dates") + (result.Steps is { } steps ? Invariant($" and {steps:N0} steps") : "");
        bool isFee = result is FeeResult { IsFee: true };
        report.Line("Time-grid error", result.DiscretisationError switch
        {
            null => "not measured",
            0 => $"0, on {grid}",
            { } size => $"about {(isFee ? GridError.ShowFee(size) : GridError.Show(size))}, on {grid}",
        });
    }

    private static void AddDecisions(Report report, PriceResult result)
    {
        if (result.Problem is StoppingProblem stopping)
            AddStopping(report, result, stopping.Contract.StopName());
        else
            AddControl(report, result);
        if (result.Insurer is { } view)
            FlowLines.Add(report, view);
        if (result.Flows is { } flows)
            FlowLines.Add(report, flows);
    }

    private static void AddControl(Report report, PriceResult result)
    {
        if (result.CertaintyEquivalent is { } equivalent)
        {
            Add(report, "certainty_equivalent", equivalent);
            report.Line("Certainty equivalent", $"{Figures.Show(equivalent)} a year");
        }

        if (result.IntrinsicValue is { } intrinsic)
        {
            report.Fields["intrinsic_value"] = intrinsic;
            report.Line("Intrinsic value", Invariant($"{intrinsic + 0.0:G7} (the best fixed plan on the forward curve)"));
        }

        report.Fields["regression_estimate"] = result.RegressionEstimate;
        report.Fields["truncated_share"] = result.TruncatedShare;
        report.Fields["first_action"] = new JsonObject(result.FirstAction.Select(part => KeyValuePair.Create(part.Key, (JsonNode?)part.Value)));
        report.Fields["series"] = new JsonObject(result.Series.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)new JsonObject(
        [
            new("unit", entry.Value.Unit),
            new("time", Numbers(entry.Value.Times)),
            new("mean", Numbers(entry.Value.Mean)),
            .. entry.Value.Quantiles.Select(level => KeyValuePair.Create($"q{level.Key:D2}", (JsonNode?)Numbers(level.Value))),
        ]))));
        report.Line("Regression", Invariant($"{result.RegressionEstimate:G7} (a diagnostic, not a bound)"));
        if (result.TruncatedShare is { } share)
            report.Line("Truncation", Invariant($"reached by {100 * share:G2}% of the test paths"));
        if (result.FirstAction.Values.Any(figure => figure != 0))
            report.Line("First decision", string.Join(", ", result.FirstAction.Select(part => Invariant($"{part.Key.Replace('_', ' ')} {part.Value:G6}"))));
    }

    private static void AddStopping(Report report, PriceResult result, string stopName)
    {
        Add(report, $"value_without_{stopName}", result.ValueWithoutStopping);
        report.Fields["series"] = new JsonObject
        {
            [$"{stopName}_rate"] = new JsonObject
            {
                ["time"] = new JsonArray([.. result.StopRates.Select(year => (JsonNode)year.Year)]),
                ["mean"] = new JsonArray([.. result.StopRates.Select(year => (JsonNode)year.Rate)]),
            },
        };
        if (result.StopRates.Count == 0)
            return;
        if (result.ValueWithoutStopping is { } held)
            report.Line("Held to maturity", Figures.Show(held));
        report.Line(
            $"{Figures.Words(stopName)} by year",
            string.Join(' ', result.StopRates.Select(year => Invariant($"{100 * year.Rate:F1}%"))));
    }

    public static void AddGreeks(Report report, Greeks greeks, Market? market)
    {
        string absent = market is ScenarioMarket ? "a file's paths cannot be shifted" : "the market has no such input";
        (string, Estimate?)[] all = [("Delta", greeks.Delta), ("Gamma", greeks.Gamma), ("Vega", greeks.Vega), ("Rho", greeks.Rho)];
        foreach ((string name, Estimate? greek) in all)
        {
            Add(report, name.ToLowerInvariant(), greek);
            report.Line(name, greek is { } known ? Figures.Show(known) : $"none: {absent}");
        }

        AddByAsset(report, "Delta", greeks.Deltas);
        AddByAsset(report, "Vega", greeks.Vegas);
        if (greeks.NetCost is { } net)
            FlowLines.AddGreeks(report, net);
    }

    private static void AddByAsset(Report report, string name, IReadOnlyList<Estimate> greeks)
    {
        if (greeks.Count == 0)
            return;
        string field = $"{name.ToLowerInvariant()}s";
        report.Fields[field] = Numbers(greeks.Select(greek => greek.Value));
        report.Fields[$"{field}_standard_error"] = Numbers(greeks.Select(greek => greek.StandardError));
        report.Line($"{name} by asset", string.Join(", ", greeks.Select(greek => Figures.Show(greek))));
    }

    public static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];

    private static void AddHedge(Report report, HedgeResult hedge)
    {
        report.Fields["hedge_ratios"] = new JsonArray([.. hedge.InitialRatios.Select(ratio => (JsonNode)ratio)]);
        var error = new JsonObject
        {
            ["standard_deviation"] = hedge.StandardDeviation,
            ["unhedged_standard_deviation"] = hedge.UnhedgedStandardDeviation,
        };
        foreach (int percent in (int[])[1, 5, 25, 50, 75, 95, 99])
            error[$"q{percent:D2}"] = hedge.Quantile(percent / 100.0);
        report.Fields["hedging_error"] = error;
        report.Line("Hedge at time 0", string.Join(", ", hedge.InitialRatios.Select(ratio => Invariant($"{ratio:F4}"))));
        report.Line(
            "Hedging error",
            Invariant($"standard deviation {hedge.StandardDeviation:G3} ({hedge.UnhedgedStandardDeviation:G3} unhedged); ")
            + Invariant($"90% of paths from {hedge.Quantile(0.05):G3} to {hedge.Quantile(0.95):G3}"));
    }

    private static void AddRun(Report report, ValuationResult result)
    {
        LifeTableLines.Add(report, result.LifeTables);
        SavedPolicyLines.Add(report, result);
        int trainingPaths = result.Policy.Provenance.TrainingPaths;
        report.Fields["training_paths"] = trainingPaths;
        report.Fields["test_paths"] = result.TestPaths;
        report.Fields["seed"] = result.Seed;
        report.Fields["seconds"] = Math.Round(result.Seconds, 3);
        report.Fields["stage_seconds"] = new JsonObject(
            result.StageSeconds.Select(stage => KeyValuePair.Create(stage.Key, (JsonNode?)Math.Round(stage.Value, 3))));
        report.Notify(result.Notices);
        report.Line("Paths", result.Problem.Deal?.Market is ScenarioMarket { TestShare: 1 }
            ? Invariant($"{result.TestPaths:N0} test, none set aside for training")
            : Invariant($"{trainingPaths:N0} training, {result.TestPaths:N0} test, seed {result.Seed}"));
        report.Line("Time", Invariant($"{result.Seconds:F1} s"));
        report.With(result.Problem, result.Options);
    }

    public static void Add(Report report, string field, Estimate? estimate)
    {
        report.Fields[field] = estimate?.Value;
        report.Fields[$"{field}_standard_error"] = estimate?.StandardError;
    }
}
