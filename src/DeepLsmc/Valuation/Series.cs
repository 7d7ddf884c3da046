using MathNet.Numerics.Statistics;

namespace DeepLsmc.Valuation;

/// <summary>How a figure is spread over the first 16,384 test paths, on each date before the last.</summary>
/// <param name="Times">In years from the start.</param>
/// <param name="Mean">By date.</param>
/// <param name="Quantiles">By level in percent (5, 25, 50, 75 and 95), then by date.</param>
public sealed record Series(IReadOnlyList<double> Times, IReadOnlyList<double> Mean, IReadOnlyDictionary<int, IReadOnlyList<double>> Quantiles)
{
    /// <summary>Sorts each date's figures in place.</summary>
    internal static Series Of(IReadOnlyList<double> times, float[][] byDate)
    {
        Array.ForEach(byDate, Array.Sort);
        return new Series(
            [.. times.Take(byDate.Length)],
            [.. byDate.Select(figures => figures.Average(figure => (double)figure))],
            ((int[])[5, 25, 50, 75, 95]).ToDictionary(
                level => level, level => (IReadOnlyList<double>)[.. byDate.Select(figures => SortedArrayStatistics.Quantile(figures, level / 100.0))]));
    }
}
