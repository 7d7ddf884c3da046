using System.Numerics;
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

    /// <param name="coefficients">Shape [terms, knots].</param>
    /// <param name="knots">From 2 to <see cref="MostKnots"/>.</param>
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
