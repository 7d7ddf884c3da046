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

    internal static ExposureProfile Of(RiskSetup setup, Func<ScenarioWalk> createWalk, Estimate today, Run run)
    {
        using Run.Clock clock = run.Time("exposure");
        int paths = setup.ExposurePaths;
        int blocks = Rows.BlocksFor(paths);
        int lastDate = setup.Dates.Count - 1;
        Action report = run.Begin("Exposure", blocks);
        float[][] values = [.. setup.Dates.Select((_, date) => new float[date == 0 ? 0 : paths])];
        run.Workers.For(blocks, createWalk, (block, walk) =>
        {
            int first = block * Rows.Width;
            walk.Follow(setup.Scenarios.Draw(block), lastDate, date =>
            {
                Span<float> discount = walk.Market.Discount;
                Span<float> output = values[date].AsSpan(first, Math.Min(Rows.Width, paths - first));
                for (int path = 0; path < output.Length; path++)
                    output[path] = (float)(walk.Value[path] / discount[path]);
            });
            report();
        });

        int[] dates = [.. Enumerable.Range(0, lastDate + 1).Where(date => setup.Outer.Covers(setup.Dates[date]))];
        var means = new Estimate[dates.Length];
        var quantiles = new double[dates.Length][];
        means[0] = today;
        quantiles[0] = [.. Levels.Select(_ => today.Value)];
        run.Workers.For(dates.Length - 1, before =>
        {
            double[] figures = Array.ConvertAll(values[dates[before + 1]], figure => (double)figure);
            Overflow.Check(figures, dates[before + 1], "the exposure");
            means[before + 1] = LossTail.GroupMean(figures, setup.Scenarios.Groups, figure => figure);
            quantiles[before + 1] = [.. Levels.Select(level => ArrayStatistics.QuantileInplace(figures, level / 100.0))];
        });
        return new ExposureProfile
        {
            Times = [.. dates.Select(date => setup.Dates[date])],
            Mean = means,
            Quantiles = Levels.Index().ToDictionary(
                level => level.Item, level => (IReadOnlyList<double>)[.. quantiles.Select(byLevel => byLevel[level.Index])]),
            Paths = paths,
        };
    }
}
