using DeepLsmc.Valuation;
using ScottPlot;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Plots of risk at a horizon.</summary>
internal static class RiskCharts
{
    private const int Bins = 60;

    public static IEnumerable<Chart> All(RiskFigures result) =>
        [Distribution(result), Check(result), .. Charts.When(result is RiskResult, () => Exposure((RiskResult)result))];

    public static Chart Distribution(RiskFigures result)
    {
        double[] losses = [.. result.Scenarios.Losses];
        Array.Sort(losses);
        double low = losses[losses.Length / 1000];
        double high = Math.Max(losses[^(1 + (losses.Length / 5000))], result.ExpectedShortfall.Value);
        double width = Math.Max(high - low, 1e-12) / Bins;
        var chart = new Chart(
            "Loss at the horizon", "Discounted loss (currency)", "Share of scenarios (%)",
            $"By the fitted value, less the furthest scenarios. The lines are at {RiskLines.Level(result.Risk)}, corrected.");
        ResultCharts.Bars(
            chart,
            losses.CountBy(loss => Math.Floor((loss - low) / width)).Where(bin => bin.Key is >= 0 and <= Bins)
                .Select(bin => (low + ((bin.Key + 0.5) * width), 100.0 * bin.Value / losses.Length)),
            width);
        Mark(chart, result.ValueAtRisk.Value, Chart.Colours[1], "Value at risk");
        Mark(chart, result.ExpectedShortfall.Value, Chart.Colours[2], "Expected shortfall");
        return chart.WithLegend();
    }

    /// <summary>Differences, since on the losses' own scale the points would all lie on the diagonal.</summary>
    public static Chart Check(RiskFigures result)
    {
        IReadOnlyList<CheckedScenario> checks = result.Check.Scenarios;
        double[] fitted = [.. checks.Select(check => check.FittedLoss)];
        double[] errors = [.. checks.Select(check => check.SimulatedLoss.Value - check.FittedLoss)];
        double[] noise = [.. checks.Select(check => check.SimulatedLoss.StandardError)];
        var chart = new Chart(
            "Inner simulation against the fit", "Loss by the fitted value (currency)", "Inner simulation less fit (currency)",
            Invariant($"Each point is a scenario of the tail, valued by {result.Check.InnerPaths:N0} inner paths, ")
            + "with a bar of one standard error. An exact fit would scatter them about zero.");
        chart.Plot.Add.HorizontalLine(0, 1, Chart.Grey);
        var bars = chart.Plot.Add.ErrorBar(fitted, errors, noise);
        bars.Color = Chart.Grey;
        bars.CapSize = 0;
        chart.Dots(fitted.Zip(errors), Chart.Colours[0], "Scenario", 5);
        Mark(chart, result.ValueAtRisk.Value, Chart.Colours[1], "Value at risk");
        return chart.WithLegend();
    }

    public static Chart Exposure(RiskResult result)
    {
        ExposureProfile exposure = result.Exposure;
        var chart = new Chart(
            "Exposure", "Time (years)", "Value on the date (currency)",
            "The value with what the date pays, and 0 once the contract has ended. Past the horizon, paths are risk-neutral.");
        foreach ((int low, double alpha) in ((int, double)[])[(5, 0.15), (25, 0.3)])
        {
            var band = chart.Plot.Add.FillY(
                [.. exposure.Times], [.. exposure.Quantiles[low]], [.. exposure.Quantiles[100 - low]]);
            band.FillColor = Chart.Colours[0].WithAlpha(alpha);
            band.LineWidth = 0;
            band.MarkerSize = 0;
            band.LegendText = $"{low}% to {100 - low}%";
        }

        chart.Line(exposure.Times.Zip(exposure.Mean.Select(mean => mean.Value)), Chart.Colours[0], "Mean");
        Mark(chart, result.Risk.Horizon, Chart.Colours[1], "Horizon");
        return chart.WithLegend();
    }

    private static void Mark(Chart chart, double place, Color colour, string label) =>
        chart.Plot.Add.VerticalLine(place, 2, colour, LinePattern.Dashed).LegendText = label;
}
