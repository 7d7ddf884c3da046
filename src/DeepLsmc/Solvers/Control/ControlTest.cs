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
    public static ControlTest Of(ControlPlan plan, ControlPolicy policy, Draw firstDraw, int blocks, int reportedBlocks, Run run)
    {
        using Run.Clock clock = run.Time("pricing");
        Action report = run.Begin("Pricing", blocks);
        ControlLayout layout = plan.Layout;
        double[][][] figures = [.. layout.Figures.Select(_ =>
            Enumerable.Range(0, layout.LastDate).Select(_ => new double[reportedBlocks * Rows.Width]).ToArray())];
        Range collected = Rows.Width..(2 * Rows.Width);
        var total = new double[(2 * Rows.Width) + 2];
        run.Workers.Sum(blocks, grain: 1, total, () =>
        {
            var rollout = new Rollout(plan.OwnModel(), policy.Form, policy.Rules);
            var truncated = new double[Rows.Width];
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    double fitted = 0;
                    Array.Clear(truncated);
                    rollout.RunFromStart(firstDraw with { Block = block }, () =>
                    {
                        run.Workers.ThrowIfCancelled();
                        fitted = rollout.States.Date == 0 ? rollout.Decider.Values.Sum() : fitted;
                        for (int path = 0; layout.Truncation is { } end && path < Rows.Width; path++)
                            truncated[path] = rollout.States[path][0] >= end ? 1 : truncated[path];
                        if (block < reportedBlocks)
                            Record(rollout, block, figures);
                    });
                    TensorPrimitives.Add(sums[..Rows.Width], rollout.Totals, sums[..Rows.Width]);
                    TensorPrimitives.Add(sums[collected], rollout.Collected, sums[collected]);
                    (sums[^2], sums[^1]) = (sums[^2] + fitted, sums[^1] + truncated.Sum());
                    report();
                }
            };
        });
        double paths = (double)blocks * Rows.Width;
        return new ControlTest(
            Replicates.FromColumnSums(total, blocks, firstDraw), Replicates.FromColumnSums(total[collected], blocks, firstDraw),
            total[^2] / paths, total[^1] / paths, figures);
    }

    private static void Record(Rollout rollout, int block, double[][][] figures)
    {
        (ControlModel model, StateBlock states, Decider decider) = (rollout.Model, rollout.States, rollout.Decider);
        int width = model.Layout.Width, marginals = model.Layout.Marginals.Count;
        double[] slopes = marginals > 0 ? decider.SlopesAfter(states) : [];
        Span<double> row = stackalloc double[figures.Length];
        for (int path = 0; path < Rows.Width; path++)
        {
            model.Report(states[path], decider.Choices[path], decider.Controls(path), row[..^marginals]);
            if (marginals > 0)
                model.ReportMarginals(states[path], decider.Choices[path], decider.Controls(path), slopes.AsSpan(path * width, width), row[^marginals..]);
            if (!double.IsFinite(TensorPrimitives.Sum<double>(row)))
                throw model.Refuse(states[path], "a reported figure is not finite.");
            for (int figure = 0; figure < row.Length; figure++)
                figures[figure][states.Date][(block * Rows.Width) + path] = row[figure];
        }
    }
}
