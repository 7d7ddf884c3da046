using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Valuation;

/// <summary>How a figure is spread over the first 16,384 test paths, on each date that has an action.</summary>
public sealed record Series
{
    private Series()
    {
    }

    /// <summary>What <see cref="Times"/> holds, such as "age".</summary>
    public required string TimeName { get; init; }

    /// <summary>In years from the start, or as calendar years or ages if the problem says so.</summary>
    public required IReadOnlyList<double> Times { get; init; }

    /// <summary>Of the figure; null if the problem names none.</summary>
    public required string? Unit { get; init; }

    /// <summary>By date.</summary>
    public required IReadOnlyList<double> Mean { get; init; }

    /// <summary>By level in percent (5, 25, 50, 75 and 95), then by date.</summary>
    public required IReadOnlyDictionary<int, IReadOnlyList<double>> Quantiles { get; init; }

    /// <summary>Sorts each date's figures in place.</summary>
    internal static Series Of(ControlLayout layout, string name, double[][] byDate, Workers workers)
    {
        workers.For(byDate.Length, date => Array.Sort(byDate[date]));
        return new Series
        {
            TimeName = layout.TimeName,
            Times = [.. layout.Times.Take(byDate.Length).Select(time => layout.Origin + time)],
            Unit = layout.Units.GetValueOrDefault(name),
            Mean = [.. byDate.Select(figures => figures[0] + figures.Average(figure => figure - figures[0]))],
            Quantiles = ((int[])[5, 25, 50, 75, 95]).ToDictionary(
                level => level, level => (IReadOnlyList<double>)[.. byDate.Select(figures => SortedArrayStatistics.Quantile(figures, level / 100.0))]),
        };
    }
}
