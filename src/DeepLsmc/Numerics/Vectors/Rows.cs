using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// Quantities on one block of <see cref="Width"/> paths: a row per quantity, a column per path.
/// A copy or a slice of this struct views the same memory.
/// </summary>
public readonly struct Rows
{
    /// <summary>The number of paths in a block.</summary>
    public const int Width = 256;

    /// <summary>Floats from one row to the next. The padding keeps rows out of each other's cache sets.</summary>
    internal const int Stride = Width + CacheLine;

    internal const int CacheLine = 16;

    private readonly float[] data;
    private readonly int offset;

    /// <summary>Allocates rows of zeros, aligned for vector loads.</summary>
    public Rows(int count)
        : this(GC.AllocateArray<float>(Floats(count), pinned: true), count)
    {
    }

    private Rows(float[] pinned, int count)
        : this(pinned, FirstAligned(pinned), count)
    {
    }

    private Rows(float[] data, int offset, int count) => (this.data, this.offset, Count) = (data, offset, count);

    /// <summary>The number of rows.</summary>
    public int Count { get; }

    /// <summary>The first float, for kernels that pin it.</summary>
    internal ref float First => ref data[offset];

    /// <summary>Every row with its padding.</summary>
    internal Span<float> All => data.AsSpan(offset, Count * Stride);

    /// <summary>One quantity on every path of the block.</summary>
    public Span<float> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Count, nameof(row));
            return data.AsSpan(offset + (row * Stride), Width);
        }
    }

    /// <summary>One row as vectors of the machine's width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Vector<float>> Vectors(int row) => MemoryMarshal.Cast<float, Vector<float>>(this[row]);

    /// <summary>A view of some consecutive rows.</summary>
    public Rows Slice(int start, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)start, (uint)Count, nameof(start));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)(Count - start), nameof(count));
        return new Rows(data, offset + (start * Stride), count);
    }

    /// <summary>Copies every row to the first rows of <paramref name="destination"/>.</summary>
    public void CopyTo(Rows destination) => All.CopyTo(destination.All);

    /// <summary>Sets every row to zero.</summary>
    public void Clear() => All.Clear();

    /// <summary>Allocates many rows with arbitrary contents, without touching them.</summary>
    internal static Rows Uninitialised(int count) => new(HugePages.Allocate(Floats(count)), count);

    /// <summary>The first index of a pinned array that starts a cache line.</summary>
    internal static unsafe int FirstAligned(float[] pinned) =>
        (int)(-(nint)Unsafe.AsPointer(ref pinned[0]) / sizeof(float) & (CacheLine - 1));

    internal static long Bytes(long rows) => rows * Stride * sizeof(float);

    internal static int BlocksFor(int paths) => (int)((paths + (long)Width - 1) / Width);

    private static int Floats(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return checked((count * Stride) + CacheLine);
    }
}
