using System.Numerics;
using System.Runtime.CompilerServices;
using DeepLsmc.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Paths = System.Numerics.Vector<float>;

namespace DeepLsmc.Programs;

/// <summary>The <see cref="Operations"/> on a vector of paths. All bits set is no number.</summary>
internal static class Lanes
{
    // Up to this share, four terms of a series give the log of what is left in single precision, and far sooner.
    private const float LargestInSeries = 0.3f;

    [MethodImpl(AggressiveInlining)]
    public static Paths Choose(Paths condition, Paths whenTrue, Paths whenFalse) =>
        Vector.ConditionalSelect(IsZero(condition), whenFalse, whenTrue) | Vector.IsNaN(condition);

    [MethodImpl(AggressiveInlining)]
    public static Paths Remainder(Paths a, Paths b) => a - (b * Vector.Floor(a / b));

    [MethodImpl(AggressiveInlining)]
    public static Paths Min(Paths a, Paths b) => Vector.ConditionalSelect(Vector.LessThan(a, b), a, b) | Vector.IsNaN(a);

    [MethodImpl(AggressiveInlining)]
    public static Paths Max(Paths a, Paths b) => Vector.ConditionalSelect(Vector.GreaterThan(a, b), a, b) | Vector.IsNaN(a);

    [MethodImpl(AggressiveInlining)]
    public static Paths Below(Paths a, Paths b) => Truth(Vector.LessThan(a, b), a, b);

    [MethodImpl(AggressiveInlining)]
    public static Paths AtMost(Paths a, Paths b) => Truth(Vector.LessThanOrEqual(a, b), a, b);

    [MethodImpl(AggressiveInlining)]
    public static Paths Equal(Paths a, Paths b) => Truth(Vector.Equals(a, b), a, b);

    [MethodImpl(AggressiveInlining)]
    public static Paths And(Paths a, Paths b) => Truth(Vector<int>.AllBitsSet, a, b).Where(~(IsZero(a) | IsZero(b)));

    [MethodImpl(AggressiveInlining)]
    public static Paths Or(Paths a, Paths b) =>
        Vector.ConditionalSelect(Vector.Abs(a).AboveZero() | Vector.Abs(b).AboveZero(), Paths.One, Truth(Vector<int>.Zero, a, b));

    [MethodImpl(AggressiveInlining)]
    public static Paths Not(Paths x, Paths _) => Paths.One.Where(IsZero(x)) | Vector.IsNaN(x);

    [MethodImpl(AggressiveInlining)]
    public static Paths Negate(Paths x, Paths _) => -x;

    [MethodImpl(AggressiveInlining)]
    public static Paths Abs(Paths x, Paths _) => Vector.Abs(x);

    [MethodImpl(AggressiveInlining)]
    public static Paths Plus(Paths x, Paths _) => Vector.AndNot(x, Vector.LessThan<float>(x, Paths.Zero));

    public static Paths Exp(Paths x, Paths _) => Vector.Exp(x);

    [MethodImpl(NoInlining)]
    public static Paths Log(Paths x, Paths _) => Vector.Log(x);

    [MethodImpl(AggressiveInlining)]
    public static Paths Sqrt(Paths x, Paths _) => Vector.SquareRoot(x);

    [MethodImpl(AggressiveInlining)]
    public static Paths Floor(Paths x, Paths _) => Vector.Floor(x);

    public static Paths Round(Paths x, Paths _) => Vector.Round(x, MidpointRounding.AwayFromZero);

    /// <summary>Abramowitz and Stegun, "Handbook of Mathematical Functions", 26.2.17. It is off by less than 10⁻⁷.</summary>
    public static Paths NormalCdf(Paths x, Paths _)
    {
        Paths t = 1f / (1f + (0.2316419f * Vector.Abs(x)));
        Paths series = new(1.330274429f);
        foreach (float coefficient in (ReadOnlySpan<float>)[-1.821255978f, 1.781477937f, -0.356563782f, 0.319381530f])
            series = VectorMath.MultiplyAdd(series, t, coefficient);
        Paths tail = 0.39894228f * Vector.Exp(-0.5f * x * x) * series * t;
        return Vector.ConditionalSelect(x.AboveZero(), 1f - tail, tail);
    }

    public static Paths Power(Paths bases, Paths exponents)
    {
        if (exponents == new Paths(2))
            return bases * bases;
        Span<float> powers = stackalloc float[Paths.Count];
        for (int lane = 0; lane < powers.Length; lane++)
            powers[lane] = MathF.Pow(bases[lane], exponents[lane]);
        return new Paths(powers) | Vector.IsNaN(bases) | Vector.IsNaN(exponents);
    }

    [MethodImpl(AggressiveInlining)]
    public static Paths Decrement(Paths share, Paths periods)
    {
        // With z = q/(2 − q), −log(1 − q) = 2·(z + z³/3 + z⁵/5 + …).
        Paths z = share / (2f - share);
        Paths square = z * z;
        Paths series = VectorMath.MultiplyAdd(VectorMath.MultiplyAdd(new(1f / 7), square, 1f / 5), square, 1f / 3);
        Paths log = -2 * z * VectorMath.MultiplyAdd(series, square, 1);
        if (Vector.GreaterThanAny(share, new Paths(LargestInSeries)))
            log = Vector.ConditionalSelect((share - LargestInSeries).AboveZero(), Log(1f - share, default), log);
        return -VectorMath.ExpM1(periods * log) | Vector.AsVectorSingle(Vector.LessThan(share, Paths.Zero));
    }

    [MethodImpl(AggressiveInlining)]
    public static Paths Position(Paths index, Paths length) => Vector.MinNative(index, length)
        | Vector.AsVectorSingle(~(Vector.Equals(index, Vector.Floor(index)) & index.AboveZero()));

    [MethodImpl(AggressiveInlining)]
    public static Paths Fault(Paths x, Paths code) => code & Vector.IsNaN(x - x);

    [MethodImpl(AggressiveInlining)]
    private static Vector<int> IsZero(Paths x) => Vector.Equals(x, Paths.Zero);

    [MethodImpl(AggressiveInlining)]
    private static Paths Truth(Vector<int> holds, Paths a, Paths b) => Paths.One.Where(holds) | Vector.IsNaN(a) | Vector.IsNaN(b);
}
