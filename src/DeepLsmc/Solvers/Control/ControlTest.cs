using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>A control policy on paths that training never saw.</summary>
/// <param name="Value">What it collects.</param>
/// <param name="TruncatedShare">The share of paths that reach the truncation on some date.</param>
/// <param name="Figures">Shape [figure][date][path]: what the model reports on the first paths.</param>
internal sealed record ControlTest(Replicates Value, double TruncatedShare, float[][][] Figures)
{
    public static ControlTest Of(ControlPlan plan, ControlPolicy policy, Draw firstDraw, int blocks, int reportedBlocks, Run run)
    {
        using Run.Clock clock = run.Time("pricing");
        Action report = run.Begin("Pricing", blocks);
        ControlLayout layout = plan.Layout;
        float[][][] figures = [.. layout.Actions.Concat(layout.Series).Select(_ =>
            Enumerable.Range(0, layout.LastDate).Select(_ => new float[reportedBlocks * Rows.Width]).ToArray())];
        var total = new double[Rows.Width + 1];
        run.Workers.Sum(blocks, grain: 1, total, () =>
        {
            var rollout = new Rollout(plan.OwnModel(), policy.Form, policy.Rules);
            var truncated = new double[Rows.Width];
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    run.Workers.ThrowIfCancelled();
                    Array.Clear(truncated);
                    rollout.States.Start(rollout.Model);
                    rollout.Run(firstDraw with { Block = block }, observe: () =>
                    {
                        for (int path = 0; layout.Truncation is { } end && path < Rows.Width; path++)
                            truncated[path] = rollout.States[path][0] >= end ? 1 : truncated[path];
                        if (block < reportedBlocks)
                            Record(rollout, block, figures);
                    });
                    TensorPrimitives.Add(sums[..Rows.Width], rollout.Totals, sums[..Rows.Width]);
                    sums[^1] += truncated.Sum();
                    report();
                }
            };
        });
        return new ControlTest(Replicates.FromColumnSums(total, blocks, firstDraw), total[^1] / blocks / Rows.Width, figures);
    }

    private static void Record(Rollout rollout, int block, float[][][] figures)
    {
        Span<double> row = stackalloc double[figures.Length];
        for (int path = 0; path < Rows.Width; path++)
        {
            rollout.Model.Report(rollout.States[path], rollout.Decider.Choices[path], rollout.Decider.Controls(path), row);
            if (!double.IsFinite(TensorPrimitives.Sum<double>(row)))
                throw rollout.Model.Refuse(rollout.States[path], "a reported figure is not finite.");
            for (int figure = 0; figure < row.Length; figure++)
                figures[figure][rollout.States.Date][(block * Rows.Width) + path] = (float)row[figure];
        }
    }
}
