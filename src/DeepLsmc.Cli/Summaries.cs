using System.Globalization;
using System.Text.Json.Nodes;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Cli;

/// <summary>Lays out each kind of result. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class Summaries
{
    public static Summary Of(PriceResult result, Greeks? greeks, Problem problem)
    {
        var summary = new Summary();
        AddBounds(summary, "Value", result, estimate => Format(estimate));
        if (greeks is not null)
            AddGreeks(summary, greeks);
        AddDecisions(summary, result, problem);
        if (result.Hedge is { } hedge)
            AddHedge(summary, hedge);
        AddRun(summary, result);
        return summary;
    }

    public static Summary Of(FeeResult result, Problem problem)
    {
        var summary = new Summary();
        AddBounds(summary, "Fair fee", result, FormatFee);
        var price = new Estimate(result.Price.Value, result.Price.StandardError);
        summary.Fields["priced_fee"] = result.PricedFee;
        Add(summary, "price", price);
        summary.Line($"Value at {100 * result.PricedFee:F4}%", Format(price));
        AddDecisions(summary, result.Price, problem);
        summary.Fields["trainings"] = result.Trainings;
        AddRun(summary, result);
        return summary;
    }

    public static Summary Of(Policy policy, string folder, double seconds)
    {
        var summary = new Summary();
        summary.Fields["policy"] = folder;
        summary.Fields["dates"] = policy.Dates.Count - 1;
        summary.Fields["training_paths"] = policy.Provenance.TrainingPaths;
        summary.Fields["seed"] = policy.Provenance.Seed;
        summary.Fields["seconds"] = Math.Round(seconds, 3);
        summary.Line("Saved", $"{folder} ({policy.Dates.Count - 1} dates)");
        summary.Line("Paths", $"{policy.Provenance.TrainingPaths:N0} training, seed {policy.Provenance.Seed}");
        summary.Line("Time", $"{seconds:F1} s");
        return summary;
    }

    private static void AddBounds(Summary summary, string label, ValuationResult result, Func<Estimate, string> format)
    {
        summary.Fields["value"] = result.Value;
        summary.Fields["standard_error"] = result.StandardError;
        Add(summary, "upper_bound", result.UpperBound);
        summary.Line(label, format(new Estimate(result.Value, result.StandardError)));
        summary.Line("Upper bound", result.UpperBound is { } upper ? format(upper) : "none");
    }

    private static void AddDecisions(Summary summary, PriceResult result, Problem problem)
    {
        if (problem is StoppingProblem stopping)
            AddStopping(summary, result, stopping.Contract.StopName());
        else
            AddControl(summary, result);
    }

    private static void AddControl(Summary summary, PriceResult result)
    {
        static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];
        if (result.CertaintyEquivalent is { } equivalent)
        {
            Add(summary, "certainty_equivalent", equivalent);
            summary.Line("Certainty equivalent", $"{Format(equivalent)} a year");
        }

        summary.Fields["regression_estimate"] = result.RegressionEstimate;
        summary.Fields["truncated_share"] = result.TruncatedShare;
        summary.Fields["first_action"] = new JsonObject(result.FirstAction.Select(part => KeyValuePair.Create(part.Key, (JsonNode?)part.Value)));
        summary.Fields["series"] = new JsonObject(result.Series.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)new JsonObject(
        [
            new("unit", entry.Value.Unit),
            new("time", Numbers(entry.Value.Times)),
            new("mean", Numbers(entry.Value.Mean)),
            .. entry.Value.Quantiles.Select(level => KeyValuePair.Create($"q{level.Key:D2}", (JsonNode?)Numbers(level.Value))),
        ]))));
        summary.Line("Regression", $"{result.RegressionEstimate:G7} (a diagnostic, not a bound)");
        if (result.TruncatedShare is { } share)
            summary.Line("Truncation", $"reached by {100 * share:G2}% of the test paths");
        if (result.FirstAction.Values.Any(figure => figure != 0))
            summary.Line("First decision", string.Join(", ", result.FirstAction.Select(part => $"{part.Key.Replace('_', ' ')} {part.Value:G6}")));
    }

    private static void AddStopping(Summary summary, PriceResult result, string stopName)
    {
        Add(summary, $"value_without_{stopName}", result.ValueWithoutStopping);
        summary.Fields["series"] = new JsonObject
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
            summary.Line("Held to maturity", Format(held));
        summary.Line(
            $"{char.ToUpperInvariant(stopName[0])}{stopName[1..]} by year",
            string.Join(' ', result.StopRates.Select(year => $"{100 * year.Rate:F1}%")));
    }

    private static void AddGreeks(Summary summary, Greeks greeks)
    {
        (string, Estimate?)[] all = [("Delta", greeks.Delta), ("Gamma", greeks.Gamma), ("Vega", greeks.Vega), ("Rho", greeks.Rho)];
        foreach ((string name, Estimate? greek) in all)
        {
            Add(summary, name.ToLowerInvariant(), greek);
            summary.Line(name, greek is { } known ? Format(known) : "none: the market has no such input");
        }
    }

    private static void AddHedge(Summary summary, HedgeResult hedge)
    {
        summary.Fields["hedge_ratios"] = new JsonArray([.. hedge.InitialRatios.Select(ratio => (JsonNode)ratio)]);
        var error = new JsonObject
        {
            ["standard_deviation"] = hedge.StandardDeviation,
            ["unhedged_standard_deviation"] = hedge.UnhedgedStandardDeviation,
        };
        foreach (int percent in (int[])[1, 5, 25, 50, 75, 95, 99])
            error[$"q{percent:D2}"] = hedge.Quantile(percent / 100.0);
        summary.Fields["hedging_error"] = error;
        summary.Line("Hedge at time 0", string.Join(", ", hedge.InitialRatios.Select(ratio => $"{ratio:F4}")));
        summary.Line(
            "Hedging error",
            $"standard deviation {hedge.StandardDeviation:G3} ({hedge.UnhedgedStandardDeviation:G3} unhedged); "
            + $"90% of paths from {hedge.Quantile(0.05):G3} to {hedge.Quantile(0.95):G3}");
    }

    private static void AddRun(Summary summary, ValuationResult result)
    {
        int trainingPaths = result.Policy.Provenance.TrainingPaths;
        summary.Fields["training_paths"] = trainingPaths;
        summary.Fields["test_paths"] = result.TestPaths;
        summary.Fields["seed"] = result.Seed;
        summary.Fields["seconds"] = Math.Round(result.Seconds, 3);
        summary.Fields["stage_seconds"] = new JsonObject(
            result.StageSeconds.Select(stage => KeyValuePair.Create(stage.Key, (JsonNode?)Math.Round(stage.Value, 3))));
        summary.Fields["notices"] = new JsonArray([.. result.Notices.Select(notice => (JsonNode)notice)]);
        summary.Line("Paths", $"{trainingPaths:N0} training, {result.TestPaths:N0} test, seed {result.Seed}");
        summary.Line("Time", $"{result.Seconds:F1} s");
        foreach (string notice in result.Notices)
            summary.Line("Notice", notice);
    }

    private static void Add(Summary summary, string field, Estimate? estimate)
    {
        summary.Fields[field] = estimate?.Value;
        summary.Fields[$"{field}_standard_error"] = estimate?.StandardError;
    }

    public static string FormatFee(Estimate fee) => $"{Format(new Estimate(100 * fee.Value, 100 * fee.StandardError), "%")} a year";

    /// <summary>Shows the error to two digits and the value to the same place, but to no more than eight digits.</summary>
    public static string Format(Estimate estimate, string unit = "")
    {
        double resolution = Math.Max(estimate.StandardError, 1e-6 * Math.Abs(estimate.Value));
        int power = Math.Abs(estimate.Value) is > 0 and < 1e-4 and double size && unit == "" && size > resolution ? (int)Math.Floor(Math.Log10(size)) : 0;
        string digits = $"F{(resolution > 0 ? Math.Clamp(1 + power - (int)Math.Floor(Math.Log10(resolution)), 0, 20) : 0)}";
        string Show(double number) => (number / Math.Pow(10, power)).ToString(digits, CultureInfo.InvariantCulture) + (power == 0 ? unit : $"e{power}");
        return $"{Show(estimate.Value)} ± {Show(estimate.StandardError)}";
    }
}
