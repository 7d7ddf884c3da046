using System.Numerics.Tensors;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Backward induction for one lognormal price on a fine grid in its logarithm, with the spot at the centre. It shares
/// no code with the library.
/// </summary>
internal sealed class LogGrid(double spot, double growth, double volatility, double maturity)
{
    private const int Half = 3000;

    public double Spacing { get; } = ((8 * volatility * Math.Sqrt(maturity)) + Math.Abs(growth * maturity)) / Half;

    public double[] Tabulate(Func<double, int, double> value) =>
        [.. Enumerable.Range(0, (2 * Half) + 1).Select(i => value(spot * Math.Exp((i - Half) * Spacing), i))];

    public static double AtSpot(double[] values) => values[Half];

    public double At(double[] values, double price)
    {
        double position = Math.Clamp(Half + (Math.Log(Math.Max(price, 1e-300) / spot) / Spacing), 0, (2 * Half) - 1);
        int left = (int)position;
        return values[left] + ((position - left) * (values[left + 1] - values[left]));
    }

    /// <summary>The undiscounted expectation of the values one period later.</summary>
    public double[] Expect(double[] values, double period)
    {
        double deviation = volatility * Math.Sqrt(period), drift = (growth * period) - (deviation * deviation / 2);
        int reach = (int)(((8 * deviation) + Math.Abs(drift)) / Spacing);
        double[] weights = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(j => Math.Exp(-Math.Pow(((j * Spacing) - drift) / deviation, 2) / 2))];
        double[] padded = [.. Enumerable.Repeat(values[0], reach), .. values, .. Enumerable.Repeat(values[^1], reach)];
        double total = weights.Sum();
        return [.. values.Select((_, i) => TensorPrimitives.Dot<double>(weights, padded.AsSpan(i, weights.Length)) / total)];
    }
}
