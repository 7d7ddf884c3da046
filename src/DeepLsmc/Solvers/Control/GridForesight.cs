using System.Numerics.Tensors;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The best penalised total on a known path, by backward induction on a grid of the first continuous state in every mode.
/// Only the small excess over the fitted value of going on is interpolated. One per thread.
/// </summary>
internal sealed class GridForesight : IForesight
{
    public const int Nodes = 64;

    private readonly ControlPlan plan;
    private readonly ControlPolicy policy;
    private readonly ControlModel model;
    private readonly Continuation continuation;
    private readonly ModeQueue penalties;
    private readonly double[] post;
    private readonly double[] next;
    private readonly double[] after;

    // Shape [date][mode][node].
    private readonly double[][][] grid;

    // Shape [mode, node], on the date being solved and on the one after.
    private double[] excess;
    private double[] laterExcess;

    // By node: its discount and the end of its candidates. By candidate: the reward plus the value of going on.
    private readonly (double Discount, int End)[] steps;
    private double[] candidates = new double[1024];

    public GridForesight(ControlPlan plan, ControlPolicy policy)
    {
        (this.plan, this.policy, model) = (plan, policy, plan.OwnModel());
        (continuation, penalties) = (new Continuation(model, policy.Form), new ModeQueue(model, plain: false, policy.Form.Normals));
        (post, next, after) = (new double[plan.Layout.Width], new double[plan.Layout.Width], new double[plan.Layout.Width]);
        int size = plan.Layout.Modes * Nodes;
        (excess, laterExcess, steps) = (new double[size], new double[size], new (double, int)[size]);
        grid = [.. plan.ModesByDate.Select((modes, date) => Enumerable.Range(0, plan.Layout.Modes).Select(mode =>
            Enumerable.Range(0, modes.Contains(mode) ? Nodes : 0).Select(node =>
            {
                model.Sample(new State(date, mode, post), [node / (Nodes - 1.0), .. post.Skip(1).Select(_ => 0.5)]);
                return post[0];
            }).ToArray()).ToArray())];
    }

    public double Gain(KnownPath known, double collected)
    {
        for (int date = plan.Layout.LastDate - 1; date >= 0; date--)
        {
            SolveDate(date, known);
            (excess, laterExcess) = (laterExcess, excess);
        }

        continuation.Begin(policy.Rules[0], candidates);
        int count = AddCandidates(known[0], 0);
        continuation.Finish();
        return candidates.Take(count).Max() - collected;
    }

    private void SolveDate(int date, KnownPath path)
    {
        // Gather the fitted value plus the penalty, which the excess is net of.
        Array.Clear(excess);
        continuation.Begin(policy.Rules[date], excess);
        penalties.Begin(policy.Rules[date].Martingales, excess);
        ForEachNode(date, path, (state, slot) =>
        {
            continuation.Add(state, slot);
            penalties.Add(state, path.Shocks[date], slot, 1);
        });
        continuation.Finish();
        penalties.Finish();

        int count = 0;
        bool last = date + 1 == plan.Layout.LastDate;
        continuation.Begin(policy.Rules[last ? date : date + 1], candidates);
        ForEachNode(date, path, (state, slot) =>
        {
            State reached = model.Next(state, path.Shocks[date], 0, next, out Outcome outcome);
            excess[slot] = outcome.Flow - excess[slot] + (last ? outcome.Discount * model.CheckedTerminal(reached) : 0);
            steps[slot] = (outcome.Discount, count = last ? 0 : AddCandidates(reached, count));
        });
        continuation.Finish();

        int start = 0;
        ForEachNode(date, path, (_, slot) =>
        {
            if (steps[slot].End > start)
                excess[slot] += steps[slot].Discount * TensorPrimitives.Max<double>(candidates.AsSpan(start..steps[slot].End));
            start = steps[slot].End;
        });
    }

    /// <summary>Visits the nodes whose value is not known exactly. The other states are the path's own.</summary>
    private void ForEachNode(int date, KnownPath path, Action<State, int> visit)
    {
        path[date].CopyTo(post);
        foreach (int mode in plan.ModesByDate[date])
        {
            for (int node = 0; node < Nodes; node++)
            {
                post[0] = grid[date][mode][node];
                if (model.Exact(new State(date, mode, post)) is null)
                    visit(new State(date, mode, post), (mode * Nodes) + node);
            }
        }
    }

    private int AddCandidates(State state, int count)
    {
        int choices = model.OpenChoices(state);
        if (count + choices > candidates.Length)
        {
            continuation.Finish();
            Array.Resize(ref candidates, 2 * (count + choices));
            continuation.Begin(policy.Rules[state.Date], candidates);
        }

        for (int choice = 0; choice < choices; choice++, count++)
        {
            State acted = model.After(state, choice, [], after, out double reward);
            candidates[count] = reward + Interpolate(acted);
            continuation.Add(acted, count);
        }

        return count;
    }

    private double Interpolate(State state)
    {
        double[] nodes = grid[state.Date][state.Mode];
        if (nodes.Length == 0)
            throw model.Refuse(state, "an action leads to a mode that the problem says it cannot reach.");
        int left = 0;
        for (int stride = Nodes / 2; stride > 0; stride /= 2)
            left += nodes[left + stride] <= state[0] ? stride : 0;
        int at = (state.Mode * Nodes) + left;
        return left == Nodes - 1 || state[0] <= nodes[left]
            ? laterExcess[at]
            : double.Lerp(laterExcess[at], laterExcess[at + 1], (state[0] - nodes[left]) / (nodes[left + 1] - nodes[left]));
    }
}
