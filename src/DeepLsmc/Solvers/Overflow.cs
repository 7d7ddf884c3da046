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

    /// <summary>Gives a failing fit its date.</summary>
    public static T OnDate<T>(int date, Func<T> fit)
    {
        try
        {
            return fit();
        }
        catch (NumericalException error)
        {
            throw new NumericalException($"On date {date}, {error.Message}");
        }
    }
}
