using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Valuation;

/// <summary>How a seller fares who charges the value and holds the network's hedge from date to date, on test paths.</summary>
public sealed class HedgeResult
{
    private const int MostBlocks = 256;

    private readonly double[] errors;

    private HedgeResult(double[] ratios, double[] errors, double unhedged) =>
        (InitialRatios, this.errors, StandardDeviation, UnhedgedStandardDeviation) = (ratios, errors, errors.StandardDeviation(), unhedged);

    /// <summary>Units of each underlying to hold at time 0.</summary>
    public IReadOnlyList<double> InitialRatios { get; }

    /// <summary>The seller's discounted profit on each of the first 65,536 test paths, in currency, in increasing order.</summary>
    public IReadOnlyList<double> Errors => errors;

    /// <summary>Of <see cref="Errors"/>.</summary>
    public double StandardDeviation { get; }

    /// <summary>The same without the hedge. An insurer then still holds the fund of those who are in force.</summary>
    public double UnhedgedStandardDeviation { get; }

    /// <summary>A quantile of <see cref="Errors"/>, for a level from 0 to 1.</summary>
    public double Quantile(double level) => SortedArrayStatistics.Quantile(errors, Require.Between(level, 0, 1, nameof(level)));

    internal static HedgeResult Of(PathPlan plan, StoppingPolicy policy, Draw firstDraw, int blocks, double value, Run run)
    {
        using Run.Clock clock = run.Time("hedging");
        blocks = Math.Min(blocks, MostBlocks);
        double[] errors = new double[blocks * Rows.Width], unhedged = new double[errors.Length];
        run.Workers.For(blocks, () => new PolicyReplay(plan, policy, hedgeOnly: true), (block, replay) =>
        {
            replay.Follow(firstDraw with { Block = block });
            TensorPrimitives.Subtract(value, replay.Lower, errors.AsSpan(block * Rows.Width));
            replay.Collect(unhedged.AsSpan(block * Rows.Width, Rows.Width));
        });
        Array.Resize(ref errors, firstDraw.Paths(blocks));
        Array.Resize(ref unhedged, errors.Length);
        Array.Sort(errors);

        PathBlock paths = plan.Allocate(1)[0];
        policy.Adapt(plan).CreateSimulator().Simulate(firstDraw, paths);
        var inputs = new Rows(policy.Features.Count(plan.Layout));
        policy.Features.Write(paths, 0, new Rows(policy.Features.MemoryRows(plan.Layout)), inputs);
        return new HedgeResult(policy.HedgeRatios(0, paths.Prices(0), inputs), errors, unhedged.StandardDeviation());
    }
}
