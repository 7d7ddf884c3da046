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
    // Over long periods a variance moves so far that cubes have heavy tails, and add more noise than they remove.
    private const int FewestPeriodsForCubes = 48;

    // A forecast of the variance may touch zero. So cubes are divided by no less than this share of a mean period's deviation.
    private const float LeastShare = 0.5f;

    private readonly MarketSimulator market;
    private readonly Underlying underlying;
    private readonly ContractDate today;
    private readonly int periods;
    private float largestScale;

    public DiffusionPart(ContractDate today, Underlying underlying, int periods)
    {
        market = today.Market;
        this.today = today;
        this.periods = periods;
        this.underlying = underlying;
        Factors = HasVariance ? [new("remaining_deviation", FactorRole.Summary), new("variance", FactorRole.Driver)] : [];
        Shocks = !HasVariance ? ["ww", "www"]
            : periods < FewestPeriodsForCubes ? ["z", "ww", "zw", "zz"]
            : ["z", "ww", "zw", "zz", "www", "zww"];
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
        if (today.Date == 0)
            largestScale = MathF.Sqrt(periods) / (LeastShare * factors[0][0]);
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
        z.CopyTo(shocks.Vectors(0));
        for (int v = 0; v < w.Length; v++)
        {
            square[v] = ((w[v] * w[v]) - ww[v]) * scale[v];
            product[v] = ((z[v] * w[v]) - zw[v]) * scale[v];
            varianceSquare[v] = ((z[v] * z[v]) - zz[v]) * scale[v];
        }

        if (periods < FewestPeriodsForCubes)
            return;
        Span<Vector<float>> cube = shocks.Vectors(4);
        Span<Vector<float>> mixedCube = shocks.Vectors(5);
        for (int v = 0; v < w.Length; v++)
        {
            Vector<float> bounded = scale[v].AtMost(largestScale);
            cube[v] = w[v] * ((w[v] * w[v]) - (3f * ww[v])) * bounded * bounded;
            mixedCube[v] = ((z[v] * ((w[v] * w[v]) - ww[v])) - (2f * w[v] * zw[v])) * bounded * bounded;
        }
    }
}
