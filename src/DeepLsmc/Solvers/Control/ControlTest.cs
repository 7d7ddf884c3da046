using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>A control policy on paths that training never saw.</summary>
/// <param name="Value">What it collects.</param>
/// <param name="Collected">The same, with no control variate.</param>
/// <param name="FittedValue">The mean of the fits' own value at time 0.</param>
/// <param name="TruncatedShare">The share of paths that reach the truncation on some date.</param>
/// <param name="Figures">Shape [figure][date][path]: what the model reports on the first paths.</param>
internal sealed record ControlTest(
    Replicates Value, Replicates Collected, double FittedValue, double TruncatedShare, double[][][] Figures)
{
    // A sound martingale takes noise off. Where it has little to take, it may add a little.
    private const double MostAddedNoise = 1.5;

    private const int FittedSum = 2 * Rows.Width;
    private const int TruncatedSum = FittedSum + 1;

    private static readonly Range ValueSums = ..Rows.Width;
    private static readonly Range CollectedSums = Rows.Width..FittedSum;

    /// <summary>
    /// Whether the martingale does harm. The last term keeps rounding from counting where the rewards are certain.
    /// </summary>
    public bool AddsNoise =>
        Value.Estimate.StandardError
            > (MostAddedNoise * Collected.Estimate.StandardError) + (1e-4 * Math.Abs(Collected.Estimate.Value));

    /// <summary>What the policy collects: with the martingale, unless that does harm.</summary>
    public Replicates Best => AddsNoise ? Collected : Value;

    public static ControlTest Of(ControlPlan plan, ControlPolicy policy, Draw firstDraw, int blocks, int reportedBlocks, Run run)
    {
        using Run.Clock clock = run.Time("pricing");
        int batches = (blocks + plan.BatchBlocks - 1) / plan.BatchBlocks;
        Action report = run.Begin("Pricing", batches);
        ControlLayout layout = plan.Layout;
        int reported = firstDraw.Paths(reportedBlocks);
        int dates = layout.LastDate + (layout.ReportsLastDate ? 1 : 0);
        double[][][] figures = [.. layout.Figures.Select(_ =>
            Enumerable.Range(0, dates).Select(_ => new double[reported]).ToArray())];
        var total = new double[TruncatedSum + 1];
        run.Workers.Sum(batches, grain: 1, total, () =>
        {
            var tester = new Tester(plan, policy, figures, run.Workers);
            return (from, to, sums) =>
            {
                for (int batch = from; batch < to; batch++)
                {
                    int first = batch * plan.BatchBlocks;
                    tester.Add(firstDraw with { Block = first }, Math.Min(plan.BatchBlocks, blocks - first), sums);
                    report();
                }
            };
        });
        double paths = firstDraw.Paths(blocks);
        return new ControlTest(
            Replicates.FromColumnSums(total[ValueSums], blocks, firstDraw),
            Replicates.FromColumnSums(total[CollectedSums], blocks, firstDraw),
            total[FittedSum] / paths,
            total[TruncatedSum] / paths,
            figures);
    }

    /// <summary>Follows the policy on batches of paths, and records what the model reports. One per thread.</summary>
    private sealed class Tester(ControlPlan plan, ControlPolicy policy, double[][][] figures, Workers workers)
    {
        private readonly Rollout rollout = new(plan, policy.Form, policy.Rules, () => plan.CreateNoise());
        private readonly ControlModel model = plan.OwnModel().Scalar;
        private readonly double[] highest = new double[plan.BatchPaths];

        // By path, how many times the unit of the model's figures has grown.
        private readonly double[] units = new double[plan.BatchPaths];

        public void Add(Draw firstDraw, int blocks, Span<double> sums)
        {
            int counted = firstDraw.Paths(blocks);
            double fitted = 0;
            Array.Fill(highest, double.NegativeInfinity);
            Array.Fill(units, 1);
            rollout.RunFromStart(firstDraw, blocks, () =>
            {
                workers.ThrowIfCancelled();
                if (rollout.States.Date == 0)
                    fitted = TensorPrimitives.Sum<double>(rollout.Decider.Values.AsSpan(0, counted));
                NoteHighest();
                Record(firstDraw.Block * Rows.Width);
                if (plan.Layout.Rescales)
                    TensorPrimitives.Multiply(units.AsSpan(0, rollout.Posts.Count), rollout.Posts.Growth, units);
            });
            if (plan.Layout.ReportsLastDate)
                Record(firstDraw.Block * Rows.Width);
            for (int first = 0; first < blocks * Rows.Width; first += Rows.Width)
            {
                int columns = Math.Min(Rows.Width, counted - first);
                Span<double> values = sums[ValueSums][..columns], collected = sums[CollectedSums][..columns];
                TensorPrimitives.Add(values, rollout.Totals.AsSpan(first, columns), values);
                TensorPrimitives.Add(collected, rollout.Collected.AsSpan(first, columns), collected);
            }

            sums[FittedSum] += fitted;
            sums[TruncatedSum] += highest.Take(counted).Count(entry => entry >= plan.Layout.Truncation);
        }

        private void NoteHighest()
        {
            Span<double> values = rollout.States.Values;
            int width = rollout.States.Width;
            for (int path = 0; path * width < values.Length; path++)
                highest[path] = double.MaxNative(highest[path], values[path * width]);
        }

        private void Record(int firstPath)
        {
            StateBlock states = rollout.States;
            Decider decider = rollout.Decider;
            int count = figures.Length == 0 ? 0 : Math.Min(states.Count, figures[0][0].Length - firstPath);
            int marginals = plan.Layout.Marginals.Count;
            double[] slopes = marginals > 0 && count > 0 ? decider.SlopesAfter(states) : [];
            Span<double> row = stackalloc double[figures.Length];
            Span<double> own = stackalloc double[states.Width];
            for (int path = 0; path < count; path++)
            {
                model.Report(states[path], decider.Choices[path], decider.Controls(path), row[..^marginals]);
                for (int entry = 0; marginals > 0 && entry < own.Length; entry++)
                    own[entry] = slopes[(entry * states.Count) + path];
                if (marginals > 0)
                    model.ReportMarginals(states[path], decider.Choices[path], decider.Controls(path), own, row[^marginals..]);
                for (int figure = 0; figure < row.Length; figure++)
                {
                    figures[figure][states.Date][firstPath + path] = double.IsFinite(row[figure])
                        ? units[path] * row[figure]
                        : throw model.Refuse(states[path], "a reported figure is not finite.");
                }
            }
        }
    }
}
