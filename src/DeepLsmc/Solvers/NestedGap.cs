using System.Collections.Concurrent;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>
/// Andersen and Broadie's duality gap, from the martingale of the policy's own value. With payoffs h and values of going
/// on Q, it is the mean of maxₖ (hₖ − Lₖ + Σ (Qⱼ − hⱼ)), where Lₖ is hₖ or Qₖ as the policy chooses, and the sum runs over
/// the earlier dates on which the policy would stop. Noise in Q can only raise that mean.
/// </summary>
internal static class NestedGap
{
    public static Estimate Of(PathPlan plan, StoppingPolicy policy, long seed, int outerBlocks, int innerBlocks, Run run)
    {
        using Run.Clock clock = run.Time("nested_bound");
        Action report = run.Begin("Nested upper bound", outerBlocks * Rows.Width);
        var outer = new PolicyReplay(plan, policy);
        var gaps = new double[Rows.Width];
        var idle = new ConcurrentBag<PolicyReplay>();
        var draw = new Draw(seed, Purpose.Outer, 0);
        for (; draw.Block < outerBlocks; draw = draw with { Block = draw.Block + 1 })
        {
            outer.Follow(draw);
            run.Workers.For(Rows.Width, path =>
            {
                PolicyReplay inner = idle.TryTake(out PolicyReplay? free) ? free : new PolicyReplay(plan, policy);
                double gap = 0, regret = 0;
                for (int date = 1; plan.CanStop(date); date++)
                {
                    // Stopping for nothing is never best, so such dates need no inner paths.
                    double payoff = outer.Paths.Payoff(date)[path];
                    if (payoff <= 0)
                        continue;
                    run.Workers.ThrowIfCancelled();
                    int firstBlock = unchecked(((((draw.Block * Rows.Width) + path) * plan.LastDate) + date) * innerBlocks);
                    var branch = new Draw(seed, Purpose.Inner, firstBlock) { Trunk = new Trunk(draw, path, plan.Grid.Dates[date]) };
                    double excess = payoff - GoingOn(inner, branch, date, innerBlocks);
                    bool stops = outer.Stops(date)[path] > 0;
                    gap = Math.Max(gap, regret + (stops ? 0 : excess));
                    regret -= stops ? excess : 0;
                }

                gaps[path] += Math.Max(gap, regret);
                idle.Add(inner);
                report();
            });
        }

        return Replicates.FromColumnSums(gaps, outerBlocks, draw).Estimate;
    }

    private static double GoingOn(PolicyReplay replay, Draw branch, int date, int blocks)
    {
        double sum = 0;
        for (int block = 0; block < blocks; block++)
        {
            replay.Follow(branch with { Block = unchecked(branch.Block + block) }, date);
            sum += TensorPrimitives.Sum<double>(replay.Lower);
        }

        return sum / blocks / Rows.Width;
    }
}
