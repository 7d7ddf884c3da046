using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems.Underlyings;

/// <summary>
/// A weighted sum of prices, or of their logs, as one underlying. Its make-up counts through its volatility and its yield.
/// </summary>
internal sealed class Basket : Underlying
{
    private readonly bool geometric;
    private readonly int assets;
    private readonly float[] units;
    private readonly float[] correlations;
    private readonly float[] yields;

    // Each asset's share of the basket's value on the last date.
    private readonly Rows shares;

    public Basket(MarketSimulator market, double[] weights, bool geometric = false)
        : base(market)
    {
        this.geometric = geometric;
        (assets, units) = (market.Prices.Count, [.. weights.Select(weight => (float)weight)]);
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, assets, nameof(weights));
        (Prices, RemainingVariances, shares) = (new Rows(1), new Rows(1), new Rows(assets));
        (Returns, Diffusions, QuadraticVariations) = (new Rows(1), new Rows(1), new Rows(1));
        correlations = [.. Enumerable.Range(0, assets * assets).Select(i => (float)market.DiffusionCorrelation(i / assets, i % assets))];
        yields = [.. Enumerable.Range(0, assets).Select(asset => (float)market.Traits(asset).Yield)];
        Factor[] all = [new("basket_deviation", FactorRole.Contract), new("basket_yield", FactorRole.Contract)];
        Factors = all[..(assets == 1 ? 0 : Varies(asset => asset.Yield) ? 2 : 1)];
        Shocks = assets == 1 ? [] : ["basket_risk"];
    }

    public override void Observe()
    {
        if (geometric)
            ObserveProduct();
        else
            ObserveSum();
        using var contributions = new Scratch(assets);
        Combine(Market.RemainingVariances, contributions.Rows, RemainingVariances[0]);
    }

    public override void Describe(Rows factors)
    {
        if (factors.Count > 0)
            TensorPrimitives.Sqrt(RemainingVariances[0], factors[0]);
        if (factors.Count > 1)
            MatrixProduct.Multiply(yields, assets, [], shares, factors.Slice(1, 1));
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
        using var contributions = new Scratch(assets);
        Combine(Market.QuadraticVariations, contributions.Rows, QuadraticVariations[0]);
        Weigh(shares, Market.Returns, Returns[0]);
        Weigh(shares, Market.Diffusions, Diffusions[0]);
        if (shocks.Count == 0)
            return;

        // The return of the assets weighted by their part in the variance: what moves the basket's volatility.
        Weigh(contributions.Rows, Market.Returns, shocks[0]);
        Span<Vector<float>> shock = shocks.Vectors(0), variance = QuadraticVariations.Vectors(0), gain = Returns.Vectors(0);
        for (int v = 0; v < shock.Length; v++)
            shock[v] = (shock[v] / variance[v].AtLeast(SmallestVariance)) - gain[v];
    }

    private void ObserveSum()
    {
        MatrixProduct.Multiply(units, assets, [], Market.Prices, Prices);
        for (int asset = 0; asset < assets; asset++)
        {
            Span<Vector<float>> share = shares.Vectors(asset), price = Market.Prices.Vectors(asset), total = Prices.Vectors(0);
            for (int v = 0; v < share.Length; v++)
                share[v] = units[asset] * price[v] / total[v].AtLeast(1e-30f);
        }
    }

    /// <summary>Each asset's share is its weight, whatever the prices.</summary>
    private void ObserveProduct()
    {
        for (int asset = 0; asset < assets; asset++)
        {
            TensorPrimitives.Max(Market.Prices[asset], 1e-30f, shares[asset]);
            TensorPrimitives.Log(shares[asset], shares[asset]);
        }

        MatrixProduct.Multiply(units, assets, [], shares, Prices);
        TensorPrimitives.Exp(Prices[0], Prices[0]);
        for (int asset = 0; asset < assets; asset++)
            shares[asset].Fill(units[asset]);
    }

    private static void Weigh(Rows weights, Rows values, Span<float> output)
    {
        output.Clear();
        for (int asset = 0; asset < weights.Count; asset++)
            TensorPrimitives.MultiplyAdd(weights[asset], values[asset], output, output);
    }

    /// <summary>The basket's variance from those of the assets, and each asset's part in it.</summary>
    private void Combine(Rows variances, Rows contributions, Span<float> output)
    {
        using var risks = new Scratch(assets);
        for (int asset = 0; asset < assets; asset++)
        {
            TensorPrimitives.Sqrt(variances[asset], risks[asset]);
            TensorPrimitives.Multiply(risks[asset], shares[asset], risks[asset]);
        }

        MatrixProduct.Multiply(correlations, assets, [], risks.Rows, contributions);
        Weigh(risks.Rows, contributions, output);
        TensorPrimitives.Max(output, 0, output);
        for (int asset = 0; asset < assets; asset++)
            TensorPrimitives.Multiply(contributions[asset], risks[asset], contributions[asset]);
    }
}
