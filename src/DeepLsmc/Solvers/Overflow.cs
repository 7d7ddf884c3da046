using System.Numerics.Tensors;

namespace DeepLsmc.Solvers;

internal static class Overflow
{
    /// <summary>Stops the run if any value is infinite or NaN.</summary>
    public static void Check(ReadOnlySpan<double> values, int date, string what)
    {
        if (!double.IsFinite(TensorPrimitives.Sum(values)))
        {
            throw new NumericalException(
                $"On date {date}, {what} is not finite. The rates or the volatility may be too large for so long a maturity.");
        }
    }
}
