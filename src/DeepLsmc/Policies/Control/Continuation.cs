using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Adds the fitted value of going on from post-action states to running totals. One per thread.</summary>
internal sealed class Continuation(ControlModel model, ControlForm form)
{
    private readonly ModeQueue queue = new(model, form.Plain, extras: 0);
    private readonly double[] memory = new double[form.Inputs];
    private readonly (double[] Node, double Weight)[] nodes =
        form.Regress == Regress.Later ? Quadrature(model.Layout) : [];

    private double[] totals = [];

    /// <summary>The rule by which a decision averages the next date's value.</summary>
    public static (double[] Node, double Weight)[] Quadrature(ControlLayout layout) =>
        NormalQuadrature.Rule(layout.Shocks, layout.Leading, layout.Controls > 0 ? 5 : 11);

    public void Begin(ControlRule rule, double[] sums) => queue.Begin(rule.Nearest, totals = sums);

    public void Add(State post, int slot, double weight = 1)
    {
        if (model.Exact(post) is { } known)
            totals[slot] += weight * known;
        else if (form.Regress == Regress.Now)
            Enqueue(post, slot, weight);
        else
            AddMean(post, slot, weight);
    }

    public void Finish() => queue.Finish();

    private void AddMean(State post, int slot, double factor)
    {
        for (int branch = 0; branch < model.Branches(post); branch++)
        {
            foreach ((double[] node, double share) in nodes)
            {
                State next = model.Next(post, node, branch, memory, out Outcome outcome);
                double weight = factor * share * outcome.Probability;
                totals[slot] += weight * outcome.Flow;
                if (next.Date == model.Layout.LastDate)
                    totals[slot] += weight * outcome.Discount * model.CheckedTerminal(next);
                else
                    Enqueue(next, slot, weight * outcome.Discount);
            }
        }
    }

    private void Enqueue(State state, int slot, double weight)
    {
        if (!queue.Add(state, [], slot, weight))
            throw model.Refuse(state, "nothing was fitted, as too few training states were left. Raise simulation.training_paths, or sample backward.");
    }
}
