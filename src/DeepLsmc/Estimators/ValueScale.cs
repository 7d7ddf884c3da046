using System.Numerics.Tensors;

namespace DeepLsmc.Estimators;

/// <summary>The scale on which values are regressed.</summary>
public enum ResponseTransform
{
    /// <summary>The values themselves.</summary>
    None,

    /// <summary>The logarithm of their size.</summary>
    Log,

    /// <summary>The amount whose utility they are. The problem must state its <c>UtilityExponent</c>.</summary>
    InverseUtility,
}

/// <summary>How a transform is undone. The mean of a transformed value is not the transform of the mean.</summary>
public enum BiasCorrection
{
    /// <summary>By its inverse alone, which ignores risk.</summary>
    None,

    /// <summary>By the mean of its inverse over the residuals (Duan's smearing estimate).</summary>
    Smearing,

    /// <summary>The same, with the residuals scaled by a quadratic fit of their size (Andréasson and Shevchenko).</summary>
    Heteroskedastic,
}

/// <summary>An increasing map of values v: ±ln x, or ±x^(1/γ), of the positive size x = sign·v/unit + shift.</summary>
/// <param name="Exponent">γ, or 0 for the logarithm.</param>
/// <param name="Sign">That of the mean value.</param>
/// <param name="Unit">The mean size.</param>
/// <param name="Shift">Zero unless some values lie at or beyond zero.</param>
/// <param name="Least">The smallest power in the sample. The inverse stops there, as it is singular at zero.</param>
internal sealed record ValueScale(double Exponent, double Sign, double Unit, double Shift, double Least)
{
    private const double Clearance = 0.1;

    private double Direction => Exponent < 0 ? -Sign : Sign;

    public static ValueScale Of(ReadOnlySpan<double> values, double exponent)
    {
        double mean = TensorPrimitives.Average(values), sign = mean < 0 ? -1 : 1, unit = Math.Max(Math.Abs(mean), 1e-300);
        double a = sign * TensorPrimitives.Min(values) / unit, b = sign * TensorPrimitives.Max(values) / unit;
        double shift = Math.Min(a, b) > 0 ? 0 : Clearance - Math.Min(a, b);
        return new(exponent, sign, unit, shift, exponent == 0 ? 0 : Math.Min(Math.Pow(a + shift, 1 / exponent), Math.Pow(b + shift, 1 / exponent)));
    }

    public static ValueScale Restore(Weights weights) => new(
        weights.GetDouble("exponent"), weights.GetDouble("sign"), weights.GetDouble("unit"), weights.GetDouble("shift"), weights.GetDouble("least"));

    public Weights Export() =>
        new Weights().AddDouble("exponent", Exponent).AddDouble("sign", Sign).AddDouble("unit", Unit).AddDouble("shift", Shift).AddDouble("least", Least);

    public double Apply(double value)
    {
        double size = (Sign * value / Unit) + Shift;
        return Direction * (Exponent == 0 ? Math.Log(size) : Math.Pow(size, 1 / Exponent));
    }

    /// <summary>Turns transformed values back, in place.</summary>
    public void Undo(Span<double> values)
    {
        TensorPrimitives.Multiply(values, Direction, values);
        if (Exponent != 0)
        {
            TensorPrimitives.Max(values, Least / 2, values);
            TensorPrimitives.Log(values, values);
            TensorPrimitives.Multiply(values, Exponent, values);
        }

        TensorPrimitives.Exp(values, values);
        TensorPrimitives.Subtract(values, Shift, values);
        TensorPrimitives.Multiply(values, Sign * Unit, values);
    }
}
