using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers;

/// <summary>A scenario that stands for a run of neighbouring ranks, with that run's share of all the runs.</summary>
internal readonly record struct Stratum(int Scenario, double Weight);

/// <summary>
/// The quantile q of equally likely losses L at a level α, and their expected shortfall q + E(L − q)⁺/(1 − α). Their errors are
/// those of the scenarios' sampling, from the spread of the mean of 1(L > q) and of (L − q)⁺ over independent groups.
/// </summary>
internal sealed class LossTail
{
    /// <summary>With fewer scenarios on either side of the quantile, its error cannot be told.</summary>
    public const int FewestBeyond = 10;

    // The fractional part of the golden ratio, whose multiples spread evenly.
    private const double Golden = 0.6180339887498949;

    private readonly double[] sorted;
    private readonly int[] order;
    private readonly int rank;

    // The ranks on each side over which the density is measured.
    private readonly int window;

    /// <param name="losses">By scenario.</param>
    /// <param name="level">α.</param>
    /// <param name="groups">Scenarios are independent unless they are equal modulo this, which divides their number.</param>
    public LossTail(double[] losses, double level, int groups)
    {
        sorted = [.. losses];
        order = [.. Enumerable.Range(0, losses.Length)];
        Array.Sort(sorted, order);
        Level = level;
        rank = (int)Math.Ceiling((level * losses.Length) - 1e-6) - 1;
        window = Math.Max(FewestBeyond / 2, Side / 4);
        double quantile = sorted[rank];
        Estimate beyond = GroupMean(losses, groups, loss => loss > quantile ? 1 : 0);
        Estimate excess = GroupMean(losses, groups, loss => Math.Max(loss - quantile, 0) / (1 - level));
        ValueAtRisk = new Estimate(quantile, Math.Max(beyond.StandardError, 0.5 / losses.Length) * Sparsity(-window, window));
        ExpectedShortfall = new Estimate(quantile + excess.Value, excess.StandardError);
    }

    public double Level { get; }

    public Estimate ValueAtRisk { get; }

    public Estimate ExpectedShortfall { get; }

    /// <summary>The number of scenarios past the quantile.</summary>
    public int Beyond => sorted.Length - 1 - rank;

    private int Side => Math.Min(rank, Beyond);

    /// <summary>Up to so many scenarios close to the quantile, evenly on both sides.</summary>
    public Stratum[] Near(int count)
    {
        int half = Math.Max(Side / 20, Math.Min(count, Side) / 2);
        return Stratify(rank + half, (2 * half) + 1, count, power: 1, start: 0.5);
    }

    /// <summary>Up to so many scenarios past the quantile. They crowd toward the worst, where a fit errs most.</summary>
    /// <param name="count">The most.</param>
    /// <param name="seed">Picks the places within the strata.</param>
    public Stratum[] Past(int count, long seed) =>
        Stratify(sorted.Length - 1, Beyond, count, power: 2, start: (uint)seed * Golden);

    /// <summary>
    /// What independent errors of variance s² in the losses add to the quantile, −s²·f′/(2f), and to the expected shortfall,
    /// s²·f/(2(1 − α)), with f the density there. See Gordy and Juneja, "Nested simulation in portfolio risk measurement".
    /// </summary>
    public (double ValueAtRisk, double ExpectedShortfall) Blur(double variance)
    {
        if (!(variance > 0))
            return (0, 0);

        // Where the losses have an atom, the expansion fails, and the errors' own tail is all that there is.
        double most = 2 * Math.Sqrt(variance);
        double below = Sparsity(-window, 0);
        double above = Sparsity(0, window);
        double decay = Math.Log(above / below) / ((sorted[rank + window] - sorted[rank - window]) / 2);
        return (
            double.IsNaN(decay) ? most : Math.Clamp(variance * decay / 2, -most, most),
            Math.Min(variance / (2 * (1 - Level) * Sparsity(-window, window)), most));
    }

    public static Estimate GroupMean(ReadOnlySpan<double> values, int groups, Func<double, double> map)
    {
        var sums = new double[groups];
        for (int scenario = 0; scenario < values.Length; scenario++)
            sums[scenario % groups] += map(values[scenario]);
        TensorPrimitives.Multiply(sums, (double)groups / values.Length, sums);
        return new Replicates(sums).Estimate;
    }

    /// <summary>One over the density, between two ranks counted from the quantile's.</summary>
    private double Sparsity(int from, int to) => (sorted[rank + to] - sorted[rank + from]) * sorted.Length / (to - from);

    /// <summary>Cuts so many ranks, from one downward, into runs that end at (k/count)^power of the way.</summary>
    private Stratum[] Stratify(int top, int length, int most, int power, double start)
    {
        int count = Math.Min(most, length);
        int EndOf(int run) => run + (int)((length - count) * Math.Pow((double)run / count, power));
        return [.. Enumerable.Range(0, count).Select(run =>
        {
            int size = EndOf(run + 1) - EndOf(run);
            int place = (int)((start + (run * Golden)) % 1 * size);
            return new Stratum(order[top - EndOf(run) - place], (double)size / length);
        })];
    }
}
