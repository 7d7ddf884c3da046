using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>A scenario that stands for the ranks from one up to before another, with their share of all its group's.</summary>
internal readonly record struct Stratum(int Scenario, double Weight, int Rank, int From, int To);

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

    // A rank is near the quantile's within those of the shorter side, over this.
    private const int NearDivisor = 20;

    private readonly double[] sorted;
    private readonly int[] order;
    private readonly int rank;

    /// <param name="losses">By scenario.</param>
    /// <param name="level">α.</param>
    /// <param name="groups">Scenarios are independent unless they are equal modulo this, which divides their number.</param>
    public LossTail(double[] losses, double level, int groups)
    {
        sorted = [.. losses];
        order = [.. Enumerable.Range(0, losses.Length)];
        Array.Sort(sorted, order);
        rank = (int)Math.Ceiling((level * losses.Length) - 1e-6) - 1;

        // One over the density, measured over so many ranks on each side.
        int window = Math.Max(FewestBeyond / 2, Side / 4);
        double sparsity = (sorted[rank + window] - sorted[rank - window]) * sorted.Length / (2 * window);
        double quantile = sorted[rank];
        Estimate beyond = GroupMean(losses, groups, loss => loss > quantile ? 1 : 0);
        Estimate excess = GroupMean(losses, groups, loss => Math.Max(loss - quantile, 0) / (1 - level));
        ValueAtRisk = new Estimate(quantile, Math.Max(beyond.StandardError, 0.5 / losses.Length) * sparsity);
        ExpectedShortfall = new Estimate(quantile + excess.Value, excess.StandardError);
    }

    public Estimate ValueAtRisk { get; }

    public Estimate ExpectedShortfall { get; }

    /// <summary>The number of scenarios past the quantile.</summary>
    public int Beyond => sorted.Length - 1 - rank;

    /// <summary>In increasing order.</summary>
    public ReadOnlySpan<double> Losses => sorted;

    /// <summary>The lesser change in the loss from the quantile to where half, or twice, as many scenarios lie beyond.</summary>
    public double Scale => Math.Min(sorted[rank + (Side / 2)] - sorted[rank], sorted[rank] - sorted[rank - Side]);

    private int Side => Math.Min(rank, Beyond);

    /// <summary>Up to so many scenarios close to the quantile, evenly on both sides.</summary>
    public Stratum[] Near(int count)
    {
        int half = Math.Max(Side / NearDivisor, Math.Min(count, Side) / 2);
        return Stratify(rank + half, (2 * half) + 1, count, share => share, start: 0.5);
    }

    /// <summary>Up to so many scenarios below a rank, for all the ranks there. Their runs grow geometrically downward.</summary>
    public Stratum[] Below(int end, int count)
    {
        double ratio = (double)NearDivisor * end / Side;
        return Stratify(end - 1, end, count, share => (Math.Pow(1 + ratio, share) - 1) / ratio, start: 0.5);
    }

    /// <summary>Up to so many scenarios past the quantile. They crowd toward the worst, where a fit errs most.</summary>
    /// <param name="count">The most.</param>
    /// <param name="seed">Picks the places within the strata.</param>
    public Stratum[] Past(int count, long seed) =>
        Stratify(sorted.Length - 1, Beyond, count, share => share * share, start: (uint)seed * Golden);

    public static Estimate GroupMean(ReadOnlySpan<double> values, int groups, Func<double, double> map)
    {
        var sums = new double[groups];
        for (int scenario = 0; scenario < values.Length; scenario++)
            sums[scenario % groups] += map(values[scenario]);
        TensorPrimitives.Multiply(sums, (double)groups / values.Length, sums);
        return new Replicates(sums).Estimate;
    }

    /// <summary>Cuts so many ranks, from one downward, into runs that end at way(k/count) of the way, from 0 to 1.</summary>
    private Stratum[] Stratify(int top, int length, int most, Func<double, double> way, double start)
    {
        int count = Math.Min(most, length);
        int EndOf(int run) => run == count ? length : run + (int)((length - count) * way((double)run / count));
        return [.. Enumerable.Range(0, count).Select(run =>
        {
            int size = EndOf(run + 1) - EndOf(run);
            int place = (int)((start + (run * Golden)) % 1 * size);
            int end = top + 1 - EndOf(run);
            return new Stratum(order[end - 1 - place], (double)size / length, end - 1 - place, end - size, end);
        })];
    }
}
