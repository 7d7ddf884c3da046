using DeepLsmc.Features;
using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Problems;

/// <summary>Looks on the first training paths for a past that says more about the next move than today's price does.</summary>
internal static class MemorySurvey
{
    private const int Blocks = 4;

    // A correlation counts from this size, and from so many of its standard errors.
    private const double Weakest = 0.05;
    private const double Significant = 6;

    /// <summary>
    /// The correlation of the first price's move with the one before, given the price between them, averaged over the dates.
    /// Null if it does not count.
    /// </summary>
    public static double? Correlation(PathPlan plan, Draw firstDraw)
    {
        double[][] levels = Levels(plan, firstDraw);
        double[] byDate = [.. Enumerable.Range(2, Math.Max(0, levels.Length - 3))
            .Select(date => MathNet.Numerics.Statistics.Correlation.Pearson(
                Unexplained(levels[date - 1], levels[date]), Unexplained(levels[date + 1], levels[date])))
            .Where(double.IsFinite)];
        if (byDate.Length == 0)
            return null;

        // Given today's price, the last move is minus the last price.
        double correlation = -byDate.Mean();
        double error = 1 / Math.Sqrt((double)byDate.Length * Blocks * Rows.Width);
        return Math.Abs(correlation) > Math.Max(Weakest, Significant * error) ? correlation : null;
    }

    /// <summary>Shape [date, path]: the log price, or the price where it may be negative. The last date records none.</summary>
    private static double[][] Levels(PathPlan plan, Draw firstDraw)
    {
        double[][] levels = [.. Enumerable.Range(0, plan.LastDate).Select(_ => new double[Blocks * Rows.Width])];
        PathSimulator simulator = plan.CreateSimulator();
        PathBlock paths = plan.Allocate(1)[0];
        using var level = new Scratch(1);
        for (int block = 0; block < Blocks; block++)
        {
            simulator.Simulate(firstDraw with { Block = block }, paths);
            for (int date = 0; date < levels.Length; date++)
            {
                SignatureChannels.WritePrice(paths, date, 0, level[0]);
                Totals.Add(levels[date].AsSpan(block * Rows.Width, Rows.Width), level[0]);
            }
        }

        return levels;
    }

    private static IEnumerable<double> Unexplained(double[] values, double[] by)
    {
        double slope = Fit.Line(by, values).B;
        return values.Zip(by, (value, known) => value - (slope * known));
    }
}
