using System.Numerics;
using System.Runtime.CompilerServices;

namespace DeepLsmc.Numerics;

/// <summary>A complex number in each lane of a vector.</summary>
internal readonly struct ComplexLanes(Vector<double> real, Vector<double> imaginary)
{
    public readonly Vector<double> Real = real;
    public readonly Vector<double> Imaginary = imaginary;

    public static int Count => Vector<double>.Count;

    public Complex this[int lane] => new(Real[lane], Imaginary[lane]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes x, ComplexLanes y) => new(x.Real + y.Real, x.Imaginary + y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(double x, ComplexLanes y) => new(x * y.Real, x * y.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes x, ComplexLanes y) =>
        new((x.Real * y.Real) - (x.Imaginary * y.Imaginary), (x.Real * y.Imaginary) + (x.Imaginary * y.Real));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator /(ComplexLanes x, ComplexLanes y)
    {
        Vector<double> inverse = Vector<double>.One / y.SquaredMagnitude();
        return x * new ComplexLanes(inverse * y.Real, -inverse * y.Imaginary);
    }

    /// <summary>The first <see cref="Count"/> numbers.</summary>
    public static ComplexLanes Load(ReadOnlySpan<Complex> numbers)
    {
        Vector<double> real = default;
        Vector<double> imaginary = default;
        for (int lane = 0; lane < Count; lane++)
        {
            real = real.WithElement(lane, numbers[lane].Real);
            imaginary = imaginary.WithElement(lane, numbers[lane].Imaginary);
        }

        return new(real, imaginary);
    }

    /// <summary>This plus weight × term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Plus(double weight, in ComplexLanes term) => new(
        Vector.MultiplyAddEstimate(new Vector<double>(weight), term.Real, Real),
        Vector.MultiplyAddEstimate(new Vector<double>(weight), term.Imaginary, Imaginary));

    /// <summary>The root with a real part that is not negative. No lane may be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Sqrt()
    {
        Vector<double> larger = Vector.SquareRoot(0.5 * (Vector.SquareRoot(SquaredMagnitude()) + Vector.Abs(Real)));
        Vector<double> smaller = 0.5 * Vector.Abs(Imaginary) / larger;
        Vector<long> left = Vector.LessThan(Real, Vector<double>.Zero);
        return new(
            Vector.ConditionalSelect(left, smaller, larger),
            Vector.CopySign(Vector.ConditionalSelect(left, larger, smaller), Imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> SquaredMagnitude() => (Real * Real) + (Imaginary * Imaginary);
}
