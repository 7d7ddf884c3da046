using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The best penalised total on a known path, by backward induction on a grid of the first continuous state in every mode.
/// Only the small excess over the fitted value of going on is interpolated. One per thread.
/// </summary>
internal sealed class GridForesight(ControlPlan plan, ControlPolicy policy, Penalty penalty) : IForesight
{
    public const int Nodes = 64;

    private readonly IBlockModel model = plan.OwnModel();
    private readonly Continuation continuation = new(plan, policy.Form);
    private readonly StateBlock posts = plan.AllocateStates();
    private readonly StateBlock next = plan.AllocateStates();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly double[] weights = new double[plan.BatchPaths];
    private readonly double[] baseline = new double[plan.BatchPaths];

    // Shape [date][mode, node]; NaN in the modes that the date does not reach.
    private readonly double[][] grid = [.. Enumerable.Range(0, plan.Layout.LastDate).Select(date => NodesOn(plan, date))];

    // Shape [mode, node], on the date being solved and on the one after.
    private double[] excess = new double[plan.Layout.Modes * Nodes];
    private double[] laterExcess = new double[plan.Layout.Modes * Nodes];

    private Decider Decider => field ??= new(plan, policy.Form, policy.Rules) { Bonus = AddLaterExcess };

    public double Gain(KnownPath known)
    {
        double collected = known.Collected;
        for (int date = plan.Layout.LastDate - 1; date >= 0; date--)
        {
            penalty.MoveTo(known, date);
            collected -= known.Discounts[date] * PenaltyAfter(known.After(date));
            foreach (int[] modes in plan.ModesByDate[date].Chunk(plan.BatchPaths / Nodes))
                Solve(known[date], modes);
            (excess, laterExcess) = (laterExcess, excess);
        }

        Hold(known[0]);
        Decider.Decide(posts);
        return Decider.Values[0] - collected;
    }

    private static double[] NodesOn(ControlPlan plan, int date)
    {
        var nodes = new double[plan.Layout.Modes * Nodes];
        Array.Fill(nodes, double.NaN);
        var entries = new double[plan.Layout.Width];
        double[] uniforms = [.. entries.Select(_ => 0.5)];
        foreach (int mode in plan.ModesByDate[date])
        {
            for (int node = 0; node < Nodes; node++)
            {
                uniforms[0] = node / (Nodes - 1.0);
                plan.OwnModel().Scalar.Sample(new State(date, mode, entries), uniforms);
                nodes[(mode * Nodes) + node] = entries[0];
            }
        }

        return nodes;
    }

    private void Hold(State state)
    {
        posts.Date = state.Date;
        posts.Count = 1;
        posts[0] = state;
    }

    private double PenaltyAfter(State post)
    {
        Hold(post);
        WriteUnknown();
        penalty.Add(posts, weights, baseline);
        return baseline[0];
    }

    /// <summary>Gives the states whose value is not known exactly the weight 1, and the others 0. Clears the baseline.</summary>
    private void WriteUnknown()
    {
        Array.Fill(weights, 1);
        model.AddExact(posts, weights, baseline);
        Array.Clear(baseline);
    }

    /// <summary>The excess is what a node's step is worth with foresight, less its penalty and its fitted value.</summary>
    /// <param name="own">The path's state, which gives the nodes all their entries but the first.</param>
    /// <param name="modes">As many as a batch holds.</param>
    private void Solve(State own, int[] modes)
    {
        posts.Date = own.Date;
        posts.Count = modes.Length * Nodes;
        posts.Fill(own);
        Span<double> values = posts.Values;
        foreach ((int index, int mode) in modes.Index())
        {
            posts.Modes.Slice(index * Nodes, Nodes).Fill(mode);
            for (int node = 0; node < Nodes; node++)
                values[((index * Nodes) + node) * posts.Width] = grid[own.Date][(mode * Nodes) + node];
        }

        WriteUnknown();
        penalty.Add(posts, weights, baseline);
        continuation.Begin(policy.Rules[own.Date], baseline);
        continuation.Add(posts, weights);
        continuation.Finish();
        model.Advance(posts, penalty.Noise, branch: 0, next, outcomes);
        Decider.Decide(next);
        for (int path = 0; path < posts.Count; path++)
        {
            double worth = outcomes.Flows[path] + (outcomes.Discounts[path] * Decider.Values[path]);
            excess[(modes[path / Nodes] * Nodes) + (path % Nodes)] = weights[path] * (worth - baseline[path]);
        }
    }

    /// <summary>Neighbouring states lie in neighbouring cells, so each search starts where the last one ended.</summary>
    private void AddLaterExcess(StateBlock states, Span<double> totals)
    {
        Span<int> modes = states.Modes;
        Span<double> values = states.Values;
        double[] places = grid[states.Date];
        Span<double> growth = plan.Layout.Rescales ? states.Growth : [];
        int cell = 0;
        for (int path = 0; path < modes.Length; path++)
        {
            if (double.IsNegativeInfinity(totals[path]))
                continue;
            int first = modes[path] * Nodes;
            if ((uint)first >= places.Length || double.IsNaN(places[first]))
                throw model.Scalar.Refuse(states[path], "an action leads to a mode that the problem says it cannot reach.");
            double place = values[path * states.Width];
            cell = place < places[first + cell] ? 0 : cell;
            while (cell < Nodes - 2 && places[first + cell + 1] <= place)
                cell++;
            int left = first + cell;
            double share = (place - places[left]) / (places[left + 1] - places[left] + double.Epsilon);
            share = double.MinNative(double.MaxNative(share, 0), 1);
            double later = laterExcess[left] + (share * (laterExcess[left + 1] - laterExcess[left]));
            totals[path] += growth.IsEmpty ? later : growth[path] * later;
        }
    }
}
