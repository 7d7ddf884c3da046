using DeepLsmc.Batches;
using ScottPlot.TickGenerators;

namespace DeepLsmc.Reports;

internal static class BookCharts
{
    // More dots than this show nothing, where the book has plots of its own.
    private const int MostRowsPlotted = 2000;

    public static IEnumerable<Chart> All(BatchResult batch) =>
    [
        .. Charts.When(batch.Insurer is not null, () => ResultCharts.CashFlows(batch.Insurer)),
        .. Charts.When(batch.Insurer is not null, () => Cost(batch)),
        .. Charts.When(
            batch.Rows.Any(row => row.Value is not null) && (batch.Insurer is null || batch.Rows.Count <= MostRowsPlotted),
            () => ResultCharts.Rows(batch)),
    ];

    public static Chart Cost(BatchResult batch)
    {
        if (batch.Cells.Count == 0)
            throw new InvalidInputException("Only a book of priced variable annuities has a cost by age and moneyness.");
        var chart = new Chart(
            "Guarantee cost by age and moneyness", "Base over fund, today", "Guarantee cost (% of the fund)",
            "A line for each band of ages. The base is the larger of the maturity benefit's and the death benefit's.");
        BookCell[] bands = [.. batch.Cells.DistinctBy(cell => cell.Moneyness).OrderBy(cell => cell.Moneyness)];
        double PlaceOf(BookCell cell) => Array.FindIndex(bands, band => band.Moneyness == cell.Moneyness);
        chart.Plot.Axes.Bottom.TickGenerator =
            new NumericManual([.. bands.Select(PlaceOf)], [.. bands.Select(BookLines.MoneynessOf)]);
        foreach ((int index, IGrouping<int?, BookCell> ages) in batch.Cells.GroupBy(cell => cell.Age).Index())
        {
            chart.Line(
                ages.Select(cell => (PlaceOf(cell), BookLines.CostOf([cell]))),
                Chart.Colours[index % Chart.Colours.Length],
                BookLines.AgesOf(ages.Key),
                dots: index < Chart.Colours.Length ? 6 : 11);
        }

        chart.Plot.Axes.Margins(horizontal: 0.2);
        return chart.WithLegend();
    }
}
