using System.Numerics;
using System.Runtime.CompilerServices;
using static DeepLsmc.Numerics.VectorMath;

namespace DeepLsmc.Numerics;

/// <summary>Turns rows of random bits, in place, into variates. Both maps increase with the bits as an unsigned number.</summary>
internal static class Variates
{
    /// <summary>Midpoints of 2²³ equal cells of (0, 1).</summary>
    public static void ToUniform(Span<float> row)
    {
        foreach (ref Vector<float> x in row.Vectors())
            x = (Vector.ConvertToSingle(Vector.AsVectorInt32(x) >>> 9) + 0.5f) * (1f / (1 << 23));
    }

    /// <summary>
    /// Standard normals by inversion, with the single-precision polynomials of Giles, "Approximating the erfinv function".
    /// Complemented bits give exactly the negated variate. The tails end near 5.4.
    /// </summary>
    public static void ToNormal(Span<float> row)
    {
        foreach (ref Vector<float> bits in row.Vectors())
        {
            Vector<int> cell = (Vector.AsVectorInt32(bits) >>> 8) - new Vector<int>(1 << 23);
            Vector<float> x = (Vector.ConvertToSingle(cell) + 0.5f) * (1f / (1 << 23));
            Vector<float> w = -Vector.Log((1f - x) * (1f + x));
            Vector<float> ratio = Centre(w - 2.5f);
            Vector<int> inTail = (w - 5f).AboveZero();
            if (inTail != Vector<int>.Zero)
                ratio = Vector.ConditionalSelect(inTail, Tail(Vector.SquareRoot(w.AtLeast(0)) - 3f), ratio);
            bits = ratio * x * 1.41421356f;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Centre(Vector<float> w)
    {
        Vector<float> p = MultiplyAdd(new Vector<float>(2.81022636e-08f), w, 3.43273939e-07f);
        p = MultiplyAdd(MultiplyAdd(MultiplyAdd(p, w, -3.5233877e-06f), w, -4.39150654e-06f), w, 0.00021858087f);
        p = MultiplyAdd(MultiplyAdd(MultiplyAdd(p, w, -0.00125372503f), w, -0.00417768164f), w, 0.246640727f);
        return MultiplyAdd(p, w, 1.50140941f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Tail(Vector<float> w)
    {
        Vector<float> p = MultiplyAdd(new Vector<float>(-0.000200214257f), w, 0.000100950558f);
        p = MultiplyAdd(MultiplyAdd(MultiplyAdd(p, w, 0.00134934322f), w, -0.00367342844f), w, 0.00573950773f);
        p = MultiplyAdd(MultiplyAdd(MultiplyAdd(p, w, -0.0076224613f), w, 0.00943887047f), w, 1.00167406f);
        return MultiplyAdd(p, w, 2.83297682f);
    }
}
