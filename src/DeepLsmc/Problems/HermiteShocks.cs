using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// Martingale increments of one asset over a period: its return, and Hermite polynomials of its diffusion W and the
/// variance shock Z. Each order is divided by the remaining standard deviation, as the value's derivatives scale.
/// </summary>
internal static class HermiteShocks
{
    public static string[] Names(bool stochasticVariance) =>
        stochasticVariance ? ["return", "z", "ww", "zw", "zz"] : ["return", "ww", "www"];

    public static void Write(MarketSimulator market, Span<float> prices, Span<float> inverseDeviation, Rows shocks)
    {
        // The weight of the return is then the delta, which is flat in both tails.
        Span<Vector<float>> price = prices.Vectors(), gain = market.Returns.Vectors(0), weighted = shocks.Vectors(0);
        for (int v = 0; v < price.Length; v++)
            weighted[v] = gain[v] * price[v] / (1f + price[v]);

        Span<Vector<float>> w = market.Diffusions.Vectors(0), ww = market.QuadraticVariations.Vectors(0);
        Span<Vector<float>> scale = inverseDeviation.Vectors(), first = shocks.Vectors(1), second = shocks.Vectors(2);
        if (market.VarianceShock.Count == 0)
        {
            for (int v = 0; v < w.Length; v++)
            {
                first[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
                second[v] = w[v] * ((w[v] * w[v]) - (3f * ww[v])) * scale[v] * scale[v];
            }

            return;
        }

        Span<Vector<float>> z = market.VarianceShock.Vectors(0), zz = market.VarianceShock.Vectors(1);
        Span<Vector<float>> zw = market.VarianceShock.Vectors(2), third = shocks.Vectors(3), fourth = shocks.Vectors(4);
        for (int v = 0; v < w.Length; v++)
        {
            first[v] = z[v];
            second[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
            third[v] = ((z[v] * w[v]) - zw[v]) * scale[v];
            fourth[v] = ((z[v] * z[v]) - zz[v]) * scale[v];
        }
    }
}
