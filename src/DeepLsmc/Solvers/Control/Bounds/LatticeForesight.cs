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
internal sealed class LatticeForesight : IForesight
{
    private const int FirstNodes = 7;

    private readonly ControlPlan plan;
    private readonly ControlPolicy policy;
    private readonly Surface?[][] nextValues;
    private readonly double value;
    private readonly IBlockModel model;
    private readonly Decider decider;
    private readonly Continuation continuation;
    private readonly StepWorth step;
    private readonly ModeQueue fits;
    private readonly (double[] Node, double Weight)[] quadrature;
    private readonly StateBlock nodes;
    private readonly StateBlock next;
    private readonly StepNoise noise;
    private readonly Outcomes outcomes;
    private readonly int[] branches;
    private readonly double[] totals;
    private readonly double[] minusOne;
    private readonly double[] inputs;
    private readonly double[] entries;

    // By mode: the excess after the action on the date being solved, and before the action on the one after.
    private readonly Lattice?[] after;
    private readonly Lattice?[] before;

    /// <param name="plan">Its model is an <see cref="ILatticeModel"/>.</param>
    /// <param name="policy">Gives the fits of going on.</param>
    /// <param name="nextValues">V: see <see cref="NextValues"/>.</param>
    /// <param name="value">Of the policy. It stands for what each path collects, since the branches are averaged.</param>
    public LatticeForesight(ControlPlan plan, ControlPolicy policy, Surface?[][] nextValues, double value)
    {
        this.plan = plan;
        this.policy = policy;
        this.nextValues = nextValues;
        this.value = value;
        model = plan.OwnModel();
        decider = new Decider(plan, policy.Form, policy.Rules) { Bonus = AddExcess };
        continuation = new Continuation(plan, policy.Form);
        step = new StepWorth(plan);
        fits = new ModeQueue(model, plain: false, extras: 0);
        quadrature = NormalQuadrature.Rule(plan.Layout.Shocks, plan.Layout.Shocks, FirstNodes);
        nodes = plan.AllocateStates();
        next = plan.AllocateStates();
        noise = plan.AllocateNoise();
        outcomes = new Outcomes(plan.BatchPaths);
        branches = new int[plan.BatchPaths];
        totals = new double[plan.BatchPaths];
        minusOne = [.. Enumerable.Repeat(-1.0, plan.BatchPaths)];
        inputs = new double[plan.Layout.Width];
        entries = new double[plan.Layout.Width];
        after = new Lattice[plan.Layout.Modes];
        before = new Lattice[plan.Layout.Modes];
    }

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
        decider.Decide(nodes);
        return decider.Values[0] - value;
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
        decider.Decide(nodes);
        Surface?[] fitted = nextValues[nodes.Date - 1];
        StepWorth.Redate(plan.Layout, nodes);
        fits.Begin(fitted, totals);
        fits.Add(nodes, minusOne);
        fits.Finish();
        TensorPrimitives.Add<double>(totals, decider.Values, totals);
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
