using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>The scenarios up to a horizon: a file's, or scrambled Sobol points through a bridge that ends there.</summary>
internal sealed class OuterScenarios
{
    public const int Most = 1 << 24;

    private const int Fewest = 1 << 12;
    private const int UsualBeyond = 256;

    // Sobol points gain much where a few normals settle the price, and little under jumps or a random variance.
    private const int EnoughIfLognormal = 1 << 18;
    private const int Enough = 1 << 21;

    private const int PilotBlocks = 16;
    private const double PilotLevel = 0.001;
    private const double MostReach = 1.5;

    private readonly long seed;

    /// <param name="market">Gives the paths.</param>
    /// <param name="seed">Of the random numbers.</param>
    /// <param name="level">The quantile that they must serve.</param>
    /// <param name="given">The number that the user asked for.</param>
    /// <param name="affordable">About the most to draw otherwise, unless the level needs more.</param>
    /// <param name="grid">Any on which the market can be simulated.</param>
    /// <exception cref="InvalidInputException">They are too few for the level.</exception>
    public OuterScenarios(OuterMarket market, long seed, double level, int? given, double affordable, TimeGrid grid)
    {
        Market = market;
        this.seed = seed;
        if (market.File is not null && given is not null)
            throw new InvalidInputException(
                "risk.scenarios", "has no meaning beside a file, all of whose scenarios count. Remove it.");
        double share = Math.Min(level, 1 - level);
        int enough = market.Pricing.CreateSimulator(grid).Composed?.IsLognormal == true ? EnoughIfLognormal : Enough;
        int usual = 1 << BitOperations.Log2((uint)Math.Clamp(affordable, Fewest, enough));
        int drawn = given ?? (int)Math.Clamp(UsualBeyond / share, usual, Most);
        Count = market.File?.Paths.Length ?? (Rows.BlocksFor(drawn) * Rows.Width);
        double needed = Math.Ceiling((LossTail.FewestBeyond / share) - 1e-6);
        if (Count < needed)
        {
            throw new InvalidInputException(
                market.File is null ? "risk.scenarios" : $"{RealWorldChecks.Key}.file",
                Invariant($"gives {Count:N0} scenarios, but the level {level} needs {needed:N0}, so that ")
                + $"{LossTail.FewestBeyond} lie beyond its quantile. Use more, or a level nearer to 0.5.");
        }
    }

    public OuterMarket Market { get; }

    public int Count { get; }

    public int Blocks => Rows.BlocksFor(Count);

    /// <summary>Scenarios are independent unless they are equal modulo this.</summary>
    public int Groups => Market.File is null ? Sobol.Replicates : Count;

    public Draw Draw(int block) => Market.File is null
        ? new Draw(seed, Purpose.Outer, block) { Sampling = PathSampling.Sobol, SobolUntil = Market.Horizon }
        : new Draw(seed, Purpose.Outer, block);

    /// <summary>Inner paths that follow one scenario up to the horizon.</summary>
    public Draw Branch(int scenario, int firstBlock) => new(seed, Purpose.Inner, firstBlock)
    {
        Trunk = new Trunk(Draw(scenario / Rows.Width), scenario % Rows.Width, Market.Horizon),
    };

    /// <summary>Takes a simulator through a block, and reports each date from 0 up to the horizon.</summary>
    public void Follow(MarketSimulator market, TimeGrid grid, int block, Action<int>? observe = null)
    {
        market.Start(Draw(block));
        observe?.Invoke(0);
        for (int date = 1; date < grid.Dates.Count && grid.Dates[date] <= Market.Horizon + TimeGrid.Tolerance; date++)
        {
            market.Advance(date);
            observe?.Invoke(date);
        }
    }

    /// <summary>The scenarios as a file would hold them, on the grid's dates up to the horizon.</summary>
    public ScenarioSet Record(TimeGrid grid, Workers workers)
    {
        static (string Name, Rows Row)[] FieldsOf(MarketSimulator market) =>
        [
            .. ScenarioSet.Prices(market.HasAssets ? market.Prices.Count : 0)
                .Select((name, asset) => (name, market.Prices.Slice(asset, 1))),
            .. Enumerable.Repeat((ScenarioSet.Variance, market.Variance), market.Variance.Count),
            .. Enumerable.Repeat((ScenarioSet.ShortRate, market.KnownShortRate), market.KnownShortRate.Count),
            .. Enumerable.Repeat((ScenarioSet.Discount, market.DiscountRow), market.KnownShortRate.Count),
        ];
        string[] fields = [.. FieldsOf(Market.CreateSimulator(grid)).Select(field => field.Name)];
        double[] times = [.. grid.Dates.Where(time => time <= Market.Horizon + TimeGrid.Tolerance)];
        float[][] paths = [.. Enumerable.Range(0, Count).Select(_ => new float[times.Length * fields.Length])];
        workers.For(Blocks, () => Market.CreateSimulator(grid), (block, market) => Follow(market, grid, block, date =>
        {
            foreach ((int field, (_, Rows row)) in FieldsOf(market).Index())
            {
                for (int path = 0; path < Rows.Width; path++)
                    paths[(block * Rows.Width) + path][(date * fields.Length) + field] = row[0][path];
            }
        }));
        return new ScenarioSet(times, fields, paths) { Sheet = null, Layout = "", Unit = TimeUnit.Years, UnitIsDoubtful = false };
    }

    /// <summary>
    /// How far to spread the log spots so that the pricing model's paths pass beyond the scenarios: by as much as the scenarios'
    /// tails lie further out at the horizon, and by a standard deviation more.
    /// </summary>
    public double Reach(TimeGrid grid)
    {
        const double DeviationsBetween = 6.18;
        double reach = 0;
        var byAsset = Tails(Market.Pricing, grid).Zip(Tails(Market, grid));
        foreach (((double low, double high), (double realLow, double realHigh)) in byAsset)
        {
            double further = Math.Max(0, Math.Max(low - realLow, realHigh - high));
            reach = Math.Max(reach, further + ((high - low) / DeviationsBetween));
        }

        return Math.Min(reach, MostReach);
    }

    /// <summary>By asset, two far quantiles of the log price at the horizon.</summary>
    private IEnumerable<(double Low, double High)> Tails(Market market, TimeGrid grid)
    {
        MarketSimulator simulator = market.CreateSimulator(grid);
        float[][] prices = [.. Enumerable.Range(0, simulator.Prices.Count).Select(_ => new float[PilotBlocks * Rows.Width])];
        for (int pilot = 0; pilot < PilotBlocks; pilot++)
        {
            // A file may be sorted, so its blocks are taken from first to last.
            Follow(simulator, grid, Market.File is null ? pilot : pilot * (Blocks - 1) / (PilotBlocks - 1));
            for (int asset = 0; asset < prices.Length; asset++)
                simulator.Prices[asset].CopyTo(prices[asset].AsSpan(pilot * Rows.Width));
        }

        const int Rank = (int)(PilotLevel * PilotBlocks * Rows.Width);
        static double Log(float price) => Math.Log(Math.Max(price, 1e-30));
        foreach (float[] sorted in prices)
        {
            Array.Sort(sorted);
            yield return (Log(sorted[Rank]), Log(sorted[^(Rank + 1)]));
        }
    }
}
