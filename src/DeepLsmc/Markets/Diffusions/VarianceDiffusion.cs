using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// One asset with a stochastic variance: dW = ρ dZ + √(1 − ρ²)·√V dB⊥, where Z moves the variance. A scheme supplies Z and its
/// clock ∫V dt. Its first Brownian motion is the variance's, and its second is B⊥.
/// </summary>
internal abstract class VarianceDiffusion(double correlation, int motions, TimeGrid grid)
    : Diffusion(assets: 1, motions, stochasticVariance: true)
{
    public sealed override double NormalLoading { get; } = Math.Sqrt(1 - (correlation * correlation));

    internal sealed override int NormalCount => 2;

    protected TimeGrid Grid => grid;

    internal sealed override void WriteNormals(int step, RandomDriver random, Rows normals)
    {
        WriteVarianceNormal(step, random, normals[1]);
        Span<Vector<float>> ofPrice = normals.Vectors(0);
        Span<Vector<float>> other = normals.Vectors(1);
        Span<Vector<float>> independent = Normal.Vectors();
        float along = (float)correlation;
        float across = (float)NormalLoading;
        for (int v = 0; v < ofPrice.Length; v++)
        {
            ofPrice[v] = (along * other[v]) + (across * independent[v]);
            other[v] = (across * other[v]) - (along * independent[v]);
        }
    }

    /// <summary>Writes the standard normal that moved the variance in a step.</summary>
    protected virtual void WriteVarianceNormal(int step, RandomDriver random, Span<float> normal) =>
        random.Normals(step, 0, normal);

    /// <summary>Adds a step in which Z moved by <paramref name="z"/>, and its clock by <paramref name="u"/>.</summary>
    protected void AddStep(int step, RandomDriver random, ReadOnlySpan<float> z, ReadOnlySpan<float> u)
    {
        random.Normals(step, 1, Normal);
        ReadOnlySpan<Vector<float>> shock = z.Vectors();
        ReadOnlySpan<Vector<float>> clock = u.Vectors();
        Span<Vector<float>> normal = Normal.Vectors();
        Span<Vector<float>> w = Moves.Vectors(0);
        Span<Vector<float>> ww = QuadraticVariations.Vectors(0);
        Span<Vector<float>> sum = VarianceShock.Vectors(0);
        Span<Vector<float>> zz = VarianceShock.Vectors(1);
        Span<Vector<float>> zw = VarianceShock.Vectors(2);
        float along = (float)correlation;
        float across = (float)NormalLoading;
        for (int v = 0; v < w.Length; v++)
        {
            w[v] += (along * shock[v]) + (across * Vector.SquareRoot(clock[v]) * normal[v]);
            sum[v] += shock[v];
            zz[v] = ww[v] += clock[v];
            zw[v] = along * ww[v];
        }
    }
}
