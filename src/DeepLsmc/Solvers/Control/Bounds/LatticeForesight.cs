using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The best penalised total H on a path whose normals are known, and whose branches are not, by backward induction on lattices.
/// The penalty is G less its mean, where G is a step's worth by a fit V of the next date's value. So H before an action is the
/// most of reward + mean of G + discounted (H − V) at the next state. Only the small excesses of H over the fits are
/// interpolated, each over its state's scale. One per thread.
/// </summary>
/// <param name="plan">Its model is an <see cref="ILatticeModel"/>.</param>
/// <param name="policy">Gives the fits of going on.</param>
/// <param name="nextValues">V: see <see cref="NextValues"/>.</param>
/// <param name="value">Of the policy. It stands for what each path collects, since the branches are averaged.</param>
internal sealed class LatticeForesight(ControlPlan plan, ControlPolicy policy, Surface?[][] nextValues, double value) : IForesight
{
    private const int FirstNodes = 7;

    private readonly IBlockModel model = plan.OwnModel();
    private readonly Continuation continuation = new(plan, policy.Form);
    private readonly StepWorth step = new(plan);
    private readonly ModeQueue fits = new(plan.OwnModel(), plain: false, extras: 0);
    private readonly (double[] Node, double Weight)[] quadrature =
        NormalQuadrature.Rule(plan.Layout.Shocks, plan.Layout.Shocks, FirstNodes);

    private readonly StateBlock nodes = plan.AllocateStates();
    private readonly StateBlock next = plan.AllocateStates();
    private readonly StepNoise noise = plan.AllocateNoise();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly int[] branches = new int[plan.BatchPaths];
    private readonly double[] totals = new double[plan.BatchPaths];
    private readonly double[] minusOne = [.. Enumerable.Repeat(-1.0, plan.BatchPaths)];
    private readonly double[] inputs = new double[plan.Layout.Width];
    private readonly double[] entries = new double[plan.Layout.Width];

    // By mode: the excess after the action on the date being solved, and before the action on the one after.
    private readonly Lattice?[] after = new Lattice[plan.Layout.Modes];
    private readonly Lattice?[] before = new Lattice[plan.Layout.Modes];

    private Decider Decider => field ??= new(plan, policy.Form, policy.Rules) { Bonus = AddExcess };

    public double Gain(KnownPath known)
    {
        for (int date = plan.Layout.LastDate - 1; date >= 0; date--)
        {
            noise.Fill(known.Noise[date]);
            foreach (int mode in plan.ModesByDate[date])
                after[mode] = Solve(known.After(date), mode, afterAction: true);
            foreach (int mode in date > 0 ? plan.ModesByDate[date] : [])
                before[mode] = Solve(known[date], mode, afterAction: false);
        }

        nodes.Date = 0;
        nodes.Count = 1;
        nodes[0] = known[0];
        Decider.Decide(nodes);
        return Decider.Values[0] - value;
    }

    private Lattice Solve(State own, int mode, bool afterAction)
    {
        var lattice = new Lattice(((ILatticeModel)model.Scalar).Axes(own, mode, afterAction));
        for (int first = 0; first < lattice.Values.Length; first += plan.BatchPaths)
        {
            nodes.Date = own.Date;
            nodes.Count = Math.Min(plan.BatchPaths, lattice.Values.Length - first);
            nodes.Modes.Fill(mode);
            for (int node = 0; node < nodes.Count; node++)
                lattice.Place(first + node, nodes.Memory(node));
            Array.Clear(totals);
            if (afterAction)
                WriteExcessAfter();
            else
                WriteExcessBefore();
            for (int node = 0; node < nodes.Count; node++)
                lattice.Values[first + node] = totals[node] / ScaleOf(nodes[node]);
        }

        return lattice;
    }

    private void WriteExcessAfter()
    {
        step.AddMean(nextValues[nodes.Date], nodes, quadrature, totals);
        continuation.Begin(policy.Rules[nodes.Date], totals);
        continuation.Add(nodes, minusOne);
        continuation.Finish();
        int most = nodes.Date + 1 < plan.Layout.LastDate ? model.Branches(nodes, branches) : 0;
        for (int branch = 0; branch < most; branch++)
        {
            model.Advance(nodes, noise, branch, next, outcomes);
            StepWorth.Redate(plan.Layout, next);
            for (int node = 0; node < nodes.Count; node++)
                totals[node] += outcomes.Probabilities[node] * outcomes.Discounts[node] * ExcessAt(before, next[node]);
        }
    }

    private void WriteExcessBefore()
    {
        Decider.Decide(nodes);
        Surface?[] fitted = nextValues[nodes.Date - 1];
        StepWorth.Redate(plan.Layout, nodes);
        fits.Begin(fitted, totals);
        fits.Add(nodes, minusOne);
        fits.Finish();
        TensorPrimitives.Add<double>(totals, Decider.Values, totals);
    }

    private void AddExcess(StateBlock posts, Span<double> sums)
    {
        for (int path = 0; path < posts.Count; path++)
            sums[path] += ExcessAt(after, posts[path]);
    }

    /// <summary>
    /// A scale may grow without limit outside the lattice, as a utility's does near ruin. So the edge's holds there.
    /// </summary>
    private double ExcessAt(Lattice?[] byMode, State state)
    {
        Lattice lattice = byMode[state.Mode]!;
        State nearest = state.CopyTo(entries);
        lattice.Clamp(nearest);
        return lattice.At(nearest) * ScaleOf(nearest);
    }

    private double ScaleOf(State state) => model.Scalar.Describe(state, inputs);
}
