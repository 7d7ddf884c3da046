using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Support;

/// <summary>Assertions in standard errors. Each caps the error too, so that noise cannot pass.</summary>
internal static class Near
{
    // About one false alarm in 16,000 seeds.
    public const double Errors = 4;

    public static void Equal(double exact, Estimate estimate, double largestError, double bias = 0)
    {
        Assert.InRange(estimate.StandardError, 0, largestError);
        double reach = (Errors * estimate.StandardError) + bias;
        Assert.InRange(estimate.Value, exact - reach, exact + reach);
    }

    /// <summary>Two estimates of one figure. The cap is on the error of their difference.</summary>
    public static void Equal(Estimate expected, Estimate actual, double largestError, double bias = 0) => Equal(
        expected.Value, new(actual.Value, double.Hypot(expected.StandardError, actual.StandardError)), largestError, bias);

    /// <summary>The bounds enclose the exact value; the policy loses at most <paramref name="loss"/>, and the dual adds at most <paramref name="excess"/>.</summary>
    public static void Bounds(double exact, ValuationResult result, double largestError, double loss, double excess)
    {
        Estimate upper = result.UpperBound.Value;
        double rounding = 1e-6 * Math.Abs(exact);
        Assert.InRange(result.StandardError, 0, largestError);
        Assert.InRange(result.Value, exact - loss - (Errors * result.StandardError), exact + rounding + (Errors * result.StandardError));
        Assert.InRange(upper.Value, exact - rounding - (Errors * upper.StandardError), exact + excess);
    }

    public static Estimate Mean(IReadOnlyCollection<double> values)
    {
        double mean = values.Average();
        return new(mean, Math.Sqrt(values.Sum(x => (x - mean) * (x - mean)) / values.Count / (values.Count - 1)));
    }
}
