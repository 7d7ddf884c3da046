using System.Runtime.CompilerServices;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>Gathers states by mode, so that each mode's function runs on full blocks, and adds the results to running totals.</summary>
/// <param name="model">Describes the states.</param>
/// <param name="plain">Whether to take the states as they are instead.</param>
/// <param name="extras">How many of the first rows of the noise are further inputs.</param>
internal sealed class ModeQueue(IBlockModel model, bool plain, int extras)
{
    private readonly int width = model.Scalar.Layout.Width;
    private readonly Waiting?[] waiting = new Waiting[model.Scalar.Layout.Modes];
    private readonly Rows inputs = new(model.Scalar.Layout.Width + extras);
    private readonly double[] scaled = new double[Rows.Width];
    private readonly double[] results = new double[Rows.Width];
    private IBlockFunction?[] functions = [];
    private double[] totals = [];

    /// <summary>As <see cref="IBlockModel.Describe"/>, or else with the entries as inputs and no scale.</summary>
    public static void Describe(IBlockModel model, bool plain, StateBlock states, int first, Span<double> weights, Rows inputs)
    {
        if (!plain)
        {
            model.Describe(states, first, weights, inputs);
            return;
        }

        Span<double> values = states.Values[(first * states.Width)..];
        for (int entry = 0; entry < states.Width; entry++)
        {
            Span<float> row = inputs[entry];
            for (int lane = 0; lane < weights.Length; lane++)
                row[lane] = (float)values[(lane * states.Width) + entry];
        }
    }

    public void Begin(IBlockFunction?[] byMode, double[] sums)
    {
        functions = byMode;
        totals = sums;
    }

    /// <summary>Adds weight × the function of each state to its total, at the latest in <see cref="Finish"/>.</summary>
    /// <param name="states">Those whose weight is zero are left out.</param>
    /// <param name="weights">One for each.</param>
    /// <param name="firstSlot">The total of the first; the others follow.</param>
    /// <param name="noise">Needed if there are further inputs.</param>
    /// <returns>A path whose mode has no function, and which was left out too; null if there is none.</returns>
    public int? Add(StateBlock states, ReadOnlySpan<double> weights, int firstSlot = 0, StepNoise? noise = null)
    {
        int? unfitted = null;
        for (int first = 0; first < states.Count; first += Rows.Width)
        {
            Span<double> part = scaled.AsSpan(0, Math.Min(Rows.Width, states.Count - first));
            weights.Slice(first, part.Length).CopyTo(part);
            Describe(model, plain, states, first, part, inputs);
            for (int extra = 0; extra < extras; extra++)
                noise![extra].Slice(first, part.Length).CopyTo(inputs[width + extra]);
            Enqueue(states, first, part, firstSlot, ref unfitted);
        }

        return unfitted;
    }

    public void Finish()
    {
        for (int mode = 0; mode < waiting.Length; mode++)
            Flush(mode);
    }

    private void Enqueue(StateBlock states, int first, Span<double> weights, int firstSlot, ref int? unfitted)
    {
        Span<int> modes = states.Modes.Slice(first, weights.Length);
        int rowsEnd = inputs.Count * Rows.Stride;
        for (int lane = 0; lane < modes.Length; lane++)
        {
            int mode = modes[lane];
            if ((uint)mode >= waiting.Length)
                throw model.Scalar.Refuse(states[first + lane], $"the mode is {mode}, but the problem has {waiting.Length} mode(s).");
            if (functions[mode] is null)
            {
                unfitted = weights[lane] == 0 ? unfitted : first + lane;
                continue;
            }

            // A state of no weight is written too, and then overwritten: that is faster than a branch.
            Waiting queue = waiting[mode] ??= new Waiting(inputs.Count);
            int column = queue.Count;
            queue.Slots[column] = firstSlot + first + lane;
            queue.Weights[column] = weights[lane];
            ref float from = ref Unsafe.Add(ref inputs.First, lane);
            ref float to = ref Unsafe.Add(ref queue.Rows.First, column);
            for (int offset = 0; offset < rowsEnd; offset += Rows.Stride)
                Unsafe.Add(ref to, offset) = Unsafe.Add(ref from, offset);
            queue.Count = column + (weights[lane] == 0 ? 0 : 1);
            if (queue.Count == Rows.Width)
                Flush(mode);
        }
    }

    private void Flush(int mode)
    {
        if (waiting[mode] is not { Count: > 0 } queue)
            return;
        Span<double> values = results.AsSpan(0, queue.Count);
        functions[mode]!.Evaluate(queue.Rows, values);
        Span<double> sums = totals;
        int[] slots = queue.Slots;
        double[] weights = queue.Weights;
        for (int column = 0; column < values.Length; column++)
            sums[slots[column]] += weights[column] * values[column];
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
