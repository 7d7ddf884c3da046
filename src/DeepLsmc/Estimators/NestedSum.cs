using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// Sums a polynomial of many inputs without forming its terms. Terms that differ only in their last factor form a group, and
/// cost one multiply-add each.
/// </summary>
internal sealed class NestedSum
{
    // Vectors in flight, to hide the latency of a multiply-add.
    private const int Lanes = 4;

    private readonly float constant;
    private readonly Group[] groups;

    public NestedSum(ChebyshevBasis basis, float[] coefficients)
    {
        int[] OffsetsOf(int[] term) => [.. term.Index().Where(power => power.Item > 0)
            .Select(power => basis.RowOf(power.Index, power.Item) * Rows.Stride)];
        (int[] Offsets, float Coefficient)[] terms = [.. basis.Degrees.Select(OffsetsOf).Zip(coefficients)];
        constant = terms.Where(term => term.Offsets.Length == 0).Sum(term => term.Coefficient);
        groups = [.. terms.Where(term => term.Offsets.Length > 0)
            .GroupBy(term => string.Join(',', term.Offsets[..^1]))
            .Select(group => new Group(
                group.First().Offsets[..^1], [.. group.Select(term => (term.Offsets[^1], term.Coefficient))]))];
    }

    /// <param name="factors">As <see cref="ChebyshevBasis.WriteFactors"/> leaves them.</param>
    /// <param name="output">One row.</param>
    public unsafe void Evaluate(Rows factors, Span<float> output)
    {
        fixed (float* first = &factors.First, totals = output[..Rows.Width])
        {
            for (int path = 0; path < Rows.Width; path += Lanes * Vector<float>.Count)
                Evaluate(first + path, (Vector<float>*)(totals + path));
        }
    }

    private unsafe void Evaluate(float* first, Vector<float>* total)
    {
        new Span<Vector<float>>(total, Lanes).Fill(new Vector<float>(constant));
        foreach (Group group in groups)
        {
            Vector<float> a = default;
            Vector<float> b = default;
            Vector<float> c = default;
            Vector<float> d = default;
            foreach ((int offset, float coefficient) in group.Lasts)
            {
                var x = (Vector<float>*)(first + offset);
                var weight = new Vector<float>(coefficient);
                a = Vector.MultiplyAddEstimate(x[0], weight, a);
                b = Vector.MultiplyAddEstimate(x[1], weight, b);
                c = Vector.MultiplyAddEstimate(x[2], weight, c);
                d = Vector.MultiplyAddEstimate(x[3], weight, d);
            }

            foreach (int offset in group.Shared)
            {
                var x = (Vector<float>*)(first + offset);
                a *= x[0];
                b *= x[1];
                c *= x[2];
                d *= x[3];
            }

            total[0] += a;
            total[1] += b;
            total[2] += c;
            total[3] += d;
        }
    }

    /// <summary>Factors are given by the offsets of their rows, in floats.</summary>
    private readonly record struct Group(int[] Shared, (int Offset, float Coefficient)[] Lasts);
}
