using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>A few contracts that pass over each stripe together, while it is in the cache. One per thread.</summary>
internal sealed class BookTile(Workers workers)
{
    public const int Size = 16;

    private readonly DynamicLapseKernel dynamic = new();

    public BookEntry[] Entries { get; } = [.. Enumerable.Range(0, Size).Select(_ => new BookEntry())];

    /// <summary>Takes each entry through those of the paths that it has not seen.</summary>
    public void Follow(BookEntry[] entries, PathSet paths)
    {
        for (int stripe = 0; stripe < paths.Stripes.Length; stripe++)
        {
            workers.ThrowIfCancelled();
            foreach (BookEntry entry in entries)
                entry.Follow(paths, stripe, dynamic);
        }

        foreach (BookEntry entry in entries)
            entry.Settle(paths);
    }
}
