using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>A stopping policy on paths that training never saw. Every figure is for going on at time 0.</summary>
internal sealed record TestPass
{
    /// <summary>With fewer paths that pay, neither the mean nor its standard error says much.</summary>
    public const int EnoughPaying = 30;

    private enum Total
    {
        Lower,
        Upper,
        Floor,
        Held,
        LossByDelay,
        LossByThinning,
        Paying,
        Squares,
        FourthPowers,
    }

    /// <summary>The policy's value.</summary>
    public required Replicates Lower { get; init; }

    /// <summary>The dual bound; null where there is no martingale.</summary>
    public required Replicates? Upper { get; init; }

    /// <summary>The issuer's dual bound; null where there is no issuer, or no martingale.</summary>
    public required Replicates? Floor { get; init; }

    /// <summary>The value of never stopping; null where it would need a hedge of its own.</summary>
    public required Replicates? Held { get; init; }

    /// <summary>
    /// What stopping at any time would add, by <see cref="DateLosses.ByDelay"/>; 0 unless the contract allows it.
    /// </summary>
    public required Replicates LossByDelay { get; init; }

    /// <summary>The same by <see cref="DateLosses.ByThinning"/>.</summary>
    public required Replicates LossByThinning { get; init; }

    /// <summary>The paths that pay anything. Counting ends once they are <see cref="EnoughPaying"/>.</summary>
    public required int Paying { get; init; }

    /// <summary>About how many paths carry the variance of their values x: (Σx²)² / Σx⁴. No number if all are 0.</summary>
    public required double Carrying { get; init; }

    /// <summary>By date, the share of all paths that stop on it.</summary>
    public required double[] StopShares { get; init; }

    public static TestPass Of(
        PathPlan plan, StoppingPolicy policy, Draw firstDraw, int blocks, Run run,
        SharedStops? shared = null, bool skipsHeld = false)
    {
        using Run.Clock clock = run.Time("pricing");
        Action report = run.Begin("Pricing", blocks);
        int firstCount = Enum.GetValues<Total>().Length * Rows.Width;
        var totals = new double[firstCount + plan.LastDate];
        run.Workers.Sum(blocks, grain: 4, totals, () =>
        {
            DateLosses? losses = plan.Problem.Contract.StopsAnyTime ? new DateLosses(plan) : null;
            var replay = new PolicyReplay(plan, policy) { SkipsStopped = losses is null, SkipsHeld = skipsHeld };
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    run.Workers.ThrowIfCancelled();
                    Draw draw = firstDraw with { Block = block };
                    if (shared is not null && replay.CanRepeat)
                        shared.Follow(replay, draw);
                    else
                        replay.Follow(draw);
                    draw.Tally(sums[..firstCount], rows => AddBlock(replay, losses, rows));
                    replay.CountStops(sums[firstCount..], draw.Columns);
                    report();
                }
            };
        });

        Replicates Mean(Total total) => Replicates.FromColumnSums(Row(totals, total), blocks, firstDraw);
        double Sum(Total total) => TensorPrimitives.Sum<double>(Row(totals, total)[..firstDraw.Columns]);
        bool riskNeutral = plan.Measure == Measure.RiskNeutral;
        return new TestPass
        {
            Lower = Mean(Total.Lower),
            Upper = riskNeutral ? Mean(Total.Upper) : null,
            Floor = riskNeutral && plan.Layout.Rights == Rights.Both ? Mean(Total.Floor) : null,
            Held = skipsHeld || (!riskNeutral && policy.Hedges && plan.CanStop(1)) ? null : Mean(Total.Held),
            LossByDelay = Mean(Total.LossByDelay),
            LossByThinning = Mean(Total.LossByThinning),
            Paying = (int)Sum(Total.Paying),
            Carrying = Math.Pow(Sum(Total.Squares), 2) / Sum(Total.FourthPowers),
            StopShares = [.. totals[firstCount..].Select(count => count / firstDraw.Paths(blocks))],
        };
    }

    private static void AddBlock(PolicyReplay replay, DateLosses? losses, Span<double> sums)
    {
        Add(Row(sums, Total.Lower), replay.Lower);
        Add(Row(sums, Total.Upper), replay.Upper);
        Add(Row(sums, Total.Floor), replay.Floor);
        Add(Row(sums, Total.Held), replay.Held);
        CountPaying(replay, Row(sums, Total.Paying));
        AddPowers(replay.Lower, sums);
        if (losses is null)
            return;
        losses.Measure(replay);
        Add(Row(sums, Total.LossByDelay), losses.ByDelay);
        Add(Row(sums, Total.LossByThinning), losses.ByThinning);
    }

    private static void CountPaying(PolicyReplay replay, Span<double> counts)
    {
        if (TensorPrimitives.Sum<double>(counts) >= EnoughPaying)
            return;
        Span<double> collected = stackalloc double[Rows.Width];
        replay.Collect(collected);
        for (int path = 0; path < Rows.Width; path++)
            counts[path] += collected[path] != 0 ? 1 : 0;
    }

    private static void AddPowers(ReadOnlySpan<double> values, Span<double> sums)
    {
        Span<double> powers = stackalloc double[Rows.Width];
        TensorPrimitives.Multiply(values, values, powers);
        Add(Row(sums, Total.Squares), powers);
        TensorPrimitives.Multiply(powers, powers, powers);
        Add(Row(sums, Total.FourthPowers), powers);
    }

    private static Span<double> Row(Span<double> sums, Total total) => sums.Slice((int)total * Rows.Width, Rows.Width);

    private static void Add(Span<double> sums, ReadOnlySpan<double> values) => TensorPrimitives.Add(sums, values, sums);
}
