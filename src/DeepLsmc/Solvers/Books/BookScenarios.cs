using System.Collections.Concurrent;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// The paths of one market that all the contracts of a book share. They are simulated when they are first asked for, and kept.
/// Any thread may ask.
/// </summary>
/// <param name="market">With one asset.</param>
/// <param name="grid">Holds the dates of all the contracts.</param>
/// <param name="struckPrice">The asset's price at which each fund is as its contract states.</param>
/// <param name="seed">Sets with the same seed are on common random numbers.</param>
/// <param name="keepsShortRate">Whether a lapse multiplier may read it.</param>
/// <param name="workers">Gives the number of threads, and the cancellation.</param>
internal sealed class BookScenarios(
    Market market, TimeGrid grid, double struckPrice, long seed, bool keepsShortRate, Workers workers)
{
    private readonly ConcurrentDictionary<int, PathSet> sets = [];
    private readonly Lock gate = new();
    private Stripe[] stripes = [];

    /// <summary>So many paths from the first, in whole blocks.</summary>
    public PathSet First(int paths)
    {
        if (sets.TryGetValue(paths, out PathSet? known))
            return known;
        lock (gate)
            return sets.GetOrAdd(paths, Simulate);
    }

    private PathSet Simulate(int paths)
    {
        int done = stripes.Length / Stripe.PerBlock;
        int blocks = Rows.BlocksFor(paths);
        Stripe[] all = [.. stripes, .. new Stripe[Math.Max(0, blocks - done) * Stripe.PerBlock]];
        var draw = new Draw(seed, Purpose.Test, 0)
        {
            Sampling = market.FixedPaths is null ? PathSampling.Sobol : PathSampling.PseudoRandom,
        };

        // The caller may be one of the workers, and the others may be waiting for these paths.
        new Workers(workers.Threads).For(
            blocks - done,
            () => new StripeRecorder(market, grid, struckPrice, keepsShortRate),
            (index, recorder) =>
            {
                workers.ThrowIfCancelled();
                recorder.Record(draw with { Block = done + index }, all.AsSpan((done + index) * Stripe.PerBlock));
            });
        stripes = all;
        double start = market.InitialPrices()[0] / struckPrice;
        return new PathSet(all[..(blocks * Stripe.PerBlock)], start, market.PathMeasure() == Measure.RiskNeutral);
    }
}
