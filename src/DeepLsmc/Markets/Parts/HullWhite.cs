using DeepLsmc.Numerics;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Markets;

/// <summary>
/// A random short rate that fits the market's curve exactly: r = φ(t) + x, with dx = −κx dt + σ dZ and x = 0 at time 0.
/// It is independent of a stochastic variance.
/// </summary>
public sealed record HullWhite
{
    /// <summary>κ, per year. It may be slightly negative, as a fit to swaptions often gives.</summary>
    public required double MeanReversion { get; init => field = Require.Between(value, -0.1, 20); }

    /// <summary>σ, per square root of a year: 0.01 is 100 basis points.</summary>
    [Usual(Quantity.PerYear, Below = 0.15)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 0.2); }

    /// <summary>Between Z and the first asset's Brownian motion.</summary>
    public double Correlation { get; init => field = Require.Decimal(value, -1, 1); }

    /// <summary>σ·B(τ), with B(τ) = (1 − e^(−κτ))/κ: the volatility of a bond with τ years to run.</summary>
    internal double BondVolatility(double term) => Volatility * ExponentialSum.Integral(MeanReversion, term);

    /// <summary>φ(t) less the forward rate.</summary>
    internal double Convexity(double time) => Math.Pow(BondVolatility(time), 2) / 2;

    /// <summary>The variance of ∫x from 0 to the time. The closed form cancels badly where κ·t is small.</summary>
    internal double IntegralVariance(double time)
    {
        double speed = MeanReversion;
        if (Math.Abs(speed * time) < 1)
            return 2 * GaussLegendreRule.Integrate(Convexity, 0, time, order: 8);
        double spread = time - (2 * ExponentialSum.Integral(speed, time)) + ExponentialSum.Integral(2 * speed, time);
        return Volatility * Volatility * spread / (speed * speed);
    }
}
