using System.Numerics;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Programs;

/// <summary>A function of two arguments, or of one that is given twice.</summary>
/// <param name="onNumbers">For numbers that all paths share.</param>
/// <param name="onLanes">For a vector of paths. A static method, which the emitted code calls.</param>
internal sealed class Operation(Func<double, double, double> onNumbers, Func<Vector<float>, Vector<float>, Vector<float>> onLanes)
{
    public Func<double, double, double> OnNumbers => onNumbers;

    public Delegate OnLanes => onLanes;
}

/// <summary>
/// The operations of programs. True is 1, and any number but 0 counts as true. What is no number spreads to the result, unless
/// the other side of an "and" or an "or" settles it.
/// </summary>
internal static class Operations
{
    // Shared numbers this close count as equal, so that t % 0.2 == 0 and t == 1 / 12 hold on the dates that they name.
    private const double RelativeRounding = 1e-9;

    public static readonly Operation Add = new((a, b) => a + b, Vector.Add);
    public static readonly Operation Subtract = new((a, b) => a - b, Vector.Subtract);
    public static readonly Operation Multiply = new((a, b) => a * b, Vector.Multiply);
    public static readonly Operation Divide = new((a, b) => a / b, Vector.Divide);
    public static readonly Operation Remainder = new(RemainderOf, Lanes.Remainder);
    public static readonly Operation Power = new((a, b) => IsNaN(a, b) ? double.NaN : Math.Pow(a, b), Lanes.Power);
    public static readonly Operation Min = new(Math.Min, Lanes.Min);
    public static readonly Operation Max = new(Math.Max, Lanes.Max);
    public static readonly Operation Below = new((a, b) => Truth(a < b && !Same(a, b), a, b), Lanes.Below);
    public static readonly Operation AtMost = new((a, b) => Truth(a < b || Same(a, b), a, b), Lanes.AtMost);
    public static readonly Operation Equal = new((a, b) => Truth(Same(a, b), a, b), Lanes.Equal);
    public static readonly Operation And = new((a, b) => a == 0 || b == 0 ? 0 : Truth(true, a, b), Lanes.And);
    public static readonly Operation Or = new((a, b) => Math.Abs(a) > 0 || Math.Abs(b) > 0 ? 1 : Truth(false, a, b), Lanes.Or);
    public static readonly Operation Not = new((x, _) => Truth(x == 0, x, x), Lanes.Not);
    public static readonly Operation Negate = new((x, _) => -x, Lanes.Negate);
    public static readonly Operation Abs = new((x, _) => Math.Abs(x), Lanes.Abs);
    public static readonly Operation Plus = new((x, _) => Math.Max(x, 0), Lanes.Plus);
    public static readonly Operation Exp = new((x, _) => Math.Exp(x), Lanes.Exp);
    public static readonly Operation Log = new((x, _) => Math.Log(x), Lanes.Log);
    public static readonly Operation Sqrt = new((x, _) => Math.Sqrt(x), Lanes.Sqrt);
    public static readonly Operation Floor = new((x, _) => FloorOf(x), Lanes.Floor);
    public static readonly Operation Round = new((x, _) => Math.CopySign(FloorOf(Math.Abs(x) + 0.5), x), Lanes.Round);
    public static readonly Operation NormalCdf = new((x, _) => Normal.CDF(0, 1, x), Lanes.NormalCdf);

    /// <summary>1 − (1 − a)^b, for a from 0 to 1; no number for a negative one.</summary>
    public static readonly Operation Decrement = new((a, b) => a < 0 ? double.NaN : 1 - Math.Pow(1 - a, b), Lanes.Decrement);

    /// <summary>The index a into a list of length b, or b past its end. No number unless a is whole and at least 1.</summary>
    public static readonly Operation Position = new(PositionOf, Lanes.Position);

    /// <summary>b where a is infinite or no number, and 0 elsewhere.</summary>
    public static readonly Operation Fault = new((a, b) => double.IsFinite(a) ? 0 : b, Lanes.Fault);

    private static bool IsNaN(double a, double b) => double.IsNaN(a) || double.IsNaN(b);

    private static bool Same(double a, double b) =>
        a == b || Math.Abs(a - b) < RelativeRounding * Math.Min(Math.Abs(a), Math.Abs(b));

    private static double FloorOf(double x) => Same(x, Math.Round(x)) ? Math.Round(x) : Math.Floor(x);

    private static double RemainderOf(double a, double b)
    {
        double whole = b * FloorOf(a / b);
        return Same(a, whole) && double.IsFinite(a) ? 0 : a - whole;
    }

    private static double PositionOf(double index, double length) =>
        Math.Round(index) is >= 1 and var whole && Same(index, whole) ? Math.Min(whole, length) : double.NaN;

    private static double Truth(bool holds, double a, double b) => IsNaN(a, b) ? double.NaN : holds ? 1 : 0;
}
