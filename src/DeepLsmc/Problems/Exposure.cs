using DeepLsmc.Markets;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>Which function of the assets' prices a contract mainly follows. The features and the martingale are built around it.</summary>
public sealed class Exposure
{
    private readonly Func<IReadOnlyList<double>, double> level;
    private readonly Func<MarketSimulator, Underlying> view;

    private Exposure(Func<IReadOnlyList<double>, double> level, Func<MarketSimulator, Underlying> view) =>
        (this.level, this.view) = (level, view);

    /// <summary>The first asset's price. Any other assets are features of their own.</summary>
    public static Exposure First { get; } = new(prices => prices[0], market => new ListedAssets(market));

    /// <summary>The highest price. Assets are sorted by price, so the features do not grow with their number.</summary>
    public static Exposure Highest { get; } = new(prices => prices.Max(), market => new RankedAssets(market));

    /// <summary>The sum of the prices with these weights, one for each asset. None is negative.</summary>
    public static Exposure Sum(IReadOnlyList<double> weights)
    {
        double[] units = [.. weights.Select(weight => Require.AmountOrZero(weight, nameof(weights)))];
        return new(prices => prices.Zip(units, (price, unit) => price * unit).Sum(), market => new Basket(market, units));
    }

    internal double Level(IReadOnlyList<double> prices) => level(prices);

    internal Underlying View(MarketSimulator market) => market.Prices.Count > 1 || this != Highest ? view(market) : First.View(market);
}
