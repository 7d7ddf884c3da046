using System.Buffers;
using System.Numerics;

namespace DeepLsmc.Numerics;

/// <summary>
/// The normal equations of a <see cref="HatSeries"/>. An observation touches two knots only, so sorting observations by
/// cell leaves one small dense product per cell: the cost does not grow with the knots.
/// </summary>
/// <param name="count">Observations.</param>
/// <param name="knots">Knots of the series.</param>
/// <param name="terms">Terms of the series.</param>
/// <param name="responses">Responses, each of which gets a series of its own.</param>
/// <param name="locate">Writes a block's positions to its first row.</param>
/// <param name="write">Writes a block's terms and responses.</param>
internal sealed class HatMoments(int count, int knots, int terms, int responses, BlockWriter locate, BlockWriter write)
{
    // Enough to give each cell a long run, few enough to stay in the second-level cache.
    private const int BlocksPerChunk = 16;
    private const int Chunk = BlocksPerChunk * Rows.Width;
    private const int SortedStride = Chunk + ((HatSeries.MostKnots + 1) * Gram.Granule);

    /// <summary>The side of a cell's sums, whose rows are the left knot's terms, the right knot's, and the responses.</summary>
    public int Side { get; } = Gram.Side((2 * terms) + responses);

    /// <summary>Fills <paramref name="sums"/>, of shape [knots − 1, Side, Side].</summary>
    public void Accumulate(Span<double> sums, Workers workers) =>
        workers.Sum((Rows.BlocksFor(count) + BlocksPerChunk - 1) / BlocksPerChunk, grain: 4, sums, () => AddChunks);

    private void AddChunks(int from, int to, Span<double> sums)
    {
        float[] sorted = ArrayPool<float>.Shared.Rent((terms + responses + 1) * SortedStride);
        Span<int> starts = stackalloc int[knots], ends = stackalloc int[knots], slots = stackalloc int[Chunk];
        for (int chunk = from; chunk < to; chunk++)
        {
            Span<int> used = slots[..Math.Min(Chunk, count - (chunk * Chunk))];
            AssignSlots(chunk * BlocksPerChunk, used, starts, ends, sorted.AsSpan((terms + responses) * SortedStride));
            Scatter(chunk * BlocksPerChunk, used, sorted);
            for (int cell = 0; cell < knots - 1; cell++)
            {
                for (int start = starts[cell]; start < ends[cell]; start += Rows.Width)
                    AddRun(sorted.AsSpan(start), Math.Min(Rows.Width, ends[cell] - start), sums[(cell * Side * Side)..]);
            }
        }

        ArrayPool<float>.Shared.Return(sorted);
    }

    /// <summary>A counting sort: gives each observation a slot in its cell's run, and stores its place within the cell.</summary>
    private void AssignSlots(int firstBlock, Span<int> slots, Span<int> starts, Span<int> ends, Span<float> fractions)
    {
        using var positions = new Scratch(BlocksPerChunk);
        ends.Clear();
        for (int block = 0; block * Rows.Width < slots.Length; block++)
        {
            locate(firstBlock + block, positions.Rows.Slice(block, 1));
            Span<float> x = positions[block];
            Span<int> cells = BlockOf(slots, block);
            for (int p = 0; p < cells.Length; p++)
                ends[cells[p] = HatSeries.Cell(x[p], knots)]++;
        }

        for (int cell = 0, next = 0; cell < knots - 1; cell++)
        {
            int size = ends[cell];
            starts[cell] = ends[cell] = next;
            next += RoundUp(size);
        }

        for (int block = 0; block * Rows.Width < slots.Length; block++)
        {
            Span<float> x = positions[block];
            Span<int> cells = BlockOf(slots, block);
            for (int p = 0; p < cells.Length; p++)
            {
                int cell = cells[p];
                fractions[cells[p] = ends[cell]++] = x[p] - cell;
            }
        }
    }

    private unsafe void Scatter(int firstBlock, Span<int> slots, float[] sorted)
    {
        using var scratch = new Scratch(terms + responses);
        for (int block = 0; block * Rows.Width < slots.Length; block++)
        {
            write(firstBlock + block, scratch.Rows);
            Span<int> places = BlockOf(slots, block);
            for (int row = 0; row < terms + responses; row += 2)
            {
                int other = Math.Min(row + 1, terms + responses - 1);
                fixed (float* from0 = scratch[row], to0 = &sorted[row * SortedStride])
                fixed (float* from1 = scratch[other], to1 = &sorted[other * SortedStride])
                {
                    for (int p = 0; p < places.Length; p++)
                    {
                        nint place = places[p];
                        to0[place] = from0[p];
                        to1[place] = from1[p];
                    }
                }
            }
        }
    }

    private void AddRun(Span<float> sorted, int length, Span<double> sums)
    {
        int padded = RoundUp(length);
        for (int row = 0; length < padded && row <= terms + responses; row++)
            sorted.Slice((row * SortedStride) + length, padded - length).Clear();
        using var scratch = new Scratch((2 * terms) + responses);
        Span<Vector<float>> fraction = sorted.Slice((terms + responses) * SortedStride, padded).Vectors();
        for (int term = 0; term < terms; term++)
        {
            Span<Vector<float>> z = sorted.Slice(term * SortedStride, padded).Vectors();
            Span<Vector<float>> left = scratch.Rows.Vectors(term), right = scratch.Rows.Vectors(terms + term);
            for (int v = 0; v < z.Length; v++)
                left[v] = z[v] - (right[v] = z[v] * fraction[v]);
        }

        for (int response = 0; response < responses; response++)
            sorted.Slice((terms + response) * SortedStride, padded).CopyTo(scratch[(2 * terms) + response]);
        Gram.Accumulate(scratch.Rows, padded, sums);
    }

    private static Span<int> BlockOf(Span<int> slots, int block) =>
        slots[(block * Rows.Width)..Math.Min(slots.Length, (block + 1) * Rows.Width)];

    private static int RoundUp(int length) => (length + Gram.Granule - 1) / Gram.Granule * Gram.Granule;
}
