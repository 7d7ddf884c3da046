using System.Numerics.Tensors;

namespace DeepLsmc.Numerics;

/// <summary>A Monte Carlo estimate.</summary>
/// <param name="Value">The mean.</param>
/// <param name="StandardError">The standard deviation of that mean.</param>
public readonly record struct Estimate(double Value, double StandardError);

/// <summary>Single precision leaves a share of a figure in doubt, which is all its error where a control is exact.</summary>
internal static class Rounding
{
    private const double Share = 1e-6;

    public static Estimate AddedTo(Estimate figure) =>
        figure with { StandardError = double.Hypot(figure.StandardError, Share * figure.Value) };
}

/// <summary>
/// The means of independent groups of paths, each made of the same columns of every block. Their spread gives a standard error,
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

    public static Replicates operator +(Replicates left, Replicates right) => new([.. left.means.Zip(right.means, (a, b) => a + b)]);

    public static Replicates operator +(Replicates left, double right) => new([.. left.means.Select(mean => mean + right)]);

    public static Replicates operator -(Replicates left, Replicates right) => left + (-1 * right);

    public static Replicates operator *(double factor, Replicates right) => new([.. right.means.Select(mean => factor * mean)]);

    /// <summary>A value without noise.</summary>
    public static Replicates Certain(double value) => new([value, value]);

    /// <summary>From the sums by column over <paramref name="blocks"/> blocks that start with <paramref name="draw"/>.</summary>
    public static Replicates FromColumnSums(ReadOnlySpan<double> sums, int blocks, Draw draw)
    {
        int paths = draw.Paths(blocks);
        if (paths % draw.Columns != 0)
            return Ragged(sums[..Rows.Width].ToArray(), paths);
        var means = new double[draw.Groups];
        for (int column = 0; column < draw.Columns; column++)
            means[column % means.Length] += sums[column] / blocks * means.Length / draw.Columns;
        return new Replicates(means);
    }

    /// <summary>Of the two means.</summary>
    public double Covariance(Replicates other) =>
        MathNet.Numerics.Statistics.ArrayStatistics.Covariance(means, other.means) / means.Length;

    /// <summary>These, or the certain value <paramref name="floor"/> if their mean is below it.</summary>
    public Replicates AtLeast(double? floor) => floor >= Estimate.Value ? new([.. means.Select(_ => floor.Value)]) : this;

    /// <summary>The first columns hold one path more. Each gives the mean of all, plus its own deviations.</summary>
    private static Replicates Ragged(double[] sums, int paths)
    {
        double mean = sums.Sum() / paths;
        int PathsIn(int column) => (paths - column + Rows.Width - 1) / Rows.Width;
        return new([.. sums.Select((sum, column) => mean + ((sum - (PathsIn(column) * mean)) * Rows.Width / paths))]);
    }
}
