using DeepLsmc.Numerics;
using TorchSharp;
using static TorchSharp.torch;

namespace DeepLsmc.Estimators.Networks;

/// <summary>The training part of a sample as tensors, each small enough for a thread's cache. They are reused by every date.</summary>
/// <param name="columns">Rows of each tensor.</param>
/// <param name="blocksPerShard">Blocks of observations in each.</param>
/// <param name="device">Gets a copy of each, unless it is the processor.</param>
internal sealed class Shards(int columns, int blocksPerShard, torch.Device device) : IDisposable
{
    private readonly List<(Memory<float> Values, Tensor Tensor)> store = [];
    private readonly List<Tensor> filled = [];

    public IReadOnlyList<Tensor> Tensors => filled;

    /// <summary>Takes the first <paramref name="count"/> observations from <paramref name="write"/>.</summary>
    public void Fill(int count, BlockWriter write, Workers workers)
    {
        int length = blocksPerShard * Rows.Width;
        ReleaseViews();
        while (store.Count * length < count)
        {
            // Aligned alike in every run: the matrix library's rounding depends on the alignment.
            float[] values = GC.AllocateArray<float>((columns * length) + Rows.CacheLine, pinned: true);
            int first = Rows.FirstAligned(values);
            using Tensor vector = from_array(values), aligned = vector.narrow(0, first, columns * length);
            store.Add((values.AsMemory(first), aligned.view(columns, length).DetachFromDisposeScope()));
        }

        workers.For(Rows.BlocksFor(count), block =>
        {
            using var rows = new Scratch(columns);
            write(block, rows.Rows);
            Span<float> values = store[block / blocksPerShard].Values.Span[(block % blocksPerShard * Rows.Width)..];
            for (int column = 0; column < columns; column++)
                rows[column].CopyTo(values[(column * length)..]);
        });
        using DisposeScope scope = NewDisposeScope();
        for (int start = 0; start < count; start += length)
            filled.Add(store[filled.Count].Tensor.narrow(1, 0, Math.Min(length, count - start)).to(device).DetachFromDisposeScope());
    }

    public void Dispose()
    {
        ReleaseViews();
        store.ForEach(shard => shard.Tensor.Dispose());
    }

    private void ReleaseViews()
    {
        filled.ForEach(view => view.Dispose());
        filled.Clear();
    }
}
