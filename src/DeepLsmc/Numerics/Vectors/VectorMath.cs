using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>What <see cref="Vector{T}"/> lacks for formulas to read as they do on paper.</summary>
internal static class VectorMath
{
    extension(Vector<float>)
    {
        public static Vector<float> operator +(Vector<float> left, float right) => left + new Vector<float>(right);

        public static Vector<float> operator +(float left, Vector<float> right) => new Vector<float>(left) + right;

        public static Vector<float> operator -(Vector<float> left, float right) => left - new Vector<float>(right);

        public static Vector<float> operator -(float left, Vector<float> right) => new Vector<float>(left) - right;

        public static Vector<float> operator /(float left, Vector<float> right) => new Vector<float>(left) / right;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<float>> Vectors(this Span<float> row) => MemoryMarshal.Cast<float, Vector<float>>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector<float>> Vectors(this ReadOnlySpan<float> row) =>
        MemoryMarshal.Cast<float, Vector<float>>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Vectors(this Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector<double>> Vectors(this ReadOnlySpan<double> row) =>
        MemoryMarshal.Cast<double, Vector<double>>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> AtLeast(this Vector<float> x, float low) => Vector.MaxNative(new Vector<float>(low), x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> AtMost(this Vector<float> x, float high) => Vector.MinNative(new Vector<float>(high), x);

    /// <summary>All bits set where <paramref name="x"/> is above zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> AboveZero(this Vector<float> x) => Vector.GreaterThan(x, Vector<float>.Zero);

    /// <summary><paramref name="x"/> where the mask is set, and zero elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Where(this Vector<float> x, Vector<int> mask) => x & Vector.AsVectorSingle(mask);

    /// <summary>a·b + c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> MultiplyAdd(Vector<float> a, Vector<float> b, float c) =>
        Vector.MultiplyAddEstimate(a, b, new Vector<float>(c));

    /// <summary>eˣ − 1. Near zero, <see cref="Vector.Exp(Vector{float})"/> is off by 10⁻⁷, always upward, which would add up over steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> ExpM1(Vector<float> x)
    {
        Vector<float> series = MultiplyAdd(MultiplyAdd(MultiplyAdd(new Vector<float>(1f / 5040), x, 1f / 720), x, 1f / 120), x, 1f / 24);
        series = x * MultiplyAdd(MultiplyAdd(MultiplyAdd(series, x, 1f / 6), x, 0.5f), x, 1);
        Vector<int> large = (Vector.Abs(x) - 0.35f).AboveZero();
        return large == Vector<int>.Zero ? series : Vector.ConditionalSelect(large, Vector.Exp(x) - 1f, series);
    }

    /// <summary>x/√(1 + x²): the real line onto (−1, 1), with slope 1 at zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Squash(Vector<float> x) => x / Vector.SquareRoot(MultiplyAdd(x, x, 1));
}
