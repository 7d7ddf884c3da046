using System.Numerics;
using DeepLsmc.Numerics;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>
/// Martingale increments over a period: the underlyings' returns, and Hermite polynomials of the first one's diffusion W
/// and the variance shock Z. Each order is divided by the remaining standard deviation, as the value's derivatives scale.
/// </summary>
internal static class HermiteShocks
{
    public static string[] Names(bool stochasticVariance) => stochasticVariance ? ["z", "ww", "zw", "zz"] : ["ww", "www"];

    /// <summary>The gain from holding one of each underlying, over the scale. Its weight is then the delta, which is flat in both tails.</summary>
    public static void WriteReturns(Underlying underlying, Rows prices, Rows shocks)
    {
        for (int row = 0; row < prices.Count; row++)
        {
            Span<Vector<float>> price = prices.Vectors(row), first = prices.Vectors(0);
            Span<Vector<float>> gain = underlying.Returns.Vectors(row), weighted = shocks.Vectors(row);
            for (int v = 0; v < price.Length; v++)
                weighted[v] = gain[v] * price[v] / (1f + first[v]);
        }
    }

    public static void Write(Underlying underlying, Rows varianceShock, Span<float> inverseDeviation, Rows shocks)
    {
        Span<Vector<float>> w = underlying.Diffusions.Vectors(0), ww = underlying.QuadraticVariations.Vectors(0);
        Span<Vector<float>> scale = inverseDeviation.Vectors(), first = shocks.Vectors(0), second = shocks.Vectors(1);
        if (varianceShock.Count == 0)
        {
            for (int v = 0; v < w.Length; v++)
            {
                first[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
                second[v] = w[v] * ((w[v] * w[v]) - (3f * ww[v])) * scale[v] * scale[v];
            }

            return;
        }

        Span<Vector<float>> z = varianceShock.Vectors(0), zz = varianceShock.Vectors(1), zw = varianceShock.Vectors(2);
        Span<Vector<float>> third = shocks.Vectors(2), fourth = shocks.Vectors(3);
        for (int v = 0; v < w.Length; v++)
        {
            first[v] = z[v];
            second[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
            third[v] = ((z[v] * w[v]) - zw[v]) * scale[v];
            fourth[v] = ((z[v] * z[v]) - zz[v]) * scale[v];
        }
    }
}
