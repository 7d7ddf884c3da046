using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Reports;

internal static class StoppingCharts
{
    private const string Years = "Time (years)";
    private const int MostDots = 4000, PathsShown = 30;

    public static IEnumerable<Chart> All(PathSample sample)
    {
        int middle = sample.Plan.LastDate / 2;
        string[] axes = ["time", .. sample.Plan.Layout.Factors.Where(factor => factor.Role is FactorRole.Driver or FactorRole.Contract).Select(factor => factor.Name)];
        return
        [
            .. Charts.When(StoppingBoundary.Of(sample).Length > 0, () => Boundary(sample)),
            .. sample.Plan.CanStop(1) ? axes.Select(axis => Decisions(sample, axis)) : [],
            .. Charts.When(middle > 0 && sample.ByDate[middle].Any(point => double.IsFinite(point.GoingOn)), () => Continuation(middle, [("Going on", sample)])),
        ];
    }

    public static Chart Boundary(PathSample sample)
    {
        Threshold[] points = StoppingBoundary.Of(sample);
        Rights rights = sample.Plan.Layout.Rights;
        if (points.Length == 0)
        {
            throw new InvalidInputException(rights == Rights.Positive
                ? "The policy hardly ever stops early, so it has no boundary."
                : "The holder hardly ever stops early, or not on one side of a level, so there is no boundary.");
        }

        string who = rights == Rights.Both ? "holder" : "policy";
        string side = StoppingBoundary.MostlyAbove(points) ? "above" : "below";
        string caveat = sample.Plan.Layout.Coordinates > 1 ? " Other states matter too, so this is the typical level." : "";
        string unclear = rights == Rights.Positive ? "" : ", or on which no one level separates the stops,";
        string caption = $"The {who} stops {side} the dots.{caveat} Dates on which almost no path stops{unclear} have none.";
        return new Chart($"{Figures.Words(sample.StopName)} boundary", Years, sample.LevelLabel, caption)
            .Dots(points.Select(point => (point.Time, point.Level)), Chart.Colours[0], size: 5);
    }

    public static Chart Decisions(PathSample sample, string against)
    {
        string[] names = [.. sample.Plan.Layout.Factors.Select(factor => factor.Name)];
        int factor = Array.IndexOf(names, against), middle = sample.Plan.LastDate / 2;
        if (factor < 0 && against != "time")
            throw new InvalidInputException(nameof(against), $"must be one of {string.Join(", ", names.Prepend("time"))}.");
        IReadOnlyList<double> dates = sample.Policy.Dates;
        int each = Math.Max(2, MostDots / dates.Count);
        (double X, PathPoint Point)[] dots = factor < 0
            ? [.. sample.ByDate.SelectMany((points, date) => points.Skip(date * each % Math.Max(1, points.Count - each)).Take(each).Select(point => (dates[date], point)))]
            : [.. sample.ByDate[middle].Take(MostDots).Select(point => ((double)point.Factors[factor], point))];
        string when = factor < 0 ? "on a date" : Invariant($"after {dates[middle]:G3} years");
        string? unit = against switch { "variance" or "force_of_mortality" or "short_rate" => "per year", _ => null };
        double top = dots.Select(dot => dot.Point.Level).Quantile(0.99);
        double right = dots.Select(dot => dot.X).Quantile(factor < 0 ? 1 : 0.98);
        IEnumerable<(double, double)> Those(Party? stopper) => dots
            .Where(dot => dot.Point.Stopper == stopper && dot.Point.Level <= top && dot.X <= right)
            .Select(dot => (dot.X, dot.Point.Level));
        string holders = sample.Plan.Layout.Rights == Rights.Both
            ? $"Holder's {sample.StopName}"
            : Figures.Words(sample.StopName);
        return new Chart(
                $"{Figures.Words(sample.StopName)} against {against.Replace('_', ' ')}",
                factor < 0 ? Years : Figures.Words(against, unit), sample.LevelLabel,
                $"Each dot is a test path {when}, with what the policy would do there. The farthest few are left out.")
            .Dots(Those(null), Chart.Grey.WithAlpha(0.5), "Go on", 3.5f)
            .Dots(Those(Party.Holder), Chart.Colours[1].WithAlpha(0.7), holders, 3.5f)
            .Dots(Those(Party.Issuer), Chart.Colours[0].WithAlpha(0.7), "Issuer's call", 3.5f)
            .WithLegend();
    }

    public static Chart Continuation(int date, IReadOnlyList<(string Label, PathSample Sample)> samples)
    {
        PathSample first = samples[0].Sample;
        bool stops = first.Plan.CanStop(1);
        var chart = new Chart(
            Invariant($"Fitted value after {first.Policy.Dates[date]:G3} years"),
            first.LevelLabel, stops ? "Going on less stopping (currency)" : "Value of going on (currency)",
            !stops ? "The hedge is the slope of this fit in the price." : first.Plan.Layout.Rights == Rights.Positive
                ? "The policy stops where the fit is below zero. It is fitted only where stopping pays."
                : "A holder stops where the fit is below zero, and an issuer where it is above. "
                    + "It is fitted only where they may.");
        foreach ((int index, (string label, PathSample sample)) in samples.Index())
        {
            PathPoint[] points =
                [.. sample.ByDate[date].Where(point => double.IsFinite(point.GoingOn)).OrderBy(point => point.Level)];
            bool curve = sample.Plan.Layout.Coordinates == 1;
            chart.Line(
                points.Take(points.Length - (points.Length / 100))
                    .Select(point => (point.Level, point.GoingOn - (stops ? point.Payoff : 0))),
                Chart.Colours[index].WithAlpha(curve ? 1 : 0.5), samples.Count > 1 ? label : "", curve ? 2 : 0, curve ? 0 : 3);
        }

        chart.Plot.Add.HorizontalLine(0, 1, Chart.Grey);
        return samples.Count > 1 ? chart.WithLegend() : chart;
    }

    public static Chart Paths(Problem problem, LsmcOptions options)
    {
        Market market = problem.Deal?.Market ?? throw new InvalidInputException("Only a contract in a market has paths to show.");
        IReadOnlyList<double> dates = Setup.Of(problem, options).Dates;
        MarketSimulator simulator = market.CreateSimulator(market.GridOn(dates, options.Simulation.StepsPerDate));
        simulator.Start(new Draw(options.Simulation.Seed, Purpose.Test, 0));
        List<float[]> prices = [simulator.Prices[0].ToArray()];
        for (int date = 1; date < dates.Count; date++)
        {
            simulator.Advance(date);
            prices.Add(simulator.Prices[0].ToArray());
        }

        string what = !simulator.HasAssets ? "1 put in a long bond"
            : simulator.Prices.Count > 1 ? "the first asset"
            : "the asset";
        string caption = $"{PathsShown} paths of {what}, on the contract's dates.";
        var chart = new Chart("Sample paths", Years, "Price (currency)", caption);
        for (int path = 0; path < PathsShown; path++)
            chart.Line(dates.Zip(prices, (time, row) => (time, (double)row[path])), Chart.Colours[0].WithAlpha(0.5), width: 1);
        return chart;
    }
}
