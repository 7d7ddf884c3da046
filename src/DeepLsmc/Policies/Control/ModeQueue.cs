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

    /// <summary>Queues each run of consecutive states that share a mode.</summary>
    private void Enqueue(StateBlock states, int first, Span<double> weights, int firstSlot, ref int? unfitted)
    {
        Span<int> modes = states.Modes.Slice(first, weights.Length);
        for (int start = 0, end; start < modes.Length; start = end)
        {
            int mode = modes[start];
            end = start + 1;
            if (end < modes.Length && modes[end] == mode)
                end = modes[start..].IndexOfAnyExcept(mode) is >= 0 and int length ? start + length : modes.Length;
            if ((uint)mode >= waiting.Length)
                throw model.Scalar.Refuse(
                    states[first + start], $"the mode is {mode}, but the problem has {waiting.Length} mode(s).");
            if (functions[mode] is not null)
                EnqueueRun(mode, weights[..end], start, firstSlot + first);
            else if (weights[start..end].IndexOfAnyExcept(0) is >= 0 and int lane)
                unfitted = first + start + lane;
        }
    }

    private unsafe void EnqueueRun(int mode, Span<double> weights, int start, int firstSlot)
    {
        Waiting queue = waiting[mode] ??= new Waiting(inputs.Count);
        fixed (int* slots = queue.Slots)
        fixed (double* queued = queue.Weights, weight = weights)
        fixed (float* source = &inputs.First, destination = &queue.Rows.First)
        {
            for (nint lane = start; lane < weights.Length;)
            {
                // A state of no weight is written too, and then overwritten: that is faster than a branch.
                nint before = queue.Count;
                nint count = before;
                for (nint end = Math.Min(weights.Length, lane + Rows.Width - before); lane < end; lane++)
                {
                    slots[count] = firstSlot + (int)lane;
                    queued[count] = weight[lane];
                    destination[count] = source[lane];
                    count += ((long*)weight)[lane] << 1 != 0 ? 1 : 0;
                }

                for (nint row = Rows.Stride, rowsEnd = inputs.Count * Rows.Stride; row < rowsEnd; row += Rows.Stride)
                {
                    for (nint column = before; column < count; column++)
                        destination[row + column] = source[row + slots[column] - firstSlot];
                }

                queue.Count = (int)count;
                if (count == Rows.Width)
                    Flush(mode);
            }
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
