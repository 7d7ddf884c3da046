using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>The curve on which Hull and White's rate is Vasicek's, dr = κ(θ − r) dt + σ dZ.</summary>
/// <param name="InitialRate">r at time 0.</param>
/// <param name="Level">θ.</param>
/// <param name="Rates">κ and σ.</param>
internal sealed record VasicekCurve(double InitialRate, double Level, HullWhite Rates) : YieldCurve
{
    private protected override double UnshiftedIntegral(double time) =>
        (Level * time) + ((InitialRate - Level) * ExponentialSum.Integral(Rates.MeanReversion, time))
        - (Rates.IntegralVariance(time) / 2);

    private protected override double UnshiftedForward(double time) =>
        double.Lerp(Level, InitialRate, Math.Exp(-Rates.MeanReversion * time)) - Rates.Convexity(time);
}
