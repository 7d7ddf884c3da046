using DeepLsmc.Batches;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using ScottPlot;
using ScottPlot.TickGenerators;
using static System.FormattableString;

namespace DeepLsmc.Reports;

internal static class ResultCharts
{
    private const int Bins = 60;

    public static Chart StopRates(PriceResult result)
    {
        if (result is not { StopRates.Count: > 0, Problem: StoppingProblem problem })
            throw new InvalidInputException("The contract cannot be stopped early, so it has no such rates.");
        var chart = new Chart(
            $"{Figures.Words(problem.Contract.StopName())} by year", "Year of the contract", "Share of running contracts (%)",
            "Of the paths that are running when a year starts, those that stop in it. Deaths are not counted.");
        chart.Plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        return Bars(chart, result.StopRates.Select(year => ((double)year.Year, 100 * year.Rate)), 0.8);
    }

    public static Chart CashFlows(InsurerView? insurer)
    {
        InsurerView view = insurer
            ?? throw new InvalidInputException("Only a variable annuity has an insurer's cash flows.");
        var chart = new Chart(
            "The insurer's cash flows", "Year from today", "Expected amount (currency)",
            "What the guarantees pay beyond the fund, and what fees and charges bring in. The amounts are not discounted.");
        chart.Plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        const double Width = 0.28;
        foreach ((int index, string name) in ((string[])["fee_income", "guarantee_cost", "charge_income"]).Index())
        {
            List<Bar> bars = [.. view.CashFlows[name].Select((amount, year) => new Bar
            {
                Position = year + 1 + ((index - 1) * Width),
                Value = amount.Value,
                Size = Width,
                FillColor = Chart.Colours[index],
                LineWidth = 0,
            })];
            chart.Plot.Add.Bars(bars).LegendText = Figures.Words(name);
        }

        chart.Plot.Axes.Margins(bottom: 0);
        return chart.WithLegend();
    }

    public static Chart FeeCurve(FeeResult result)
    {
        string name = result.IsFee ? "fee" : result.Key.Split('.')[^1].Replace('_', ' ');
        string goal = !result.MeetsPremium ? "target"
            : result.Problem.Deal?.Contract is VariableAnnuity { Fund: not null } ? "fund"
            : "premium";
        string root = result.IsFee && result.MeetsPremium ? "fair fee" : "solution";
        double unit = result.IsFee ? 100 : 1;
        var chart = new Chart(
            $"Price against {name}", result.IsFee ? "Fee (% a year)" : result.Key, "Price (currency)",
            $"The {root} lies between the points where the two bounds meet the {goal}.");
        void Draw(Func<FeePoint, double?> price, int colour, string label) => chart.Line(
            result.Curve.Select(point => (unit * point.Fee, price(point) ?? double.NaN)), Chart.Colours[colour], label, dots: 6);
        Draw(point => point.UpperBound?.Value, 1, "Upper bound");
        if (result.Curve.Any(point => point.LowerBound?.Value < point.Value.Value))
            Draw(point => point.LowerBound?.Value, 2, "Lower bound");
        Draw(point => point.Value.Value, 0, "Learnt policy");
        chart.Plot.Add.HorizontalLine(result.Target, 1.5f, Chart.Grey, LinePattern.Dashed).LegendText = Figures.Words(goal);
        return chart.WithLegend();
    }

    public static Chart HedgingErrors(PriceResult result)
    {
        HedgeResult hedge = result.Hedge ?? throw new InvalidInputException("Only the hedging network has hedging errors.");
        double low = hedge.Quantile(0.002), width = Math.Max(hedge.Quantile(0.998) - low, 1e-12) / Bins;
        var chart = new Chart("Hedging error", "Seller's discounted profit (currency)", "Share of paths (%)", Invariant(
            $"The standard deviation is {hedge.StandardDeviation:G3}, against {hedge.UnhedgedStandardDeviation:G3} without the hedge. The outer 0.2% on each side are left out."));
        return Bars(
            chart,
            hedge.Errors.CountBy(error => Math.Floor((error - low) / width)).Where(bin => bin.Key is >= 0 and < Bins)
                .Select(bin => (low + ((bin.Key + 0.5) * width), 100.0 * bin.Value / hedge.Errors.Count)),
            width);
    }

    public static Chart Fan(PriceResult result, string name)
    {
        Series series = result.Series.GetValueOrDefault(name)
            ?? throw new InvalidInputException(nameof(name), $"must be one of the result's series: {string.Join(", ", result.Series.Keys.DefaultIfEmpty("there are none"))}.");
        bool spread = series.Quantiles[5].Zip(series.Quantiles[95]).Any(pair => pair.First < pair.Second);
        var chart = new Chart(
            Figures.Words(name), series.TimeName == "years" ? "Time (years)" : Figures.Words(series.TimeName), Figures.Words(series.Unit ?? name),
            spread ? "Over the test paths, under the learnt policy." : "Under the learnt policy; nearly all paths are alike.");
        foreach ((int low, double alpha) in spread ? [(5, 0.15), (25, 0.3)] : ((int, double)[])[])
        {
            var band = chart.Plot.Add.FillY([.. series.Times], [.. series.Quantiles[low]], [.. series.Quantiles[100 - low]]);
            (band.FillColor, band.LineWidth, band.MarkerSize, band.LegendText) = (Chart.Colours[0].WithAlpha(alpha), 0, 0, $"{low}% to {100 - low}%");
        }

        chart.Plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = time => Invariant($"{time:G6}") };
        chart.Line(series.Times.Zip(series.Mean), Chart.Colours[0], spread ? "Mean" : "");
        return spread ? chart.WithLegend() : chart;
    }

    public static Chart Survival(Calibration fit) =>
        new Chart("Fitted and observed survival", "Age (years)", $"Alive, of those aged {fit.FirstAge} (%)", "The Volterra model's survival curve, and the table's.")
            .Dots(fit.Observed.Select((alive, year) => ((double)fit.FirstAge + year, 100 * alive)), Chart.Colours[1], "Life table", 6)
            .Line(fit.Fitted.Select((alive, year) => ((double)fit.FirstAge + year, 100 * alive)), Chart.Colours[0], "Fit").WithLegend();

    public static Chart Losses(Policy policy)
    {
        var losses = LossesByDate(policy) is { Length: > 0 } known ? known : throw new InvalidInputException("Only a network's policy records losses.");
        return new Chart(
                "Network loss by date", "Time (years)", "Squared error over variance",
                "Training runs from right to left. A validation loss far above the training loss means overfitting; both hold the targets' noise.")
            .Line(losses.Select(date => (date.Time, date.Training)), Chart.Colours[0], "Training", 1.5f)
            .Line(losses.Select(date => (date.Time, date.Validation)), Chart.Colours[1], "Validation", 1.5f).WithLegend();
    }

    public static (double Time, double Training, double Validation)[] LossesByDate(Policy policy)
    {
        IEnumerable<IEnumerable<FittedFunction?>> fits = policy is ControlPolicy control
            ? control.Rules.Select(rule => rule.Surfaces.AsEnumerable<FittedFunction?>())
            : ((StoppingPolicy)policy).Rules.Select(rule => new[] { rule.Continuation });
        return [.. policy.Dates.Zip(fits, (time, functions) => (Time: time, Losses: functions.Select(fit => fit?.Losses).OfType<IReadOnlyList<float>>().ToArray()))
            .Where(date => date.Losses.Length > 0).Select(date => (date.Time, (double)date.Losses.Average(loss => loss[0]), (double)date.Losses.Average(loss => loss[1])))];
    }

    public static Chart Rows(BatchResult batch)
    {
        double unit = batch.Fee ? 100 : 1;
        string figure = !batch.Fee ? batch.Key ?? "Value" : batch.Target is null ? "Fair fee (% a year)" : "Fee (% a year)";
        var chart = new Chart("Result by row", "Row", figure, "In the order of the rows file, before weights.")
            .Dots(batch.Rows.Select((row, index) => (index + 1.0, unit * row.UpperBound?.Value ?? double.NaN)), Chart.Colours[1], "Upper bound", 6)
            .Dots(batch.Rows.Select((row, index) => (index + 1.0, unit * row.Value?.Value ?? double.NaN)), Chart.Colours[0], "Learnt policy", 6);
        chart.Plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        return chart.WithLegend();
    }

    public static Chart Bars(Chart chart, IEnumerable<(double Place, double Height)> bars, double width)
    {
        chart.Plot.Add.Bars(bars.Select(bar => new Bar { Position = bar.Place, Value = bar.Height, Size = width, FillColor = Chart.Colours[0], LineWidth = 0 }).ToList());
        chart.Plot.Axes.Margins(bottom: 0);
        return chart;
    }
}
