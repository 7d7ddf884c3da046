using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// What a step from post-action states is worth by a fit of the next date's value: its flow, plus the discounted fit at the state
/// that it reaches. That costs one look at a function, where the value itself costs a decision. One per thread.
/// </summary>
internal sealed class StepWorth(ControlPlan plan)
{
    private readonly IBlockModel model = plan.OwnModel();
    private readonly ModeQueue queue = new(plan.OwnModel(), plain: false, extras: 0);
    private readonly StateBlock next = plan.AllocateStates();
    private readonly StepNoise nodeNoise = plan.AllocateNoise();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly int[] branches = new int[plan.BatchPaths];
    private readonly double[] shares = new double[plan.BatchPaths];
    private readonly double[] terminal = new double[plan.BatchPaths];

    /// <summary>
    /// Gives reached states the date in whose coordinates the fit reads them. With continuous controls it is the step's own: a
    /// model suits its coordinates to what lies ahead of a post-action state, and that includes the next date's action.
    /// </summary>
    public static void Redate(ControlLayout layout, StateBlock reached) => reached.Date -= layout.Controls > 0 ? 1 : 0;

    /// <summary>
    /// Adds weight × the worth of a step with the given noise, on one branch or on the one that the noise picks.
    /// </summary>
    /// <param name="nextValues">
    /// By mode. Before the last date, which has terminal values, a mode without one counts nothing.
    /// </param>
    /// <param name="posts">The states.</param>
    /// <param name="noise">By path.</param>
    /// <param name="branch">A branch counts by its probability, unless it is picked at random.</param>
    /// <param name="weight">Of every path.</param>
    /// <param name="totals">By path.</param>
    public void Add(IBlockFunction?[] nextValues, StateBlock posts, StepNoise noise, int branch, double weight, double[] totals)
    {
        Span<double> share = shares.AsSpan(0, posts.Count);
        Span<double> sums = totals.AsSpan(0, posts.Count);
        model.Advance(posts, noise, branch, next, outcomes);
        share.Fill(weight);
        if (branch != IBlockModel.AtRandom)
            TensorPrimitives.Multiply(share, outcomes.Probabilities.AsSpan(0, share.Length), share);
        TensorPrimitives.MultiplyAdd(share, outcomes.Flows.AsSpan(0, share.Length), sums, sums);
        TensorPrimitives.Multiply(share, outcomes.Discounts.AsSpan(0, share.Length), share);
        if (next.Date == plan.Layout.LastDate)
        {
            model.Terminal(next, terminal);
            TensorPrimitives.MultiplyAdd(share, terminal.AsSpan(0, share.Length), sums, sums);
            return;
        }

        Redate(plan.Layout, next);
        queue.Begin(nextValues, totals);
        queue.Add(next, share);
        queue.Finish();
    }

    /// <summary>The same, as a mean over the branches.</summary>
    public void AddBranches(IBlockFunction?[] nextValues, StateBlock posts, StepNoise noise, double weight, double[] totals)
    {
        for (int branch = 0, most = model.Branches(posts, branches); branch < most; branch++)
            Add(nextValues, posts, noise, branch, weight, totals);
    }

    /// <summary>The same, as a mean over the branches and the nodes of a quadrature.</summary>
    public void AddMean(IBlockFunction?[] nextValues, StateBlock posts, (double[] Node, double Weight)[] nodes, double[] totals)
    {
        foreach ((double[] node, double weight) in nodes)
        {
            plan.WriteNode(posts, node, nodeNoise);
            AddBranches(nextValues, posts, nodeNoise, weight, totals);
        }
    }
}
