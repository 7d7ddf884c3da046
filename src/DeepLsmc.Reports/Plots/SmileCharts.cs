using DeepLsmc.Markets.Fitting;
using MathNet.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Quotes against the market that was fitted to them.</summary>
internal static class SmileCharts
{
    private const int SmilesToAChart = 4;
    private const int Points = 61;

    public static Chart[] Of(MarketFit fit) =>
    [
        .. fit.Quotes.GroupBy(quote => quote.Quote.Maturity).OrderBy(smile => smile.Key)
            .Chunk(SmilesToAChart).Select(smiles => Draw(fit, smiles)),
    ];

    private static Chart Draw(MarketFit fit, IGrouping<double, FittedQuote>[] smiles)
    {
        string title = smiles.Length == 1
            ? $"Smile at {Years(smiles[0].Key)}"
            : Invariant($"Smiles from {smiles[0].Key:G3} to {Years(smiles[^1].Key)}");
        var chart = new Chart(
            title, "Strike (currency)", "Implied volatility (%)", "Dots are the quotes, and lines are the fitted market.");
        foreach ((IGrouping<double, FittedQuote> smile, ScottPlot.Color colour) in smiles.Zip(Chart.Colours))
        {
            double lowest = smile.Min(quote => quote.Quote.Strike);
            double highest = smile.Max(quote => quote.Quote.Strike);
            double[] strikes = Generate.LinearSpaced(Points, 0.99 * lowest, 1.01 * highest);
            IEnumerable<double> fitted = fit.ImpliedVolatilities(smile.Key, strikes).Select(size => 100 * size ?? double.NaN);
            chart.Line(strikes.Zip(fitted), colour, Years(smile.Key), width: 1.5f);
            chart.Dots(smile.Select(quote => (quote.Quote.Strike, 100 * quote.Quoted)), colour, size: 6);
        }

        return chart.WithLegend();
    }

    private static string Years(double maturity)
    {
        string figure = Invariant($"{maturity:G3}");
        return figure == "1" ? "1 year" : $"{figure} years";
    }
}
