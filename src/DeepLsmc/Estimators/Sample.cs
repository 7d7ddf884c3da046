using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Independent observations to regress, stored by column.</summary>
public sealed class Sample
{
    private readonly float[][] columns;

    /// <summary>Copies observations.</summary>
    /// <param name="inputs">Shape [inputs][observations].</param>
    /// <param name="responses">Shape [observations].</param>
    public Sample(IReadOnlyList<float[]> inputs, float[] responses)
        : this(inputs.Count, inputs.Count + 1, responses.Length)
    {
        Count = responses.Length;
        for (int column = 0; column <= Inputs; column++)
        {
            float[] values = column < Inputs ? inputs[column] : responses;
            ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Count, nameof(inputs));
            values.CopyTo(columns[column], 0);
        }
    }

    /// <summary>Allocates the columns: the inputs, the response, and any that a caller keeps beside them.</summary>
    internal Sample(int inputs, int columnCount, int capacity)
    {
        Inputs = inputs;
        columns = [.. Enumerable.Range(0, columnCount).Select(_ => new float[Rows.BlocksFor(capacity) * Rows.Width])];
    }

    /// <summary>The number of observations.</summary>
    public int Count { get; internal set; }

    /// <summary>The number of inputs.</summary>
    public int Inputs { get; }

    /// <summary>Whether the inputs come from a bounded domain, so that no tail needs cutting.</summary>
    internal bool Bounded { get; init; }

    /// <summary>How many of the last inputs have tails all the same.</summary>
    internal int TailedInputs { get; init; }

    /// <summary>The response of every observation.</summary>
    public ReadOnlySpan<float> Responses => Column(Inputs);

    /// <summary>One input of every observation.</summary>
    public ReadOnlySpan<float> Input(int index) =>
        index < Inputs ? Column(index) : throw new ArgumentOutOfRangeException(nameof(index));

    /// <summary>The inputs and the response, and in a hedged sample the function's weight and the moves of its first inputs.</summary>
    internal static int Columns(int inputs, int moves) => inputs + 1 + (moves > 0 ? 1 + moves : 0);

    internal ReadOnlySpan<float> Column(int column) => columns[column].AsSpan(0, Count);

    /// <summary>A whole column, to fill.</summary>
    internal Span<float> Writable(int column) => columns[column];

    /// <summary>A block of one column. Past the end of the sample it holds finite leftovers.</summary>
    internal ReadOnlySpan<float> Block(int column, int block) => columns[column].AsSpan(block * Rows.Width, Rows.Width);

    /// <summary>Copies a block of consecutive columns.</summary>
    internal void Load(int firstColumn, int block, Rows rows)
    {
        for (int row = 0; row < rows.Count; row++)
            Block(firstColumn + row, block).CopyTo(rows[row]);
    }

    /// <summary>Refills the sample, in path order, with the paths on which <paramref name="keep"/> writes a positive number.</summary>
    /// <param name="blocks">The number of blocks of paths.</param>
    /// <param name="keep">Writes one row.</param>
    /// <param name="write">Writes a row per column.</param>
    /// <param name="workers">The threads.</param>
    internal void Collect(int blocks, BlockWriter keep, BlockWriter write, Workers workers)
    {
        var starts = new int[blocks + 1];
        workers.For(blocks, block => starts[block + 1] = Select(block, keep, stackalloc int[Rows.Width]));
        for (int block = 0; block < blocks; block++)
            starts[block + 1] += starts[block];
        Count = starts[blocks];
        workers.For(blocks, block =>
        {
            using var rows = new Scratch(columns.Length);
            write(block, rows.Rows);
            int count = starts[block + 1] - starts[block];
            Span<int> kept = stackalloc int[Rows.Width];
            if (count < Rows.Width)
                Select(block, keep, kept);
            for (int column = 0; column < columns.Length; column++)
            {
                Span<float> source = rows[column], destination = columns[column].AsSpan(starts[block], count);
                if (count == Rows.Width)
                    source.CopyTo(destination);
                else
                    Gather(source, kept, destination);
            }
        });
    }

    private static void Gather(Span<float> source, Span<int> paths, Span<float> destination)
    {
        for (int i = 0; i < destination.Length; i++)
            destination[i] = source[paths[i]];
    }

    private static int Select(int block, BlockWriter keep, Span<int> kept)
    {
        using var scratch = new Scratch(1);
        keep(block, scratch.Rows);
        Span<float> flags = scratch[0];
        if (TensorPrimitives.Min<float>(flags) > 0)
            return flags.Length;
        int count = 0;
        for (int p = 0; p < flags.Length; p++)
        {
            kept[count] = p;
            count += flags[p] > 0 ? 1 : 0;
        }

        return count;
    }
}
