using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// The prices of zero-coupon bonds on a block of paths. Under Hull and White, with V(τ) the variance of ∫x over τ years,
/// P(t, T) = P(0, T)/P(0, t) · exp(−B(T − t)·x + (V(T − t) − V(T) + V(t))/2).
/// </summary>
/// <param name="curve">Of time 0.</param>
/// <param name="model">Null if the rate is certain.</param>
/// <param name="deviations">x on the current date, if there is a model.</param>
internal sealed class Bonds(YieldCurve curve, HullWhite? model, Rows deviations)
{
    // A maturity in single precision may fall this share short of the date that it means.
    private const double Rounding = 2e-7;
    private const int MostRemembered = 1 << 16;

    private readonly Dictionary<(double Time, double Maturity), (float Level, float Duration)> known = [];

    /// <summary>x on the current date; no row if the rate is certain.</summary>
    public Rows Deviations => model is null ? default : deviations;

    /// <summary>Writes the price now of 1 at a maturity; no number if that has passed.</summary>
    public void Write(double time, double maturity, Span<float> prices)
    {
        (float level, float duration) = Terms(time, maturity);
        prices.Fill(level);
        if (model is null)
            return;
        Span<Vector<float>> x = deviations.Vectors(0);
        Span<Vector<float>> price = prices.Vectors();
        for (int v = 0; v < price.Length; v++)
            price[v] *= Vector.Exp(-duration * x[v]);
    }

    /// <summary>The short rate, if that is certain.</summary>
    public double ForwardRate(double time) => curve.ForwardRate(time);

    /// <summary>P(t, T) = level·exp(−duration·x); no number if the maturity has passed. Any thread may ask.</summary>
    public (double Level, double Duration) Factors(double time, double maturity)
    {
        if (!(maturity >= time * (1 - Rounding) && double.IsFinite(maturity)))
            return (double.NaN, 0);
        double term = Math.Max(0, maturity - time);
        double log = curve.Integral(time) - curve.Integral(time + term);
        if (model is not null)
            log += (model.IntegralVariance(term) - model.IntegralVariance(time + term) + model.IntegralVariance(time)) / 2;
        return (Math.Exp(log), ExponentialSum.Integral(model?.MeanReversion ?? 0, term));
    }

    private (float Level, float Duration) Terms(double time, double maturity)
    {
        if (known.TryGetValue((time, maturity), out (float, float) terms))
            return terms;
        terms = ((float, float))Factors(time, maturity);
        if (known.Count < MostRemembered)
            known[(time, maturity)] = terms;
        return terms;
    }
}
