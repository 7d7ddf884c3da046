using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Gathers states by mode, so that each mode's function runs on full blocks, and adds the results to running totals.</summary>
/// <param name="model">Describes the states.</param>
/// <param name="plain">Whether to take the states as they are instead.</param>
/// <param name="extras">The number of further inputs.</param>
internal sealed class ModeQueue(ControlModel model, bool plain, int extras)
{
    private readonly Waiting?[] waiting = new Waiting[model.Layout.Modes];
    private readonly double[] inputs = new double[model.Layout.Width];
    private readonly double[] results = new double[Rows.Width];
    private IBlockFunction?[] functions = [];
    private double[] totals = [];

    /// <summary>Writes a state's inputs, and returns the scale of its values.</summary>
    public static double Describe(ControlModel model, bool plain, State state, Span<double> inputs)
    {
        if (!plain)
            return model.Describe(state, inputs);
        state.CopyTo(inputs);
        return 1;
    }

    public void Begin(IBlockFunction?[] byMode, double[] sums) => (functions, totals) = (byMode, sums);

    /// <summary>Adds weight × the function of the state to a total, at the latest in <see cref="Finish"/>. False if the mode has none.</summary>
    public bool Add(State state, ReadOnlySpan<double> more, int slot, double weight)
    {
        if ((uint)state.Mode >= waiting.Length)
            throw model.Refuse(state, $"the mode is {state.Mode}, but the problem has {waiting.Length} mode(s).");
        if (functions[state.Mode] is null)
            return false;
        Waiting queue = waiting[state.Mode] ??= new Waiting(inputs.Length + extras);
        int column = queue.Count++;
        (queue.Slots[column], queue.Weights[column]) = (slot, weight * Describe(model, plain, state, inputs));
        for (int row = 0; row < inputs.Length; row++)
            queue.Rows[row][column] = (float)inputs[row];
        for (int row = 0; row < extras; row++)
            queue.Rows[inputs.Length + row][column] = (float)more[row];
        if (queue.Count == Rows.Width)
            Flush(state.Mode);
        return true;
    }

    public void Finish()
    {
        for (int mode = 0; mode < waiting.Length; mode++)
            Flush(mode);
    }

    private void Flush(int mode)
    {
        if (waiting[mode] is not { Count: > 0 } queue)
            return;
        functions[mode]!.Evaluate(queue.Rows, results.AsSpan(0, queue.Count));
        for (int i = 0; i < queue.Count; i++)
            totals[queue.Slots[i]] += queue.Weights[i] * results[i];
        queue.Count = 0;
    }

    private sealed class Waiting(int rows)
    {
        public readonly Rows Rows = new(rows);
        public readonly int[] Slots = new int[Rows.Width];
        public readonly double[] Weights = new double[Rows.Width];
        public int Count;
    }
}
