using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Follows fitted rules on a batch of paths, from its date to the end. One per thread.</summary>
/// <param name="plan">The problem.</param>
/// <param name="form">What the rules read.</param>
/// <param name="rules">By date.</param>
/// <param name="createSource">Gives the noise of one block.</param>
internal sealed class Rollout(
    ControlPlan plan, ControlForm form, IReadOnlyList<ControlRule> rules, Func<NoiseSource> createSource)
{
    private readonly IBlockModel model = plan.OwnModel();
    private readonly NoiseBatch batch = new(plan, createSource);
    private readonly ModeQueue increments = new(plan.OwnModel(), plain: false, form.Terms);
    private readonly ModeQueue branchValues = new(plan.OwnModel(), form.Plain, extras: 0);
    private readonly StateBlock spare = plan.AllocateStates();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly double[] receipts = new double[plan.BatchPaths];
    private readonly double[] weights = new double[plan.BatchPaths];
    private readonly double[] work = new double[plan.BatchPaths];
    private readonly int[] branches = new int[plan.BatchPaths];

    public Decider Decider { get; } = new(plan, form, rules);

    public StepNoise Noise => batch.Noise;

    /// <summary>Where the paths start, and later where they are.</summary>
    public StateBlock States { get; } = plan.AllocateStates();

    /// <summary>Where the last actions took them.</summary>
    public StateBlock Posts { get; } = plan.AllocateStates();

    /// <summary>From each path's start to its date, times the growth of its unit.</summary>
    public double[] Discounts { get; } = new double[plan.BatchPaths];

    /// <summary>What each path collects, discounted to its start.</summary>
    public double[] Totals { get; } = new double[plan.BatchPaths];

    /// <summary>The same, with no martingale taken off.</summary>
    public double[] Collected { get; } = new double[plan.BatchPaths];

    /// <summary>Runs so many blocks from time 0.</summary>
    public void RunFromStart(Draw firstDraw, int blocks, Action observe)
    {
        States.Count = blocks * Rows.Width;
        batch.StartPaths(firstDraw, States);
        Follow(controlled: !plan.Layout.HidesState, observe);
    }

    /// <summary>Runs from the date of <see cref="States"/>, on noise whose dates may come in any order.</summary>
    /// <param name="firstDraw">Of the first block.</param>
    /// <param name="controlled">Whether to take the martingale off the totals.</param>
    public void Run(Draw firstDraw, bool controlled)
    {
        batch.Start(firstDraw, States.Count);
        Follow(controlled, observe: null);
    }

    /// <param name="controlled">Whether to take the martingale off the totals.</param>
    /// <param name="observe">Called on each date, with the decisions, their results and the noise ready.</param>
    private void Follow(bool controlled, Action? observe)
    {
        Array.Clear(Totals);
        Array.Clear(Collected);
        Array.Fill(Discounts, 1);
        while (States.Date < rules.Count)
        {
            Decider.Decide(States, needsValues: States.Date == 0);
            Decider.Act(States, Posts, receipts);
            if (plan.Layout.Rescales)
                Rescale();
            batch.MoveTo(States.Date);
            observe?.Invoke();
            if (controlled)
                SubtractMartingale();
            model.Advance(Posts, Noise, IBlockModel.AtRandom, States, outcomes);
            TensorPrimitives.Add(receipts, outcomes.Flows, receipts);
            Collect();
            TensorPrimitives.Multiply(Discounts, outcomes.Discounts, Discounts);
        }

        model.Terminal(States, receipts);
        Collect();
        TensorPrimitives.Add(Totals, Collected, Totals);
        Overflow.Check(Totals.AsSpan(0, States.Count), rules.Count, "the total of a path's rewards");
    }

    private void Collect() => TensorPrimitives.MultiplyAdd<double>(Discounts, receipts, Collected, Collected);

    /// <summary>The actions' rewards are in the old unit, and all that follows is in the new.</summary>
    private void Rescale()
    {
        Collect();
        Array.Clear(receipts);
        Span<double> discounts = Discounts.AsSpan(0, Posts.Count);
        TensorPrimitives.Multiply(discounts, Posts.Growth, discounts);
    }

    /// <summary>Where the value of going on is known, there is nothing to take off.</summary>
    private void SubtractMartingale()
    {
        TensorPrimitives.Negate<double>(Discounts, weights);
        model.AddExact(Posts, weights, work);
        increments.Begin(rules[Posts.Date].Martingales, Totals);
        increments.Add(Posts, weights, noise: Noise);
        increments.Finish();
        if (form.Regress == Regress.Now && model.Branches(Posts, branches) is > 1 and int most)
            SubtractBranching(most);
    }

    /// <summary>Takes off Σ (1 if taken − probability) · (the fitted value in the branch's mode), which has mean zero.</summary>
    private void SubtractBranching(int most)
    {
        double[] uniforms = [.. Noise[plan.Layout.Shocks].ToArray().Select(uniform => (double)uniform)];
        branchValues.Begin(rules[Posts.Date].Nearest, Totals);
        for (int branch = 0; branch < most; branch++)
        {
            model.Advance(Posts, Noise, branch, spare, outcomes);
            for (int path = 0; path < Posts.Count; path++)
            {
                double probability = outcomes.Probabilities[path];
                bool taken = uniforms[path] >= 0 && (uniforms[path] < probability || branch == branches[path] - 1);
                uniforms[path] -= probability;
                work[path] = branches[path] > 1 ? weights[path] * ((taken ? 1 : 0) - probability) : 0;
            }

            spare.Date = Posts.Date;
            Posts.Values.CopyTo(spare.Values);
            branchValues.Add(spare, work);
        }

        branchValues.Finish();
    }
}
