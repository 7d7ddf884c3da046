using System.Numerics;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// log E[(S/F)^z] at z = 1/2 + iu, for the price S at a maturity and its forward F: the log of a characteristic function. A
/// subclass gives the diffusion's part, and the jumps' part adds to it.
/// </summary>
internal abstract class LogMoments(Jumps? jumps)
{
    /// <summary>The points come in multiples of this, which fill vectors of any width.</summary>
    public const int Batch = 16;

    public static LogMoments Of(ComposedMarket market) => market switch
    {
        Gbm gbm => new GbmMoments(gbm),
        Heston heston => new HestonMoments(heston),
        RoughHeston rough => new RoughHestonMoments(rough),
        _ => throw new ArgumentException($"{market.GetType().Name} has no characteristic function.", nameof(market)),
    };

    /// <summary>Fills in the logs, and returns a bound on their real parts from the last u on.</summary>
    public double Evaluate(double maturity, ReadOnlySpan<double> u, Span<Complex> logs)
    {
        OfDiffusion(maturity, u, logs);
        double bound = logs[^1].Real;
        if (jumps is null)
            return bound;

        // T·(λ·(E[e^(zJ)] − 1) − z·compensator). Its real part may rise again, so the bound drops the phase of E[e^(zJ)].
        double drift = jumps.Compensator;
        Complex moment = 0;
        for (int point = 0; point < u.Length; point++)
        {
            var z = new Complex(0.5, u[point]);
            moment = Complex.Exp(z * (jumps.Mean + (jumps.Volatility * jumps.Volatility * z / 2)));
            logs[point] += maturity * ((jumps.Intensity * (moment - 1)) - (z * drift));
        }

        return bound + (maturity * ((jumps.Intensity * (moment.Magnitude - 1)) - (drift / 2)));
    }

    /// <summary>How fast, in radians per unit of u, the jumps make the characteristic function ripple from u on.</summary>
    public double Ripple(double maturity, double u) => jumps is { Intensity: > 0 } && u * jumps.Volatility < 6
        ? (Math.Abs(jumps.Mean) + jumps.Volatility) * (3 + (2 * Math.Sqrt(jumps.Intensity * maturity)))
        : 0;

    /// <summary>(z² − z)/2, which is real on this line.</summary>
    protected static double Convexity(double u) => -((u * u) + 0.25) / 2;

    protected abstract void OfDiffusion(double maturity, ReadOnlySpan<double> u, Span<Complex> logs);

    private sealed class GbmMoments(Gbm market) : LogMoments(market.Jumps)
    {
        protected override void OfDiffusion(double maturity, ReadOnlySpan<double> u, Span<Complex> logs)
        {
            double variance = market.TotalVariance(0, maturity);
            for (int point = 0; point < u.Length; point++)
                logs[point] = variance * Convexity(u[point]);
        }
    }
}
