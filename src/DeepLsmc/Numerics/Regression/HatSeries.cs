using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace DeepLsmc.Numerics;

/// <summary>
/// Σⱼ cⱼ(x)·termⱼ, where each coefficient is piecewise linear in a position x, with knots at 0, 1, …, knots − 1.
/// </summary>
internal sealed class HatSeries
{
    public const int MostKnots = 128;

    /// <summary>Up to here two AVX-512 registers hold a term's coefficients, so a look-up is one permutation.</summary>
    public const int FastKnots = 32;

    // [term, FastKnots]; the knots past the last repeat it. Empty if there are more.
    private readonly float[] table;

    // [cell, term rounded up to a pair, 2]: the value at the cell's left knot, and the rise to its right one. Made on first use.
    private float[]? byCell;

    /// <param name="coefficients">Shape [terms, knots].</param>
    /// <param name="knots">At least 2. A fit has at most <see cref="MostKnots"/>.</param>
    public HatSeries(float[] coefficients, int knots)
    {
        (Coefficients, Knots, Terms) = (coefficients, knots, coefficients.Length / knots);
        table = new float[knots <= FastKnots ? Terms * FastKnots : 0];
        for (int i = 0; i < table.Length; i++)
            table[i] = coefficients[(i / FastKnots * knots) + Math.Min(i % FastKnots, knots - 1)];
    }

    public float[] Coefficients { get; }

    public int Knots { get; }

    public int Terms { get; }

    /// <summary>The cell of a position in [0, knots − 1].</summary>
    public static int Cell(float position, int knots) => Math.Clamp(float.ConvertToIntegerNative<int>(position), 0, knots - 2);

    public void Evaluate(ReadOnlySpan<float> positions, Rows terms, Span<float> output)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(terms.Count, Terms, nameof(terms));
        if (Avx512F.IsSupported && Knots <= FastKnots)
            EvaluateByPermutation(positions, terms, output);
        else if (Avx2.IsSupported && Fma.IsSupported)
            EvaluateByTransposition(positions, terms, output);
        else
            EvaluatePortably(positions, terms, output);
    }

    internal void EvaluatePortably(ReadOnlySpan<float> positions, Rows terms, Span<float> output)
    {
        Span<int> cells = stackalloc int[Rows.Width];
        using var scratch = new Scratch(3);
        Span<float> fraction = scratch[0], left = scratch[1], right = scratch[2];
        for (int p = 0; p < cells.Length; p++)
            fraction[p] = positions[p] - (cells[p] = Cell(positions[p], Knots));
        output.Clear();
        for (int term = 0; term < Terms; term++)
        {
            ReadOnlySpan<float> knots = Coefficients.AsSpan(term * Knots, Knots);
            for (int p = 0; p < cells.Length; p++)
                (left[p], right[p]) = (knots[cells[p]], knots[cells[p] + 1]);
            Span<Vector<float>> sum = output.Vectors(), z = terms.Vectors(term);
            Span<Vector<float>> t = fraction.Vectors(), a = left.Vectors(), b = right.Vectors();
            for (int v = 0; v < sum.Length; v++)
                sum[v] += z[v] * (a[v] + (t[v] * (b[v] - a[v])));
        }
    }

    /// <summary>
    /// Each of eight paths loads four numbers of its own cell, for two terms, and a transposition turns them into four vectors.
    /// That is faster than gathering.
    /// </summary>
    internal unsafe void EvaluateByTransposition(ReadOnlySpan<float> positions, Rows terms, Span<float> output)
    {
        int rowLength = 4 * ((Terms + 1) / 2);
        int* offsets = stackalloc int[Rows.Width];
        fixed (float* rows = byCell ??= ByCell(rowLength), first = &terms.First)
        fixed (float* x = positions[..Rows.Width], sum = output[..Rows.Width])
        {
            for (int p = 0; p < Rows.Width; p += 8)
                (CellsOf(Vector256.Load(x + p)) * rowLength).Store(offsets + p);
            for (int p = 0; p < Rows.Width; p += 8)
            {
                Vector256<float> level = default;
                Vector256<float> rise = default;
                int* at = offsets + p;
                for (int term = 0; term < Terms; term += 2)
                {
                    float* pair = rows + (2 * term);
                    Vector256<float> a = LoadHalves(pair + at[0], pair + at[4]);
                    Vector256<float> b = LoadHalves(pair + at[1], pair + at[5]);
                    Vector256<float> c = LoadHalves(pair + at[2], pair + at[6]);
                    Vector256<float> d = LoadHalves(pair + at[3], pair + at[7]);
                    AddTerm(Avx.UnpackLow(a, b), Avx.UnpackLow(c, d), first + (term * Rows.Stride) + p, ref level, ref rise);
                    if (term + 1 < Terms)
                        AddTerm(
                            Avx.UnpackHigh(a, b), Avx.UnpackHigh(c, d), first + ((term + 1) * Rows.Stride) + p,
                            ref level, ref rise);
                }

                Vector256<float> place = Vector256.Load(x + p);
                Fma.MultiplyAdd(place - Vector256.ConvertToSingle(CellsOf(place)), rise, level).Store(sum + p);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<float> LoadHalves(float* lower, float* upper) =>
        Avx.InsertVector128(Vector128.Load(lower).ToVector256Unsafe(), Vector128.Load(upper), 1);

    /// <summary>In each half, the vectors hold two paths' levels and then their rises.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void AddTerm(
        Vector256<float> early, Vector256<float> late, float* term, ref Vector256<float> level, ref Vector256<float> rise)
    {
        Vector256<float> z = Vector256.Load(term);
        level = Fma.MultiplyAdd(z, Avx.Shuffle(early, late, 0b01_00_01_00), level);
        rise = Fma.MultiplyAdd(z, Avx.Shuffle(early, late, 0b11_10_11_10), rise);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<int> CellsOf(Vector256<float> positions) =>
        Vector256.Clamp(Vector256.ConvertToInt32Native(positions), Vector256<int>.Zero, Vector256.Create(Knots - 2));

    private float[] ByCell(int rowLength)
    {
        var rows = new float[(Knots - 1) * rowLength];
        for (int term = 0; term < Terms; term++)
        {
            ReadOnlySpan<float> knots = Coefficients.AsSpan(term * Knots, Knots);
            for (int cell = 0; cell < Knots - 1; cell++)
            {
                rows[(cell * rowLength) + (2 * term)] = knots[cell];
                rows[(cell * rowLength) + (2 * term) + 1] = knots[cell + 1] - knots[cell];
            }
        }

        return rows;
    }

    private unsafe void EvaluateByPermutation(ReadOnlySpan<float> positions, Rows terms, Span<float> output)
    {
        fixed (float* knots = table, first = &terms.First)
        {
            for (int p = 0; p < Rows.Width; p += 16)
            {
                Vector512<float> x = Vector512.Create(positions[p..]), left = default, right = default;
                Vector512<int> cell = Vector512.Min(Vector512.ConvertToInt32Native(x), Vector512.Create(Knots - 2));
                Vector512<int> next = cell + Vector512<int>.One;
                for (int term = 0; term < Terms; term++)
                {
                    Vector512<float> low = Vector512.Load(knots + (term * FastKnots));
                    Vector512<float> high = Vector512.Load(knots + (term * FastKnots) + 16);
                    Vector512<float> z = Vector512.Load(first + (term * Rows.Stride) + p);
                    left = Avx512F.FusedMultiplyAdd(z, Avx512F.PermuteVar16x32x2(low, cell, high), left);
                    right = Avx512F.FusedMultiplyAdd(z, Avx512F.PermuteVar16x32x2(low, next, high), right);
                }

                (left + ((x - Vector512.ConvertToSingle(cell)) * (right - left))).CopyTo(output[p..]);
            }
        }
    }
}
