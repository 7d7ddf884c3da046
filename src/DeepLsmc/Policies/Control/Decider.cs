using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>
/// Finds, for a block of states, the actions with the highest reward plus fitted value of going on. Training, testing and
/// users' questions all decide through this type. One per thread.
/// </summary>
internal sealed class Decider(ControlModel model, ControlForm form, IReadOnlyList<ControlRule> rules)
{
    private readonly int size = model.Layout.Controls;
    private readonly Continuation continuation = new(model, form);
    private readonly BoxSearch search = new(Rows.Width, model.Layout.Controls);
    private readonly double[] memory = new double[form.Inputs];
    private readonly int[] counts = new int[Rows.Width];

    // Shape [paths, controls].
    private readonly double[] controls = new double[Rows.Width * model.Layout.Controls];
    private readonly double[] low = new double[Rows.Width * model.Layout.Controls];
    private readonly double[] high = new double[Rows.Width * model.Layout.Controls];
    private double[] totals = new double[Rows.Width];

    public int[] Choices { get; } = new int[Rows.Width];

    /// <summary>The reward plus the fitted value of going on.</summary>
    public double[] Values { get; } = new double[Rows.Width];

    public Span<double> Controls(int path) => controls.AsSpan(path * size, size);

    /// <summary>Decides on a date before the last. On the last, it only writes the terminal values.</summary>
    public void Decide(StateBlock states)
    {
        if (states.Date == rules.Count)
        {
            for (int path = 0; path < states.Count; path++)
                Values[path] = model.CheckedTerminal(states[path]);
            return;
        }

        int most = 0;
        for (int path = 0; path < states.Count; path++)
            most = Math.Max(most, counts[path] = model.OpenChoices(states[path]));
        Array.Fill(Values, double.NegativeInfinity);
        if (size == 0)
            Compare(states, most);
        for (int choice = 0; size > 0 && choice < most; choice++)
            Optimise(states, choice);
        for (int path = 0; path < states.Count; path++)
        {
            if (!double.IsFinite(Values[path]))
                throw new NumericalException(model.Refuse(states[path], "the fitted value is not finite: the fits diverged. Try the default estimator and solver.").Message);
        }
    }

    /// <summary>Shape [paths, entries]: the slopes of the fitted value of going on, after the actions just decided.</summary>
    public double[] SlopesAfter(StateBlock states)
    {
        double[] slopes = new double[states.Count * form.Inputs], post = new double[form.Inputs];
        continuation.Begin(rules[states.Date], slopes);
        for (int path = 0; path < states.Count; path++)
            Slopes.Add(model.After(states[path], Choices[path], Controls(path), post, out _), path * form.Inputs, continuation.Add);
        continuation.Finish();
        return slopes;
    }

    private void Compare(StateBlock states, int most)
    {
        if (totals.Length < Rows.Width * most)
            totals = new double[Rows.Width * most];
        continuation.Begin(rules[states.Date], totals);
        for (int path = 0, slot = 0; path < states.Count; path++)
        {
            for (int choice = 0; choice < counts[path]; choice++, slot++)
                continuation.Add(model.After(states[path], choice, [], memory, out totals[slot]), slot);
        }

        continuation.Finish();
        for (int path = 0, slot = 0; path < states.Count; path++)
        {
            for (int choice = 0; choice < counts[path]; choice++, slot++)
            {
                if (totals[slot] > Values[path])
                    (Values[path], Choices[path]) = (totals[slot], choice);
            }
        }
    }

    private void Optimise(StateBlock states, int choice)
    {
        int[] paths = [.. Enumerable.Range(0, states.Count).Where(path => choice < counts[path])];
        foreach ((int lane, int path) in paths.Index())
            model.CheckedBounds(states[path], choice, low.AsSpan(lane * size, size), high.AsSpan(lane * size, size));
        int[] free = [.. Enumerable.Range(0, size).Where(axis => Enumerable.Range(0, paths.Length).Any(lane => high[(lane * size) + axis] > low[(lane * size) + axis]))];
        search.Maximise(paths.Length, free, (points, values) =>
        {
            Span<double> trial = stackalloc double[size];
            continuation.Begin(rules[states.Date], totals);
            for (int lane = 0; lane < paths.Length; lane++)
            {
                Place(points, lane, trial);
                continuation.Add(model.After(states[paths[lane]], choice, trial, memory, out totals[lane]), lane);
            }

            continuation.Finish();
            totals.AsSpan(0, paths.Length).CopyTo(values);
        });
        foreach ((int lane, int path) in paths.Index())
        {
            if (search.Values[lane] > Values[path])
            {
                (Values[path], Choices[path]) = (search.Values[lane], choice);
                Place(search.Points, lane, Controls(path));
            }
        }
    }

    private void Place(ReadOnlySpan<double> points, int lane, Span<double> output)
    {
        for (int axis = 0, at = lane * size; axis < size; axis++, at++)
            output[axis] = points[at] == 1 ? high[at] : low[at] + (points[at] * (high[at] - low[at]));
    }
}
