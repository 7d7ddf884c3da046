using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>Measures the scales of a problem that has no strike, on its first training paths.</summary>
internal static class ScaleSurvey
{
    private const int Blocks = 2;

    // Below this share of its size, a level's spread is rounding.
    private const double LeastSpread = 1e-5;

    /// <summary>Null if the problem has a strike and positive prices.</summary>
    public static PathScales? Of(PathPlan plan, Draw firstDraw)
    {
        if (!plan.CreateSimulator().Coordinates.IsDerived)
            return null;
        PathBlock paths = plan.Allocate(1)[0];
        (plan with { Scales = null }).CreateSimulator().Simulate(firstDraw, paths);
        var scales = new PathScales(TypicalPrice(paths), 0, 1) { Gaps = InitialGaps(paths) };

        // By date, the level's distance from its kink on each path.
        float[][] distances = [.. plan.Grid.Dates.Select(_ => new float[Blocks * Rows.Width])];
        PathSimulator simulator = (plan with { Scales = scales }).CreateSimulator();
        for (int block = 0; block < Blocks; block++)
        {
            simulator.Simulate(firstDraw with { Block = block }, paths, date =>
                simulator.Coordinates.WriteDistance(distances[date].AsSpan(block * Rows.Width, Rows.Width)));
        }

        double start = distances[0][0];
        double spread = Math.Max(distances.Max(CentralSpread), LeastSpread * Math.Abs(start));
        return scales with
        {
            Centre = plan.Problem.Contract.Lead(plan.Assets).Kinks > 0 ? 0 : start,
            Spread = spread > 0 ? spread : 1,
        };
    }

    /// <summary>
    /// The first price at time 0, or its mean size on the last date with a decision if it starts much nearer to zero.
    /// </summary>
    private static double TypicalPrice(PathBlock paths)
    {
        double start = Math.Abs(paths.Prices(0)[0][0]);
        double late = TensorPrimitives.SumOfMagnitudes<float>(paths.Prices(paths.Times.Count - 2)[0]) / Rows.Width;
        return start > late / 100 ? start : late > 0 ? late : 1;
    }

    private static double[] InitialGaps(PathBlock paths)
    {
        Rows prices = paths.Prices(0);
        return [.. Enumerable.Range(1, prices.Count - 1)
            .Select(row => prices[row][0] > 0 && prices[0][0] > 0 ? Math.Log(prices[row][0] / prices[0][0]) : 0)];
    }

    /// <summary>The standard deviation of a normal law with the same quantiles at 10% and 90%. No tail moves it.</summary>
    private static double CentralSpread(float[] values)
    {
        Array.Sort(values);
        return (values[^(values.Length / 10)] - (double)values[values.Length / 10]) / 2.563;
    }
}
