using DeepLsmc.Markets;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>Which function of the assets' prices a contract mainly follows. The features and the martingale are built around it.</summary>
public sealed class Exposure
{
    private readonly Func<IReadOnlyList<double>, double> level;
    private readonly Viewer view;

    private Exposure(Func<IReadOnlyList<double>, double> level, Viewer view)
    {
        this.level = level;
        this.view = view;
    }

    internal delegate Underlying Viewer(MarketSimulator market, IReadOnlyList<double> struckPrices);

    /// <summary>The first asset's price. Any other assets are features of their own.</summary>
    public static Exposure First { get; } = new(prices => prices[0], (market, _) => new ListedAssets(market));

    /// <summary>The highest price. Assets are sorted by price, so the features do not grow with their number.</summary>
    public static Exposure Highest { get; } = Ranked(lowest: false, relative: false);

    /// <summary>
    /// The sum of the prices with these weights, one for each asset. With a negative one, each asset is a feature.
    /// </summary>
    public static Exposure Sum(IReadOnlyList<double> weights)
    {
        double[] units = [.. weights.Select(weight => Require.SignedAmount(weight, nameof(weights)))];
        return new(
            prices => prices.Zip(units, (price, unit) => price * unit).Sum(),
            (market, _) => market.HasNegativePrices || units.Min() < 0
                ? new LevelOfAll(market, units)
                : new Basket(market, units));
    }

    /// <summary>The highest or the lowest price, perhaps each over its level when the contract was struck.</summary>
    internal static Exposure Ranked(bool lowest, bool relative) => new(
        prices => lowest ? prices.Min() : prices.Max(),
        (market, struck) => market.Prices.Count == 1 ? new ListedAssets(market)
            : market.HasNegativePrices ? new LevelOfAll(market, weights: null)
            : new RankedAssets(market, lowest, Units(struck, relative)));

    /// <summary>
    /// The arithmetic or the geometric mean of the prices, perhaps each over its level when the contract was struck.
    /// </summary>
    internal static Exposure Mean(bool geometric, bool relative) => new(
        prices => prices.Average(),
        (market, struck) => market.HasNegativePrices
            ? new ListedAssets(market)
            : new Basket(market, [.. Units(struck, relative && !geometric).Select(unit => unit / struck.Count)], geometric));

    internal double Level(IReadOnlyList<double> prices) => level(prices);

    internal Underlying View(MarketSimulator market, IReadOnlyList<double> struckPrices) => view(market, struckPrices);

    private static double[] Units(IReadOnlyList<double> struck, bool relative) =>
        [.. struck.Select(price => relative ? 1 / price : 1)];
}
