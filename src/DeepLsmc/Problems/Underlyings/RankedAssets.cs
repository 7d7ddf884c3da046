using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>
/// The assets with the highest prices, or the lowest, in that order, and the rest as a crowd. An asset that is z remaining
/// standard deviations behind has the weight exp(−sharpness·z − z²), which stands in for its chance of taking the lead.
/// </summary>
internal sealed class RankedAssets : ListedAssets
{
    private const int MostRanked = 4;

    // One crowd for the rivals of the next few periods, and one for those of the whole term.
    private static readonly float[] Sharpness = [4, 1.5f];

    private readonly float direction;
    private readonly float[] units;
    private readonly int assets;
    private readonly int crowds;
    private readonly int pairShocks;
    private readonly float[] correlations;
    private readonly bool sameCorrelation;

    // By rank, the asset's number, in the bits of an integer.
    private readonly Rows ranking;
    private readonly Rows weights;
    private readonly Rows crowdSizes;

    // Traits in which the assets differ, by asset. Sorting would hide them, so the two leaders' are factors.
    private readonly float[][] traits;

    /// <param name="market">Has two or more assets.</param>
    /// <param name="lowest">Whether the lowest price leads.</param>
    /// <param name="units">Multiply the prices.</param>
    public RankedAssets(MarketSimulator market, bool lowest, double[] units)
        : base(market)
    {
        direction = lowest ? -1 : 1;
        this.units = [.. units.Select(unit => (float)unit)];
        assets = market.Prices.Count;
        int ranked = Math.Min(assets, MostRanked);
        (crowds, pairShocks) = (assets > 3 ? Sharpness.Length : 0, Shocks.Count);
        (Prices, RemainingVariances, ranking) = (new Rows(ranked), new Rows(ranked), new Rows(ranked));
        (Returns, Diffusions, QuadraticVariations) = (new Rows(ranked), new Rows(ranked), new Rows(ranked));
        (weights, crowdSizes) = (new Rows(crowds * assets), new Rows(crowds));
        correlations = [.. Enumerable.Range(0, assets * assets).Select(i => (float)market.DiffusionCorrelation(i / assets, i % assets))];
        sameCorrelation = correlations.Where((_, i) => i / assets != i % assets).Distinct().Count() == 1;
        (string Name, Func<AssetTraits, double> Of)[] kinds = [("volatility", asset => asset.Volatility), ("yield", asset => asset.Yield)];
        kinds = [.. kinds.Where(kind => Varies(kind.Of))];
        traits = [.. kinds.Select(kind => Enumerable.Range(0, assets).Select(asset => (float)kind.Of(market.Traits(asset))).ToArray())];
        Factors =
        [
            .. Enumerable.Range(1, crowds).Select(crowd => new Factor($"crowd_{crowd}", FactorRole.Derived)),
            .. kinds.SelectMany(kind => (Factor[])[new($"{kind.Name}_1", FactorRole.Contract), new($"{kind.Name}_2", FactorRole.Contract)]),
        ];
        Shocks = [.. Enumerable.Range(1, crowds).SelectMany(crowd => (string[])[$"crowd_{crowd}", $"crowd_{crowd}_ww"]), .. Shocks];
    }

    /// <summary>An insertion sort on all paths at once. Ties keep the market's order.</summary>
    public override void Observe()
    {
        for (int rank = 0; rank < Prices.Count; rank++)
            Prices[rank].Fill(float.NegativeInfinity);
        ranking.Clear();
        using var carried = new Scratch(2);
        Span<Vector<float>> price = carried.Rows.Vectors(0), name = carried.Rows.Vectors(1);
        for (int asset = 0; asset < assets; asset++)
        {
            TensorPrimitives.Multiply(Market.Prices[asset], direction * units[asset], carried[0]);
            carried[1].Fill(BitConverter.Int32BitsToSingle(asset));
            for (int rank = 0; rank < Prices.Count; rank++)
            {
                Span<Vector<float>> held = Prices.Vectors(rank), heldName = ranking.Vectors(rank);
                for (int v = 0; v < held.Length; v++)
                {
                    Vector<int> swap = Vector.GreaterThan(price[v], held[v]);
                    (held[v], price[v]) = (Vector.MaxNative(held[v], price[v]), Vector.MinNative(held[v], price[v]));
                    (heldName[v], name[v]) =
                        (Vector.ConditionalSelect(swap, name[v], heldName[v]), Vector.ConditionalSelect(swap, heldName[v], name[v]));
                }
            }
        }

        for (int rank = 0; direction < 0 && rank < Prices.Count; rank++)
            TensorPrimitives.Negate(Prices[rank], Prices[rank]);
        Gather(Market.RemainingVariances, RemainingVariances);
    }

    public override void Describe(Rows factors)
    {
        if (crowds > 0)
            WeighCrowds(factors);
        for (int row = 0; row < 2 * traits.Length; row++)
        {
            Span<int> names = Names(row % 2);
            Span<float> output = factors[crowds + row];
            for (int p = 0; p < output.Length; p++)
                output[p] = traits[row / 2][names[p]];
        }
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
        Gather(Market.Returns, Returns);
        Gather(Market.Diffusions, Diffusions);
        Gather(Market.QuadraticVariations, QuadraticVariations);
        base.Cross(inverseDeviation, shocks.Slice(2 * crowds, pairShocks));
        shocks.Slice(0, 2 * crowds).Clear();
        for (int crowd = 0; crowd < crowds; crowd++)
        {
            Span<Vector<float>> first = shocks.Vectors(2 * crowd), second = shocks.Vectors((2 * crowd) + 1);
            for (int asset = 0; asset < assets; asset++)
            {
                Span<Vector<float>> weight = weights.Vectors((crowd * assets) + asset), gain = Market.Returns.Vectors(asset);
                Span<Vector<float>> w = Market.Diffusions.Vectors(asset), ww = Market.QuadraticVariations.Vectors(asset);
                for (int v = 0; v < first.Length; v++)
                    (first[v], second[v]) = (first[v] + (weight[v] * gain[v]), second[v] + (weight[v] * ((w[v] * w[v]) - ww[v])));
            }

            Span<Vector<float>> size = crowdSizes.Vectors(crowd), scale = inverseDeviation.Vectors();
            for (int v = 0; v < first.Length; v++)
                (first[v], second[v]) = (first[v] / size[v], second[v] * scale[v] / size[v]);
        }
    }

    protected override void WriteCorrelation(int first, int second, Span<float> output)
    {
        if (first == second || sameCorrelation)
        {
            output.Fill(correlations[first == second ? 0 : 1]);
            return;
        }

        Span<int> a = Names(first), b = Names(second);
        for (int p = 0; p < output.Length; p++)
            output[p] = correlations[(a[p] * assets) + b[p]];
    }

    private void WeighCrowds(Rows factors)
    {
        crowdSizes.Clear();
        using var gaps = new Scratch(1);
        Span<Vector<float>> top = Prices.Vectors(0), topVariance = RemainingVariances.Vectors(0), gap = gaps.Rows.Vectors(0);
        for (int asset = 0; asset < assets; asset++)
        {
            Span<Vector<float>> price = Market.Prices.Vectors(asset), variance = Market.RemainingVariances.Vectors(asset);
            for (int v = 0; v < gap.Length; v++)
                gap[v] = (units[asset] * price[v]).AtLeast(1e-20f) / top[v].AtLeast(1e-20f);
            TensorPrimitives.Log(gaps[0], gaps[0]);
            for (int v = 0; v < gap.Length; v++)
                gap[v] = direction * gap[v] / Vector.SquareRoot((variance[v] + topVariance[v]).AtLeast(SmallestVariance));
            for (int crowd = 0; crowd < crowds; crowd++)
                Weigh(gap, Sharpness[crowd], weights[(crowd * assets) + asset], crowdSizes[crowd]);
        }

        for (int crowd = 0; crowd < crowds; crowd++)
            TensorPrimitives.Log(crowdSizes[crowd], factors[crowd]);
    }

    private static void Weigh(Span<Vector<float>> gap, float sharpness, Span<float> weights, Span<float> crowdSize)
    {
        Span<Vector<float>> exponent = weights.Vectors();
        for (int v = 0; v < gap.Length; v++)
            exponent[v] = (gap[v] * (sharpness - gap[v])).AtLeast(-30);
        TensorPrimitives.Exp(weights, weights);
        TensorPrimitives.Add(crowdSize, weights, crowdSize);
    }

    private Span<int> Names(int rank) => MemoryMarshal.Cast<float, int>(ranking[rank]);

    /// <summary>Unless the assets are many, a pass of vectors for each is faster than looking up each path.</summary>
    private void Gather(Rows byAsset, Rows byRank)
    {
        for (int rank = 0; rank < byRank.Count; rank++)
        {
            if (assets <= Vector<float>.Count)
                Select(byAsset, Names(rank), byRank.Vectors(rank));
            else
                LookUp(byAsset.All, Names(rank), byRank[rank]);
        }
    }

    private static void Select(Rows byAsset, Span<int> names, Span<Vector<float>> output)
    {
        Span<Vector<int>> name = MemoryMarshal.Cast<int, Vector<int>>(names);
        for (int asset = 0; asset < byAsset.Count; asset++)
        {
            Span<Vector<float>> own = byAsset.Vectors(asset);
            for (int v = 0; v < output.Length; v++)
                output[v] = Vector.ConditionalSelect(Vector.Equals(name[v], new Vector<int>(asset)), own[v], output[v]);
        }
    }

    private static void LookUp(Span<float> byAsset, Span<int> names, Span<float> output)
    {
        for (int p = 0; p < output.Length; p++)
            output[p] = byAsset[(names[p] * Rows.Stride) + p];
    }
}
