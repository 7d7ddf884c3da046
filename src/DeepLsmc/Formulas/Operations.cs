using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Formulas;

/// <summary>Writes a function of two rows. One of a single argument ignores the second.</summary>
internal delegate void RowKernel(Span<float> first, Span<float> second, Span<float> output);

/// <summary>An operator or a function, on numbers that all paths share and on rows of paths.</summary>
internal sealed record Operation(Func<double, double, double> OnNumbers, RowKernel OnRows);

/// <summary>
/// The operations of the language. True is 1, and any number but 0 counts as true. What is no number spreads to the result,
/// unless the other side of an "and" or an "or" settles it.
/// </summary>
internal static class Operations
{
    // Shared numbers this close count as equal, so that t % 0.2 == 0 and t == 1 / 12 hold on the dates that they name.
    private const double RelativeRounding = 1e-9;

    public static readonly Dictionary<string, Operation> Unary = new()
    {
        ["-"] = new((x, _) => -x, (x, _, y) => TensorPrimitives.Negate(x, y)),
        ["not"] = new((x, _) => Truth(x == 0, x), (x, _, y) => Map<Not>(x, x, y)),
        ["abs"] = new((x, _) => Math.Abs(x), (x, _, y) => TensorPrimitives.Abs(x, y)),
        ["exp"] = new((x, _) => Math.Exp(x), (x, _, y) => TensorPrimitives.Exp(x, y)),
        ["log"] = new((x, _) => Math.Log(x), (x, _, y) => TensorPrimitives.Log(x, y)),
        ["sqrt"] = new((x, _) => Math.Sqrt(x), (x, _, y) => TensorPrimitives.Sqrt(x, y)),
        ["floor"] = new((x, _) => Floor(x), (x, _, y) => TensorPrimitives.Floor(x, y)),
    };

    public static readonly Dictionary<string, Operation> Binary = new()
    {
        ["+"] = new((a, b) => a + b, (a, b, y) => TensorPrimitives.Add(a, b, y)),
        ["-"] = new((a, b) => a - b, (a, b, y) => TensorPrimitives.Subtract(a, b, y)),
        ["*"] = new((a, b) => a * b, (a, b, y) => TensorPrimitives.Multiply(a, b, y)),
        ["/"] = new((a, b) => a / b, (a, b, y) => TensorPrimitives.Divide(a, b, y)),
        ["%"] = new(RemainderOf, Map<Remainder>),
        ["^"] = new((a, b) => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : Math.Pow(a, b), Power),
        ["min"] = new(Math.Min, (a, b, y) => TensorPrimitives.Min(a, b, y)),
        ["max"] = new(Math.Max, (a, b, y) => TensorPrimitives.Max(a, b, y)),
        ["<"] = new((a, b) => Truth(a < b && !Same(a, b), a, b), Map<Below>),
        [">"] = new((a, b) => Truth(a > b && !Same(a, b), a, b), (a, b, y) => Map<Below>(b, a, y)),
        ["<="] = new((a, b) => Truth(a < b || Same(a, b), a, b), Map<AtMost>),
        [">="] = new((a, b) => Truth(a > b || Same(a, b), a, b), (a, b, y) => Map<AtMost>(b, a, y)),
        ["=="] = new((a, b) => Truth(Same(a, b), a, b), Map<Equal>),
        ["!="] = new((a, b) => Truth(!Same(a, b), a, b), Map<Unequal>),
        ["and"] = new((a, b) => a == 0 || b == 0 ? 0 : Truth(true, a, b), Map<And>),
        ["or"] = new((a, b) => Math.Abs(a) > 0 || Math.Abs(b) > 0 ? 1 : Truth(false, a, b), Map<Or>),
    };

    private interface ILaneFunction
    {
        static abstract Vector<float> Of(Vector<float> a, Vector<float> b);
    }

    public static double Choose(double condition, double whenTrue, double whenFalse) =>
        double.IsNaN(condition) ? condition : condition != 0 ? whenTrue : whenFalse;

    /// <summary>The branch that a path does not take has no effect on it, whatever it holds.</summary>
    public static void Choose(Span<float> conditions, Span<float> whenTrue, Span<float> whenFalse, Span<float> output)
    {
        Span<Vector<float>> condition = conditions.Vectors();
        Span<Vector<float>> yes = whenTrue.Vectors();
        Span<Vector<float>> no = whenFalse.Vectors();
        Span<Vector<float>> result = output.Vectors();
        for (int v = 0; v < result.Length; v++)
            result[v] = Vector.ConditionalSelect(IsZero(condition[v]), no[v], yes[v]) | Vector.IsNaN(condition[v]);
    }

    private static bool Same(double a, double b) =>
        a == b || Math.Abs(a - b) < RelativeRounding * Math.Min(Math.Abs(a), Math.Abs(b));

    private static double Floor(double x) => Same(x, Math.Round(x)) ? Math.Round(x) : Math.Floor(x);

    private static double RemainderOf(double a, double b)
    {
        double whole = b * Floor(a / b);
        return Same(a, whole) && double.IsFinite(a) ? 0 : a - whole;
    }

    private static double Truth(bool holds, double a, double b = 0) =>
        double.IsNaN(a) || double.IsNaN(b) ? double.NaN : holds ? 1 : 0;

    /// <summary>All bits set is no number.</summary>
    private static Vector<float> Truth(Vector<int> holds, Vector<float> a, Vector<float> b) =>
        Vector<float>.One.Where(holds) | Vector.IsNaN(a) | Vector.IsNaN(b);

    private static Vector<int> IsZero(Vector<float> x) => Vector.Equals(x, Vector<float>.Zero);

    private static void Power(Span<float> bases, Span<float> exponents, Span<float> output)
    {
        if (!exponents.ContainsAnyExcept(2f))
        {
            TensorPrimitives.Multiply(bases, bases, output);
            return;
        }

        for (int path = 0; path < output.Length; path++)
        {
            bool noNumber = float.IsNaN(bases[path]) || float.IsNaN(exponents[path]);
            output[path] = noNumber ? float.NaN : MathF.Pow(bases[path], exponents[path]);
        }
    }

    private static void Map<TFunction>(Span<float> first, Span<float> second, Span<float> output)
        where TFunction : struct, ILaneFunction
    {
        Span<Vector<float>> a = first.Vectors();
        Span<Vector<float>> b = second.Vectors();
        Span<Vector<float>> result = output.Vectors();
        for (int v = 0; v < result.Length; v++)
            result[v] = TFunction.Of(a[v], b[v]);
    }

    private readonly struct Remainder : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => a - (b * Vector.Floor(a / b));
    }

    private readonly struct Below : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Truth(Vector.LessThan(a, b), a, b);
    }

    private readonly struct AtMost : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Truth(Vector.LessThanOrEqual(a, b), a, b);
    }

    private readonly struct Equal : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Truth(Vector.Equals(a, b), a, b);
    }

    private readonly struct Unequal : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Truth(~Vector.Equals(a, b), a, b);
    }

    private readonly struct Not : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Truth(IsZero(a), a, b);
    }

    private readonly struct And : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) =>
            Truth(Vector<int>.AllBitsSet, a, b).Where(~(IsZero(a) | IsZero(b)));
    }

    private readonly struct Or : ILaneFunction
    {
        public static Vector<float> Of(Vector<float> a, Vector<float> b) => Vector.ConditionalSelect(
            Vector.Abs(a).AboveZero() | Vector.Abs(b).AboveZero(), Vector<float>.One, Truth(Vector<int>.Zero, a, b));
    }
}
