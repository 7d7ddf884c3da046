using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The best penalised totals on a block of known paths, where actions move only the mode. Backward induction over the modes is
/// then exact. One per thread.
/// </summary>
internal sealed class ModeForesight(ControlPlan plan, ControlPolicy policy)
{
    private readonly IBlockModel model = plan.OwnModel();
    private readonly Rollout rollout = new(plan, policy.Form, policy.Rules, () => plan.CreateNoise());
    private readonly ModeQueue penalties = new(plan.OwnModel(), plain: false, policy.Form.Terms);
    private readonly StateBlock next = plan.AllocateStates();
    private readonly StateBlock posts = plan.AllocateStates();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly int[] counts = new int[plan.BatchPaths];
    private readonly int[] choices = new int[plan.BatchPaths];
    private readonly double[] rewards = new double[plan.BatchPaths];
    private readonly double[] minusOne = [.. Enumerable.Repeat(-1.0, Rows.Width)];

    // Shape [mode][path]: the best total after the action on the date being solved, and on the one after.
    private double[][] goingOn = ByMode(plan);
    private double[][] later = ByMode(plan);

    /// <summary>Writes by how much foresight beats the policy on each path of a block, when both pay the penalty.</summary>
    public void WriteGains(Draw draw, Span<double> gains)
    {
        List<(StateBlock States, StepNoise Noise)> steps = [];
        rollout.RunFromStart(draw, blocks: 1, () => steps.Add(Recorded()));
        foreach ((StateBlock states, StepNoise noise) in Enumerable.Reverse(steps))
        {
            foreach (int mode in plan.ModesByDate[states.Date])
                Solve(states, noise, mode);
            (goingOn, later) = (later, goingOn);
        }

        next.CopyFrom(steps[0].States);
        next.Start(model.Scalar);
        WriteBest(goingOn[0]);
        TensorPrimitives.Subtract(goingOn[0].AsSpan(0, gains.Length), rollout.Totals.AsSpan(0, gains.Length), gains);
    }

    private static double[][] ByMode(ControlPlan plan) =>
        [.. Enumerable.Range(0, plan.Layout.Modes).Select(_ => new double[Rows.Width])];

    private (StateBlock, StepNoise) Recorded()
    {
        var states = new StateBlock(Rows.Width, plan.Layout.Width);
        var noise = new StepNoise(rollout.Noise.RowCount, Rows.Width);
        states.CopyFrom(rollout.States);
        for (int row = 0; row < noise.RowCount; row++)
            rollout.Noise[row][..Rows.Width].CopyTo(noise[row]);
        return (states, noise);
    }

    private void Solve(StateBlock states, StepNoise noise, int mode)
    {
        double[] totals = goingOn[mode];
        states.Modes.Fill(mode);
        model.Advance(states, noise, branch: 0, next, outcomes);
        WriteBest(totals);
        TensorPrimitives.MultiplyAdd<double>(
            totals, outcomes.Discounts.AsSpan(0, Rows.Width), outcomes.Flows.AsSpan(0, Rows.Width), totals);
        penalties.Begin(policy.Rules[states.Date].Martingales, totals);
        penalties.Add(states, minusOne, noise: noise);
        penalties.Finish();
    }

    /// <summary>For each of the next states, the best reward plus what follows it.</summary>
    private void WriteBest(double[] best)
    {
        if (next.Date == plan.Layout.LastDate)
        {
            model.Terminal(next, best);
            return;
        }

        model.Choices(next, counts);
        Array.Fill(best, double.NegativeInfinity);
        for (int choice = 0, most = TensorPrimitives.Max<int>(counts.AsSpan(0, Rows.Width)); choice < most; choice++)
        {
            for (int path = 0; path < Rows.Width; path++)
                choices[path] = Math.Min(choice, counts[path] - 1);
            model.Act(next, choices, [], posts, rewards);
            Span<int> modes = posts.Modes;
            for (int path = 0; path < Rows.Width; path++)
                best[path] = double.MaxNative(best[path], rewards[path] + later[modes[path]][path]);
        }
    }
}
