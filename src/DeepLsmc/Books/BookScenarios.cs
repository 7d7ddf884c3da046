using System.Collections.Concurrent;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>
/// The paths of one market that all the contracts of a book share. They are simulated when they are first asked for, and kept.
/// Any thread may ask.
/// </summary>
/// <param name="market">Any.</param>
/// <param name="grid">Holds the dates of all the contracts.</param>
/// <param name="struckPrices">At which the contracts' terms were fixed.</param>
/// <param name="seed">Sets with the same seed are on common random numbers.</param>
/// <param name="needs">What the contracts read of the market.</param>
/// <param name="workers">Gives the number of threads, and the cancellation.</param>
internal sealed class BookScenarios(
    Market market, TimeGrid grid, IReadOnlyList<double> struckPrices, long seed, string[] needs, Workers workers)
{
    private readonly ConcurrentDictionary<int, PathSet> sets = [];
    private readonly Setting setting = new(market.CreateSimulator(grid), struckPrices);
    private readonly Lock gate = new();
    private Scenarios[] blocks = [];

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
        int done = blocks.Length;
        int wanted = Rows.BlocksFor(paths);
        Scenarios[] all = [.. blocks, .. new Scenarios[Math.Max(0, wanted - done)]];
        var draw = new Draw(seed, Purpose.Test, 0)
        {
            Sampling = market.FixedPaths is null ? PathSampling.Sobol : PathSampling.PseudoRandom,
        };

        // The caller may be one of the workers, and the others may be waiting for these paths.
        new Workers(workers.Threads).For(wanted - done, () => new MarketRecorder(market, grid, needs), (index, recorder) =>
        {
            workers.ThrowIfCancelled();
            all[done + index] = recorder.Record(draw with { Block = done + index });
        });
        blocks = all;
        return new PathSet(all[..wanted], setting, market.InitialPrices()[0], market.PathMeasure() == Measure.RiskNeutral);
    }
}
