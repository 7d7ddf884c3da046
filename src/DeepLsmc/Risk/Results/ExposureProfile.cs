using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Valuation;

/// <summary>
/// How the contract's value to its holder is spread over the scenarios on each date, in that date's currency. It includes what
/// the date pays, and is 0 once the contract has ended.
/// </summary>
public sealed record ExposureProfile
{
    // It holds a figure for each path and date.
    private const int MostFigures = 1 << 22;

    private static readonly int[] Levels = [1, 5, 25, 50, 75, 95, 99];

    private ExposureProfile()
    {
    }

    /// <summary>In years, from 0 to the maturity.</summary>
    public required IReadOnlyList<double> Times { get; init; }

    /// <summary>By date. The error is that of the scenarios' sampling, and leaves out the fit's.</summary>
    public required IReadOnlyList<Estimate> Mean { get; init; }

    /// <summary>By level in percent (1, 5, 25, 50, 75, 95 and 99), then by date.</summary>
    public required IReadOnlyDictionary<int, IReadOnlyList<double>> Quantiles { get; init; }

    /// <summary>The scenarios that were followed to the maturity.</summary>
    public required int Paths { get; init; }

    internal static ExposureProfile Of(OwnFit fit, Run run)
    {
        using Run.Clock clock = run.Time("exposure");
        int affordable = (int)Math.Min(2L * fit.TestPaths, MostFigures / fit.Dates.Count);
        int paths = Setup.PathsWithin(affordable, 1, 1 << 10, 1 << 18);

        // A file's scenarios all count equally often.
        if (fit.Scenarios.Market.File is not null)
            paths = fit.Scenarios.Count * Math.Max(1, paths / fit.Scenarios.Count);
        int blocks = Rows.BlocksFor(paths);
        int lastDate = fit.Dates.Count - 1;
        Action report = run.Begin("Exposure", blocks);
        float[][] values = [.. fit.Dates.Select((_, date) => new float[date == 0 ? 0 : paths])];
        run.Workers.For(blocks, fit.CreateWalk, (block, walk) =>
        {
            int first = block * Rows.Width;
            walk.Follow(fit.Scenarios.Draw(block), lastDate, date =>
            {
                Span<float> discount = walk.Market.Discount;
                Span<float> output = values[date].AsSpan(first, Math.Min(Rows.Width, paths - first));
                for (int path = 0; path < output.Length; path++)
                    output[path] = (float)(walk.Value[path] / discount[path]);
            });
            report();
        });

        int[] dates = [.. Enumerable.Range(0, lastDate + 1).Where(date => fit.Scenarios.Market.Covers(fit.Dates[date]))];
        var means = new Estimate[dates.Length];
        var quantiles = new double[dates.Length][];
        means[0] = fit.Value;
        quantiles[0] = [.. Levels.Select(_ => fit.Value.Value)];
        run.Workers.For(dates.Length - 1, before =>
        {
            double[] figures = Array.ConvertAll(values[dates[before + 1]], figure => (double)figure);
            Overflow.Check(figures, dates[before + 1], "the exposure");
            means[before + 1] = LossTail.GroupMean(figures, fit.Scenarios.Groups, figure => figure);
            quantiles[before + 1] = [.. Levels.Select(level => ArrayStatistics.QuantileInplace(figures, level / 100.0))];
        });
        return new ExposureProfile
        {
            Times = [.. dates.Select(date => fit.Dates[date])],
            Mean = means,
            Quantiles = Levels.Index().ToDictionary(
                level => level.Item, level => (IReadOnlyList<double>)[.. quantiles.Select(byLevel => byLevel[level.Index])]),
            Paths = paths,
        };
    }
}
