using System.Numerics;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Problems;

/// <summary>
/// A stochastic variance, and Hermite polynomials of the first underlying's diffusion W and the variance shock Z. Each order is
/// divided by the remaining standard deviation, as the value's derivatives scale.
/// </summary>
internal sealed class DiffusionPart : PathPart
{
    private readonly MarketSimulator market;
    private readonly Underlying underlying;

    public DiffusionPart(MarketSimulator market, Underlying underlying)
    {
        this.market = market;
        this.underlying = underlying;
        Factors = HasVariance ? [new("remaining_deviation", FactorRole.Summary), new("variance", FactorRole.Driver)] : [];
        Shocks = HasVariance ? ["z", "ww", "zw", "zz", "www", "zww"] : ["ww", "www"];
    }

    private bool HasVariance => market.Variance.Count > 0;

    public override void Describe(Rows factors)
    {
        if (!HasVariance)
            return;
        Span<Vector<float>> remaining = underlying.RemainingVariances.Vectors(0);
        Span<Vector<float>> deviation = factors.Vectors(0);
        for (int v = 0; v < deviation.Length; v++)
            deviation[v] = Vector.SquareRoot(remaining[v].AtLeast(Underlying.SmallestVariance));
        market.Variance[0].CopyTo(factors[1]);
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
        if (HasVariance)
            WriteWithVariance(inverseDeviation.Vectors(), shocks);
        else
            WriteAlone(inverseDeviation.Vectors(), shocks);
    }

    private void WriteAlone(Span<Vector<float>> scale, Rows shocks)
    {
        Span<Vector<float>> w = underlying.Diffusions.Vectors(0);
        Span<Vector<float>> ww = underlying.QuadraticVariations.Vectors(0);
        Span<Vector<float>> square = shocks.Vectors(0);
        Span<Vector<float>> cube = shocks.Vectors(1);
        for (int v = 0; v < w.Length; v++)
        {
            square[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
            cube[v] = w[v] * ((w[v] * w[v]) - (3f * ww[v])) * scale[v] * scale[v];
        }
    }

    private void WriteWithVariance(Span<Vector<float>> scale, Rows shocks)
    {
        Span<Vector<float>> w = underlying.Diffusions.Vectors(0);
        Span<Vector<float>> ww = underlying.QuadraticVariations.Vectors(0);
        Span<Vector<float>> z = market.VarianceShock.Vectors(0);
        Span<Vector<float>> zz = market.VarianceShock.Vectors(1);
        Span<Vector<float>> zw = market.VarianceShock.Vectors(2);
        Span<Vector<float>> square = shocks.Vectors(1);
        Span<Vector<float>> product = shocks.Vectors(2);
        Span<Vector<float>> varianceSquare = shocks.Vectors(3);
        Span<Vector<float>> cube = shocks.Vectors(4);
        Span<Vector<float>> mixedCube = shocks.Vectors(5);
        z.CopyTo(shocks.Vectors(0));
        for (int v = 0; v < w.Length; v++)
        {
            square[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
            product[v] = ((z[v] * w[v]) - zw[v]) * scale[v];
            varianceSquare[v] = ((z[v] * z[v]) - zz[v]) * scale[v];
            cube[v] = w[v] * ((w[v] * w[v]) - (3f * ww[v])) * scale[v] * scale[v];
            mixedCube[v] = ((z[v] * square[v]) - (2f * w[v] * zw[v] * scale[v])) * scale[v];
        }
    }
}
