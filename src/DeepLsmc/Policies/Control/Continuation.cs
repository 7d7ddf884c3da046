using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Adds the fitted value of going on from post-action states to running totals. One per thread.</summary>
internal sealed class Continuation(ControlPlan plan, ControlForm form)
{
    private readonly IBlockModel model = plan.OwnModel();
    private readonly ModeQueue queue = new(plan.OwnModel(), form.Plain, extras: 0);
    private readonly (double[] Node, double Weight)[] nodes = form.Regress == Regress.Later ? Quadrature(plan.Layout) : [];
    private readonly double[] unknown = new double[plan.BatchPaths];

    // For a mean over the next date's states.
    private readonly StateBlock next = plan.AllocateStates();
    private readonly StepNoise noise = plan.AllocateNoise();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly int[] branches = new int[plan.BatchPaths];
    private readonly double[] shares = new double[plan.BatchPaths];
    private readonly double[] terminal = new double[plan.BatchPaths];
    private double[] totals = [];

    /// <summary>The rule by which a decision averages the next date's value.</summary>
    public static (double[] Node, double Weight)[] Quadrature(ControlLayout layout) =>
        NormalQuadrature.Rule(layout.Shocks, layout.Leading, layout.Controls > 0 ? 5 : 11);

    public void Begin(ControlRule rule, double[] sums)
    {
        totals = sums;
        queue.Begin(rule.Nearest, sums);
    }

    /// <summary>
    /// Adds weight × the value of each state to its total, from <paramref name="firstSlot"/> on, by <see cref="Finish"/>.
    /// </summary>
    public void Add(StateBlock posts, ReadOnlySpan<double> weights, int firstSlot = 0)
    {
        Span<double> fitted = unknown.AsSpan(0, posts.Count);
        weights[..posts.Count].CopyTo(fitted);
        model.AddExact(posts, fitted, totals.AsSpan(firstSlot));
        if (nodes.Length == 0)
            Enqueue(posts, fitted, firstSlot);
        else if (fitted.ContainsAnyExcept(0))
            AddMean(posts, fitted, firstSlot);
    }

    public void Finish() => queue.Finish();

    private void AddMean(StateBlock posts, Span<double> weights, int firstSlot)
    {
        Span<double> sums = totals.AsSpan(firstSlot, posts.Count);
        Span<double> share = shares.AsSpan(0, posts.Count);
        for (int branch = 0, most = model.Branches(posts, branches); branch < most; branch++)
        {
            foreach ((double[] node, double weight) in nodes)
            {
                plan.WriteNode(posts, node, noise);
                model.Advance(posts, noise, branch, next, outcomes);
                TensorPrimitives.Multiply(weights, weight, share);
                TensorPrimitives.Multiply(share, outcomes.Probabilities.AsSpan(0, share.Length), share);
                TensorPrimitives.MultiplyAdd(share, outcomes.Flows.AsSpan(0, share.Length), sums, sums);
                TensorPrimitives.Multiply(share, outcomes.Discounts.AsSpan(0, share.Length), share);
                if (next.Date < plan.Layout.LastDate)
                {
                    Enqueue(next, share, firstSlot);
                    continue;
                }

                model.Terminal(next, terminal);
                TensorPrimitives.MultiplyAdd(share, terminal.AsSpan(0, share.Length), sums, sums);
            }
        }
    }

    private void Enqueue(StateBlock states, Span<double> weights, int firstSlot)
    {
        if (queue.Add(states, weights, firstSlot) is { } path)
        {
            throw model.Scalar.Refuse(
                states[path],
                "nothing was fitted, as too few training states were left. Raise simulation.training_paths, or sample backward.");
        }
    }
}
