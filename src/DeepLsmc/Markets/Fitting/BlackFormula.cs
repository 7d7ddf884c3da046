using MathNet.Numerics;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// Black's time value, which a call and a put share, and its inverse. The moneyness is log(F/K), the deviation is σ·√T, and
/// time values are in <see cref="Forward.Unit"/>.
/// </summary>
internal static class BlackFormula
{
    private const double LargestDeviation = 100;
    private const int MostIterations = 100;

    public static double TimeValue(double moneyness, double deviation)
    {
        double distance = Math.Abs(moneyness);
        double d = (distance / deviation) - (deviation / 2);
        double growth = Math.Exp(distance / 2);
        return (NormalTail(d) / growth) - (NormalTail(d + deviation) * growth);
    }

    /// <summary>By Newton's steps on the log of the time value, kept in a bracket.</summary>
    /// <param name="moneyness">log(F/K).</param>
    /// <param name="timeValue">Above 0.</param>
    /// <param name="guess">A deviation to start from.</param>
    public static double Deviation(double moneyness, double timeValue, double guess)
    {
        double low = 0;
        double high = LargestDeviation;
        double deviation = guess;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double value = TimeValue(moneyness, deviation);
            if (value < timeValue)
                low = deviation;
            else
                high = deviation;
            double ratio = moneyness / deviation;
            double vega = Math.Exp((-ratio * ratio / 2) - (deviation * deviation / 8)) / Constants.Sqrt2Pi;
            double next = deviation + (Math.Log(timeValue / value) * value / vega);
            if (Math.Abs(next - deviation) < 1e-8 * deviation)
                return next;
            deviation = next > low && next < high ? next : Math.Min(2 * deviation, (low + high) / 2);
        }

        return deviation;
    }

    private static double NormalTail(double x) => SpecialFunctions.Erfc(x / Constants.Sqrt2) / 2;
}
