using System.Numerics.Tensors;

namespace DeepLsmc.Numerics;

/// <summary>A Monte Carlo estimate.</summary>
/// <param name="Value">The mean.</param>
/// <param name="StandardError">The standard deviation of that mean.</param>
public readonly record struct Estimate(double Value, double StandardError);

/// <summary>
/// The means of independent groups of paths, one group per column of the blocks. Their spread gives a standard error,
/// also for differences between runs on common random numbers, in memory that does not grow with the paths.
/// </summary>
internal sealed class Replicates(double[] means)
{
    private readonly double[] means = means;

    public Estimate Estimate
    {
        get
        {
            // Centred on the first group, so that a certain value comes back exactly, with an error of zero.
            double[] offsets = [.. means.Select(mean => mean - means[0])];
            double error = TensorPrimitives.StdDev<double>(offsets) / Math.Sqrt(means.Length - 1);
            return new Estimate(means[0] + offsets.Average(), error);
        }
    }

    /// <summary>From the sums by column over <paramref name="blocks"/> blocks.</summary>
    public static Replicates FromColumnSums(ReadOnlySpan<double> sums, int blocks)
    {
        var means = new double[Rows.Width];
        TensorPrimitives.Divide(sums[..Rows.Width], blocks, means);
        return new Replicates(means);
    }
}
