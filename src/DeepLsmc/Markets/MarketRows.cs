using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>What a program may read of a market on its current date, by name. One per thread.</summary>
internal sealed class MarketRows : Dictionary<string, Rows>
{
    public const string Discount = "discount";
    public const string Variance = "variance";
    public const string ShortRate = "short rate";

    /// <summary>x of <see cref="Bonds"/>.</summary>
    public const string RateDeviation = "rate deviation";

    /// <summary>Q, the first asset's discounted dividends so far. Under the pricing measure D·S + Q is a martingale.</summary>
    public const string Dividends = "dividends";

    // A period's dividends below this share of the price are rounding.
    private const float Rounding = 2e-6f;

    private readonly MarketSimulator market;
    private readonly Rows lastDiscounted = new(1);

    public MarketRows(MarketSimulator market)
    {
        this.market = market;
        for (int asset = 0; asset < market.Prices.Count; asset++)
            this[Price(asset)] = market.Prices.Slice(asset, 1);
        this[Discount] = market.DiscountRow;
        this[Variance] = market.Variance;
        this[ShortRate] = market.KnownShortRate;
        this[RateDeviation] = market.Bonds?.Deviations ?? default;
        this[Dividends] = new Rows(1);
    }

    /// <param name="asset">From 0.</param>
    public static string Price(int asset) => $"price {asset + 1}";

    /// <summary>Call it on each date from 0. The dividends are what the discounted price lacks of its total return.</summary>
    public void AddDividends(int date)
    {
        Span<Vector<float>> before = lastDiscounted.Vectors(0);
        Span<Vector<float>> gain = market.Returns.Vectors(0);
        Span<Vector<float>> price = market.Prices.Vectors(0);
        Span<Vector<float>> discount = market.Discount.Vectors();
        Span<Vector<float>> total = this[Dividends].Vectors(0);
        for (int v = 0; v < total.Length; v++)
        {
            Vector<float> now = discount[v] * price[v];
            Vector<float> paid = (before[v] * (1f + gain[v])) - now;
            Vector<int> counts = (Vector.Abs(paid) - (Rounding * (before[v] + now))).AboveZero() & (now - 1e-25f).AboveZero();
            total[v] = date == 0 ? Vector<float>.Zero : total[v] + paid.Where(counts);
            before[v] = now;
        }
    }
}
