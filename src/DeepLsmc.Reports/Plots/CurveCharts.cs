using DeepLsmc.Markets;
using DeepLsmc.Problems;

namespace DeepLsmc.Reports;

/// <summary>Plots of rates and yields by term.</summary>
internal static class CurveCharts
{
    private const int Points = 600;
    private const double UsualTerm = 30;

    public static IEnumerable<Chart> All(Problem problem) =>
        problem.Curves().Select(entry => Of(entry.Curve, CurveLines.LabelOf(entry.Key)));

    public static Chart Of(YieldCurve curve, string label)
    {
        IReadOnlyList<double> given = (curve as CurveFile)?.Describe().Times ?? (curve as ZeroCurve)?.Times ?? [UsualTerm];
        double[] times = [.. Enumerable.Range(0, Points + 1).Select(point => given[^1] * point / Points)];
        const string Caption = "Continuously compounded, with any shift. The dots are the given maturities; between them "
            + "the forward rate is constant, and the last one goes on.";
        return new Chart($"{label} by term", "Maturity (years)", "Per year (%)", Caption)
            .Line(times.Select(time => (time, 100 * curve.ForwardRate(time))), Chart.Colours[1], "Forward rate", 1.5f)
            .Line(times.Select(time => (time, 100 * curve.ZeroRate(time))), Chart.Colours[0], "Zero rate")
            .Dots(given.Select(time => (time, 100 * curve.ZeroRate(time))), Chart.Colours[0])
            .WithLegend();
    }
}
