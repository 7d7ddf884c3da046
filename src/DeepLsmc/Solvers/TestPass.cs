using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>A policy's value, the dual bound, and the value of never stopping, on paths that training never saw.</summary>
/// <param name="Lower">The policy's value.</param>
/// <param name="Upper">The dual bound; null where there is no martingale.</param>
/// <param name="Held">The value of never stopping; null where it would need a hedge of its own.</param>
/// <param name="GoingOn">The policy's value if it does not stop at time 0.</param>
/// <param name="StopShares">By date, the share of all paths that stop on it.</param>
internal sealed record TestPass(Replicates Lower, Replicates? Upper, Replicates? Held, Estimate GoingOn, double[] StopShares)
{
    public static TestPass Of(PathPlan plan, StoppingPolicy policy, Draw firstDraw, int blocks, Run run)
    {
        const int Width = Rows.Width;
        using Run.Clock clock = run.Time("pricing");
        Action report = run.Begin("Pricing", blocks);
        var total = new double[(3 * Width) + plan.LastDate];
        run.Workers.Sum(blocks, grain: 4, total, () =>
        {
            var replay = new PolicyReplay(plan, policy);
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    run.Workers.ThrowIfCancelled();
                    replay.Follow(firstDraw with { Block = block });
                    ReadOnlySpan<double[]> parts = [replay.Lower, replay.Upper, replay.Held];
                    for (int part = 0; part < parts.Length; part++)
                        TensorPrimitives.Add(sums.Slice(part * Width, Width), parts[part], sums.Slice(part * Width, Width));
                    replay.CountStops(sums[(3 * Width)..]);
                    report();
                }
            };
        });

        Replicates Part(int part) => Replicates.FromColumnSums(total.AsSpan(part * Width), blocks, firstDraw);
        double? atStart = plan.PayoffAtStart;
        bool stopsAtOnce = atStart > Math.Max(0, Part(0).Estimate.Value);
        return new TestPass(
            Part(0).AtLeast(atStart),
            plan.Measure == Measure.RiskNeutral ? Part(1).AtLeast(atStart) : null,
            plan.Measure != Measure.RiskNeutral && policy.Hedges && plan.CanStop(1) ? null : Part(2),
            Part(0).Estimate,
            [.. total[(3 * Width)..].Select((count, date) => stopsAtOnce ? (date == 0 ? 1 : 0) : count / blocks / Width)]);
    }
}
