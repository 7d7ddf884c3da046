using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>
/// A market as a contract sees it: a few underlyings, of which the first is the contract's level, and factors and shocks
/// that sum up the other assets. The rows mean what they do in <see cref="MarketSimulator"/>, with one per underlying.
/// </summary>
internal abstract class Underlying(MarketSimulator market)
{
    /// <summary>Keeps moneyness finite at zero volatility.</summary>
    public const float SmallestVariance = 1e-10f;

    public Rows Prices { get; protected init; } = market.Prices;

    public Rows RemainingVariances { get; protected init; } = market.RemainingVariances;

    public Rows Returns { get; protected init; } = market.Returns;

    public Rows Diffusions { get; protected init; } = market.Diffusions;

    public Rows QuadraticVariations { get; protected init; } = market.QuadraticVariations;

    public IReadOnlyList<Factor> Factors { get; protected init; } = [];

    /// <summary>Names of the shocks beyond the underlyings' returns and the first one's Hermite terms.</summary>
    public IReadOnlyList<string> Shocks { get; protected init; } = [];

    /// <summary>Whether trading the underlyings is trading every asset.</summary>
    public virtual bool SpansMarket => Prices.Count == Market.Prices.Count;

    protected MarketSimulator Market => market;

    /// <summary>Fills the prices and the remaining variances on the date that the market has reached.</summary>
    public virtual void Observe()
    {
    }

    /// <summary>Writes the factors of a date before the last, after <see cref="Observe"/>.</summary>
    public virtual void Describe(Rows factors)
    {
    }

    /// <summary>Fills the rows of the period that the market has just crossed, before <see cref="Observe"/>.</summary>
    /// <param name="inverseDeviation">One over the first underlying's remaining standard deviation at the period's start.</param>
    /// <param name="shocks">Receives <see cref="Shocks"/>.</param>
    public abstract void Cross(Span<float> inverseDeviation, Rows shocks);

    /// <summary>Whether the assets differ in a trait.</summary>
    protected bool Varies(Func<AssetTraits, double> trait) =>
        Enumerable.Range(0, market.Prices.Count).Select(market.Traits).Select(trait).Distinct().Count() > 1;
}
