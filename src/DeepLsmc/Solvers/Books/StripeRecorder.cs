using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>Simulates blocks of a market's paths, and cuts each into stripes. One per thread.</summary>
internal sealed class StripeRecorder
{
    // A period's dividends below this share of the price are rounding.
    private const float Rounding = 2e-6f;

    private readonly MarketSimulator market;
    private readonly IReadOnlyList<double> dates;
    private readonly float struckPrice;
    private readonly bool keepsShortRate;
    private readonly Stripe[] block;
    private readonly Rows growth = new(1);
    private readonly Rows discounted = new(1);
    private readonly Rows dividends = new(1);
    private readonly Rows shortRate = new(1);
    private Stripe? last;

    public StripeRecorder(Market market, TimeGrid grid, double struckPrice, bool keepsShortRate)
    {
        this.market = market.CreateSimulator(grid);
        this.struckPrice = (float)struckPrice;
        this.keepsShortRate = keepsShortRate;
        dates = grid.Dates;
        Panel Empty() => new(dates.Count);
        block = [.. Enumerable.Range(0, Stripe.PerBlock).Select(_ => new Stripe(Empty(), Empty(), Empty(), Empty()))];
    }

    public void Record(Draw draw, Span<Stripe> stripes)
    {
        market.Start(draw);
        dividends.Clear();
        for (int date = 0; date < dates.Count; date++)
        {
            if (date > 0)
                market.Advance(date);
            TensorPrimitives.Divide(market.Prices[0], struckPrice, growth[0]);
            if (date > 0)
                AddDividends();
            TensorPrimitives.Multiply(growth[0], market.Discount, discounted[0]);
            if (keepsShortRate && market.KnownShortRate.Count > 0)
                market.KnownShortRate.CopyTo(shortRate);
            else if (keepsShortRate)
                market.Bonds?.WriteShortRate(dates[date], shortRate[0]);
            Cut(date);
        }

        for (int index = 0; index < block.Length; index++)
        {
            Stripe fresh = block[index];
            stripes[index] = last = new Stripe(
                fresh.Growth.CopyUnless(last?.Growth),
                fresh.Discount.CopyUnless(last?.Discount),
                fresh.Dividends.CopyUnless(last?.Dividends),
                fresh.ShortRate.CopyUnless(last?.ShortRate));
        }
    }

    /// <summary>The dividends are what the discounted price lacks of its total return.</summary>
    private void AddDividends()
    {
        Span<Vector<float>> before = discounted.Vectors(0);
        Span<Vector<float>> gain = market.Returns.Vectors(0);
        Span<Vector<float>> price = growth.Vectors(0);
        Span<Vector<float>> discount = market.Discount.Vectors();
        Span<Vector<float>> total = dividends.Vectors(0);
        for (int v = 0; v < total.Length; v++)
        {
            Vector<float> now = discount[v] * price[v];
            Vector<float> paid = (before[v] * (1f + gain[v])) - now;
            total[v] += paid.Where((Vector.Abs(paid) - (Rounding * (before[v] + now))).AboveZero());
        }
    }

    private void Cut(int date)
    {
        for (int index = 0; index < block.Length; index++)
        {
            Range columns = (index * Stripe.Groups)..((index + 1) * Stripe.Groups);
            growth[0][columns].CopyTo(block[index].Growth[date]);
            market.Discount[columns].CopyTo(block[index].Discount[date]);
            dividends[0][columns].CopyTo(block[index].Dividends[date]);
            shortRate[0][columns].CopyTo(block[index].ShortRate[date]);
        }
    }
}
