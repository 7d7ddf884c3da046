using System.Numerics;
using System.Runtime.Intrinsics;

namespace DeepLsmc.Numerics;

/// <summary>Sums of products of rows: single precision within a block, double across blocks.</summary>
internal static unsafe class Gram
{
    /// <summary>Path counts must be multiples of this; pad with zeros.</summary>
    public const int Granule = 16;

    private const int Tile = 3;

    /// <summary>The side of the square that holds the sums of <paramref name="rows"/> rows: whole tiles.</summary>
    public static int Side(int rows) => (rows + Tile - 1) / Tile * Tile;

    /// <summary><c>sums[i·Side + j] += Σₚ rows[i][p]·rows[j][p]</c> for j ≤ i. The other entries are left undefined.</summary>
    public static void Accumulate(Rows rows, int paths, Span<double> sums)
    {
        if (Vector512.IsHardwareAccelerated)
            Accumulate<WideLanes, Vector512<float>>(rows, paths, sums);
        else
            Accumulate<PortableLanes, Vector<float>>(rows, paths, sums);
    }

    internal static void Accumulate<T, TVector>(Rows rows, int paths, Span<double> sums)
        where T : ILanes<TVector>
        where TVector : struct
    {
        int last = rows.Count - 1, side = Side(rows.Count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(paths, Rows.Width);
        fixed (float* x = &rows.First)
        fixed (double* total = sums[..(side * side)])
        {
            for (int i = 0; i <= last; i += Tile)
            {
                float* a0 = x + (i * Rows.Stride);
                float* a1 = x + (Math.Min(i + 1, last) * Rows.Stride), a2 = x + (Math.Min(i + 2, last) * Rows.Stride);
                for (int j = 0; j <= i; j += Tile)
                {
                    float* b0 = x + (j * Rows.Stride);
                    float* b1 = x + (Math.Min(j + 1, last) * Rows.Stride), b2 = x + (Math.Min(j + 2, last) * Rows.Stride);
                    TVector c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
                    TVector c20 = default, c21 = default, c22 = default;
                    for (nint p = 0; p < paths; p += T.Count)
                    {
                        TVector v0 = T.Load(b0 + p), v1 = T.Load(b1 + p), v2 = T.Load(b2 + p), u = T.Load(a0 + p);
                        (c00, c01, c02) = (T.MultiplyAdd(u, v0, c00), T.MultiplyAdd(u, v1, c01), T.MultiplyAdd(u, v2, c02));
                        u = T.Load(a1 + p);
                        (c10, c11, c12) = (T.MultiplyAdd(u, v0, c10), T.MultiplyAdd(u, v1, c11), T.MultiplyAdd(u, v2, c12));
                        u = T.Load(a2 + p);
                        (c20, c21, c22) = (T.MultiplyAdd(u, v0, c20), T.MultiplyAdd(u, v1, c21), T.MultiplyAdd(u, v2, c22));
                    }

                    double* s0 = total + (i * side) + j, s1 = s0 + side, s2 = s1 + side;
                    (s0[0], s0[1], s0[2]) = (s0[0] + T.Sum(c00), s0[1] + T.Sum(c01), s0[2] + T.Sum(c02));
                    (s1[0], s1[1], s1[2]) = (s1[0] + T.Sum(c10), s1[1] + T.Sum(c11), s1[2] + T.Sum(c12));
                    (s2[0], s2[1], s2[2]) = (s2[0] + T.Sum(c20), s2[1] + T.Sum(c21), s2[2] + T.Sum(c22));
                }
            }
        }
    }
}
