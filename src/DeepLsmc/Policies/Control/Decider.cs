using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Adds something of each post-action state to its total.</summary>
internal delegate void PostValue(StateBlock posts, Span<double> totals);

/// <summary>
/// Finds, for a batch of states, the actions with the highest reward plus fitted value of going on. Training, testing and
/// users' questions all decide through this type. One per thread.
/// </summary>
internal sealed class Decider(ControlPlan plan, ControlForm form, IReadOnlyList<ControlRule> rules)
{
    private readonly IBlockModel model = plan.OwnModel();
    private readonly int size = plan.Layout.Controls;
    private readonly Continuation continuation = new(plan, form);
    private readonly BoxSearch search = new(plan.BatchPaths, plan.Layout.Controls);
    private readonly int[] counts = new int[plan.BatchPaths];
    private readonly SortedStates sorted = new(plan);
    private readonly double[] best = new double[plan.BatchPaths];

    // One trial action on every path.
    private readonly StateBlock posts = plan.AllocateStates();
    private readonly StateBlock searched = plan.AllocateStates();
    private readonly int[] tried = new int[plan.BatchPaths];
    private readonly double[] weights = new double[plan.BatchPaths];

    // Shape [paths, controls].
    private readonly double[] controls = new double[plan.BatchPaths * plan.Layout.Controls];
    private readonly double[] trial = new double[plan.BatchPaths * plan.Layout.Controls];
    private readonly double[] low = new double[plan.BatchPaths * plan.Layout.Controls];
    private readonly double[] high = new double[plan.BatchPaths * plan.Layout.Controls];

    // Shape [choices, paths].
    private double[] totals = new double[plan.BatchPaths];

    public int[] Choices { get; } = new int[plan.BatchPaths];

    /// <summary>The reward plus the fitted value of going on.</summary>
    public double[] Values { get; } = new double[plan.BatchPaths];

    /// <summary>Adds to the fitted value of going on.</summary>
    public PostValue? Bonus { get; init; }

    public Span<double> Controls(int path) => controls.AsSpan(path * size, size);

    /// <summary>Decides on a date before the last. On the last, it only writes the terminal values.</summary>
    /// <param name="states">Before the action.</param>
    /// <param name="needsValues">If not, <see cref="Values"/> is left alone where there is nothing to choose.</param>
    public void Decide(StateBlock states, bool needsValues = true)
    {
        if (states.Date == rules.Count)
        {
            model.Terminal(states, Values);
            return;
        }

        model.Choices(states, counts);
        int most = TensorPrimitives.Max<int>(counts.AsSpan(0, states.Count));
        Array.Clear(Choices);
        if (most == 1 && size == 0 && !needsValues)
            return;
        Array.Fill(Values, double.NegativeInfinity);
        if (size == 0)
            Compare(states, most);
        for (int choice = 0; size > 0 && choice < most; choice++)
            Optimise(states, choice);
        CheckFinite(states);
    }

    /// <summary>Takes the actions just decided.</summary>
    public void Act(StateBlock states, StateBlock after, Span<double> rewards) =>
        model.Act(states, Choices, controls, after, rewards);

    /// <summary>Shape [entries, paths]: the slopes of the fitted value of going on, after the actions just decided.</summary>
    public double[] SlopesAfter(StateBlock states)
    {
        var slopes = new double[states.Count * form.Inputs];
        Act(states, posts, totals);
        continuation.Begin(rules[states.Date], slopes);
        Slopes.Add(posts, (shifted, factors, slot) => continuation.Add(shifted, factors, slot));
        continuation.Finish();
        return slopes;
    }

    private void CheckFinite(StateBlock states)
    {
        if (double.IsFinite(TensorPrimitives.Sum<double>(Values.AsSpan(0, states.Count))))
            return;
        State state = states[Math.Max(0, Array.FindIndex(Values, 0, states.Count, value => !double.IsFinite(value)))];
        const string Reason = "the fitted value is not finite: the fits diverged. Try the default estimator and solver.";
        throw new NumericalException(model.Scalar.Refuse(state, Reason).Message);
    }

    /// <summary>
    /// The states are sorted by mode, so that each choice leads to long runs of one mode, and closes for whole runs.
    /// </summary>
    private void Compare(StateBlock states, int most)
    {
        int paths = states.Count;
        if (totals.Length < paths * most)
            totals = new double[plan.BatchPaths * most];
        sorted.Sort(states, counts);
        continuation.Begin(rules[states.Date], totals);
        var opened = new int[most];
        for (int choice = 0; choice < most; choice++)
        {
            searched.CopyFrom(sorted.States, 0, opened[choice] = MarkOpen(choice, paths));
            Span<double> own = totals.AsSpan(choice * paths, searched.Count);
            model.Act(searched, tried, [], posts, own);
            Bonus?.Invoke(posts, own);
            if (plan.Layout.Rescales)
                posts.Growth.CopyTo(weights);
            continuation.Add(posts, weights, choice * paths);
        }

        continuation.Finish();
        Array.Fill(best, double.NegativeInfinity);
        for (int choice = 0; choice < most; choice++)
            Maxima.Keep(totals.AsSpan(choice * paths, opened[choice]), choice, best, tried);
        sorted.Unsort<double>(best, Values);
        sorted.Unsort<int>(tried, Choices);
    }

    /// <summary>
    /// Has the sorted states try a choice where it is open, and returns how many there are up to the last such one.
    /// </summary>
    private int MarkOpen(int choice, int paths)
    {
        Span<int> open = sorted.Counts.AsSpan(0, paths);
        open = open[..(open.LastIndexOfAnyExceptInRange(0, choice) + 1)];
        tried.AsSpan(0, open.Length).Fill(choice);
        weights.AsSpan(0, open.Length).Fill(1);
        for (int path = open.IndexOfAnyInRange(0, choice); path >= 0 && path < open.Length; path++)
        {
            tried[path] = choice < open[path] ? choice : IBlockModel.Skip;
            weights[path] = choice < open[path] ? 1 : 0;
        }

        return open.Length;
    }

    private void Optimise(StateBlock states, int choice)
    {
        int[] paths = [.. Enumerable.Range(0, states.Count).Where(path => choice < counts[path])];
        searched.Date = states.Date;
        searched.Count = paths.Length;
        foreach ((int lane, int path) in paths.Index())
        {
            searched[lane] = states[path];
            model.Scalar.CheckedBounds(states[path], choice, low.AsSpan(lane * size, size), high.AsSpan(lane * size, size));
        }

        bool IsFree(int axis) =>
            Enumerable.Range(0, paths.Length).Any(lane => high[(lane * size) + axis] > low[(lane * size) + axis]);
        Array.Fill(tried, choice);
        Array.Fill(weights, 1);
        search.Maximise(paths.Length, [.. Enumerable.Range(0, size).Where(IsFree)], Evaluate);
        foreach ((int lane, int path) in paths.Index())
        {
            if (search.Values[lane] > Values[path])
            {
                Values[path] = search.Values[lane];
                Choices[path] = choice;
                Place(search.Points, lane, Controls(path));
            }
        }
    }

    private void Evaluate(ReadOnlySpan<double> points, Span<double> values)
    {
        for (int lane = 0; lane < searched.Count; lane++)
            Place(points, lane, trial.AsSpan(lane * size, size));
        model.Act(searched, tried, trial, posts, totals);
        Bonus?.Invoke(posts, totals);
        continuation.Begin(rules[searched.Date], totals);
        continuation.Add(posts, weights);
        continuation.Finish();
        totals.AsSpan(0, searched.Count).CopyTo(values);
    }

    private void Place(ReadOnlySpan<double> points, int lane, Span<double> output)
    {
        for (int axis = 0, at = lane * size; axis < size; axis++, at++)
            output[axis] = points[at] == 1 ? high[at] : low[at] + (points[at] * (high[at] - low[at]));
    }
}
