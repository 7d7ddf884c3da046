using System.Collections.Concurrent;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>
/// Andersen and Broadie's duality gap, from the martingale of the policy's own value. With payoffs h and values of going
/// on Q, it is the mean of maxₖ (hₖ − Lₖ + Σ (Qⱼ − hⱼ)), where Lₖ is hₖ or Qₖ as the policy chooses, and the sum runs over
/// the earlier dates on which the policy would stop. Noise in Q can only raise that mean.
/// </summary>
/// <remarks>
/// For the issuer the signs turn round. Either way the other party keeps to its rule, and a path ends where it stops.
/// </remarks>
internal sealed class NestedGap(PathPlan plan, StoppingPolicy policy, Party party, int innerBlocks, Run run)
{
    private readonly PolicyReplay outer = new(plan, policy);
    private readonly ConcurrentBag<PolicyReplay> idle = [];

    public Estimate Measure(long seed, int outerBlocks)
    {
        using Run.Clock clock = run.Time("nested_bound");
        Action report = run.Begin($"Nested {(party == Party.Holder ? "upper" : "lower")} bound", outerBlocks * Rows.Width);
        var gaps = new double[Rows.Width];
        var draw = new Draw(seed, Purpose.Outer, 0);
        for (; draw.Block < outerBlocks; draw = draw with { Block = draw.Block + 1 })
        {
            outer.Follow(draw);
            run.Workers.For(Rows.Width, path =>
            {
                PolicyReplay inner = idle.TryTake(out PolicyReplay? free) ? free : new(plan, policy) { SkipsStopped = true };
                gaps[path] += GapOn(draw, path, inner);
                idle.Add(inner);
                report();
            });
        }

        return Replicates.FromColumnSums(gaps, outerBlocks, draw).Estimate;
    }

    private double GapOn(Draw draw, int path, PolicyReplay inner)
    {
        double gap = 0;
        double regret = 0;
        for (int date = 1; plan.CanStop(date); date++)
        {
            bool called = outer.HasIssuer && party == Party.Holder && outer.Stops(date, Party.Issuer)[path] > 0;
            if (party == Party.Issuer && outer.Stops(date)[path] > 0)
                break;

            // Stopping for nothing is never best, so such dates count as closed, and need no inner paths.
            if (outer.Paths.Open(date, party)[path] > 0)
            {
                double goingOn = called ? outer.Paths.Payoff(date, Party.Issuer)[path] : GoingOn(inner, draw, path, date);
                double excess = (party == Party.Holder ? 1 : -1) * (outer.Paths.Payoff(date, party)[path] - goingOn);
                bool stops = outer.Stops(date, party)[path] > 0;
                gap = Math.Max(gap, regret + (stops ? 0 : excess));
                regret -= stops ? excess : 0;
            }

            if (called)
                break;
        }

        return Math.Max(gap, regret);
    }

    private double GoingOn(PolicyReplay replay, Draw draw, int path, int date)
    {
        run.Workers.ThrowIfCancelled();
        int firstBlock = unchecked(((((draw.Block * Rows.Width) + path) * plan.LastDate) + date) * innerBlocks);
        var branch = new Draw(draw.Seed, Purpose.Inner, firstBlock) { Trunk = new Trunk(draw, path, plan.Grid.Dates[date]) };
        double sum = 0;
        for (int block = 0; block < innerBlocks; block++)
        {
            replay.Follow(branch with { Block = unchecked(branch.Block + block) }, date);
            sum += TensorPrimitives.Sum<double>(replay.Lower);
        }

        return sum / innerBlocks / Rows.Width;
    }
}
