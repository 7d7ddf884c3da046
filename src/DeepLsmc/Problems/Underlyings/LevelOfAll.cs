using System.Numerics.Tensors;
using DeepLsmc.Markets;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>
/// Every asset as an underlying, with a level of either sign that no one of them carries: a weighted sum, or else the highest
/// price.
/// </summary>
internal sealed class LevelOfAll(MarketSimulator market, double[]? weights) : ListedAssets(market)
{
    public override void WriteLevel(Span<float> level)
    {
        level.Fill(weights is null ? float.MinValue : 0);
        for (int asset = 0; asset < Prices.Count; asset++)
        {
            if (weights is null)
                TensorPrimitives.Max(level, Prices[asset], level);
            else
                TensorPrimitives.MultiplyAdd(Prices[asset], (float)weights[asset], level, level);
        }
    }
}
