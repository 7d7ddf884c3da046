using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

internal sealed class GbmSimulator(Gbm market, TimeGrid grid) : MarketSimulator(1, stochasticVariance: false)
{
    private readonly RandomDriver random = new();

    public override void Start(Draw draw)
    {
        random.Start(draw);
        Prices[0].Fill((float)market.Spot);
        Arrive(0);
    }

    public override void Advance(int toDate)
    {
        double length = grid.Dates[toDate] - grid.Dates[toDate - 1];
        float variance = (float)(market.Volatility * market.Volatility * length);
        float growth = (float)((market.Rate - market.DividendYield) * length);
        random.Normals(toDate - 1, 0, Diffusions[0]);
        QuadraticVariations[0].Fill(variance);
        Span<Vector<float>> w = Diffusions.Vectors(0), price = Prices.Vectors(0), gain = Returns.Vectors(0);
        for (int v = 0; v < w.Length; v++)
        {
            w[v] *= MathF.Sqrt(variance);
            gain[v] = Vector.Exp(w[v] - (variance / 2)) - 1f;
            price[v] *= Vector.Exp(w[v] + (growth - (variance / 2)));
        }

        Arrive(toDate);
    }

    private void Arrive(int date)
    {
        Discount.Fill((float)Math.Exp(-market.Rate * grid.Dates[date]));
        RemainingVariances[0].Fill((float)(market.Volatility * market.Volatility * (grid.Horizon - grid.Dates[date])));
    }
}
