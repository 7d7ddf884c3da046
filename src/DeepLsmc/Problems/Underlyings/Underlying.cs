using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>
/// A market as a contract sees it: a few underlyings, of which the first is the contract's level, and factors and shocks
/// that sum up the other assets. The rows mean what they do in <see cref="MarketSimulator"/>, with one per underlying.
/// <see cref="PathPart.Cross"/> also fills those of the period; <see cref="Observe"/> follows it.
/// </summary>
internal abstract class Underlying(MarketSimulator market) : PathPart
{
    /// <summary>Keeps moneyness finite at zero volatility.</summary>
    public const float SmallestVariance = 1e-10f;

    public Rows Prices { get; protected init; } = market.Prices;

    public Rows RemainingVariances { get; protected init; } = market.RemainingVariances;

    public Rows Returns { get; protected init; } = market.Returns;

    public Rows Diffusions { get; protected init; } = market.Diffusions;

    public Rows QuadraticVariations { get; protected init; } = market.QuadraticVariations;

    /// <summary>Whether trading the underlyings is trading every asset.</summary>
    public bool SpansMarket => Prices.Count == Market.Prices.Count;

    protected MarketSimulator Market => market;

    /// <summary>Fills the prices and the remaining variances on the date that the market has reached.</summary>
    public virtual void Observe()
    {
    }

    /// <summary>Writes the level that the contract follows, after <see cref="Observe"/>.</summary>
    public virtual void WriteLevel(Span<float> level) => Prices[0].CopyTo(level);

    /// <summary>
    /// The gain from holding one of each, over the scale. Its weight is then the delta, which is flat in both tails.
    /// </summary>
    public void WriteReturns(Rows prices, Rows shocks)
    {
        Span<Vector<float>> first = prices.Vectors(0);
        for (int row = 0; row < prices.Count; row++)
        {
            Span<Vector<float>> price = prices.Vectors(row);
            Span<Vector<float>> gain = Returns.Vectors(row);
            Span<Vector<float>> weighted = shocks.Vectors(row);
            for (int v = 0; v < price.Length; v++)
                weighted[v] = gain[v] * price[v] / (1f + Vector.Abs(first[v]));
        }
    }

    /// <summary>Whether the assets differ in a trait.</summary>
    protected bool Varies(Func<AssetTraits, double> trait) =>
        Enumerable.Range(0, market.Prices.Count).Select(market.Traits).Select(trait).Distinct().Count() > 1;
}
