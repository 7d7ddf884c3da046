using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>Every asset as an underlying, in the market's order.</summary>
internal class ListedAssets : Underlying
{
    // The first few underlyings have their squares and products among the shocks.
    private const int MostPaired = 3;

    private readonly (int First, int Second)[] pairs;

    public ListedAssets(MarketSimulator market)
        : base(market)
    {
        pairs = [.. Enumerable.Range(1, Math.Min(market.Prices.Count, MostPaired) - 1)
            .SelectMany(second => Enumerable.Range(0, second + 1).Select(first => (first, second)))];
        Shocks = [.. pairs.Select(pair => $"w{pair.First + 1}w{pair.Second + 1}")];
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second) = pairs[pair];
            WriteCorrelation(first, second, shocks[pair]);
            Span<Vector<float>> a = Diffusions.Vectors(first), aa = QuadraticVariations.Vectors(first);
            Span<Vector<float>> b = Diffusions.Vectors(second), bb = QuadraticVariations.Vectors(second);
            Span<Vector<float>> shock = shocks.Vectors(pair), scale = inverseDeviation.Vectors();
            for (int v = 0; v < shock.Length; v++)
                shock[v] = ((a[v] * b[v]) - (shock[v] * Vector.SquareRoot(aa[v] * bb[v]))) * scale[v];
        }
    }

    protected virtual void WriteCorrelation(int first, int second, Span<float> output) =>
        output.Fill((float)Market.DiffusionCorrelation(first, second));
}
