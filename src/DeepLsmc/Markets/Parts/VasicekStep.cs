using System.Numerics;
using DeepLsmc.Numerics;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Markets;

/// <summary>
/// One exact step of dr = κ(θ − r) dt + σ dB. The rate's shock and its integral's are jointly Gaussian with an asset's, which
/// is the first of three independent normals.
/// </summary>
internal readonly struct VasicekStep
{
    private readonly double level, length, decay, duration;
    private readonly double rate0, rate1, integral0, integral1, integral2;

    public VasicekStep(double speed, double level, double volatility, double correlation, double length)
    {
        (this.level, this.length, decay, duration) = (level, length, Math.Exp(-speed * length), ExponentialSum.Integral(speed, length));

        // Quadrature, because the closed forms cancel badly at small speeds.
        double Moment(int power) => GaussLegendreRule.Integrate(time => Math.Pow(ExponentialSum.Integral(speed, time), power), 0, length, 64);
        double variance = volatility * volatility, along = correlation * volatility / Math.Sqrt(length);
        (rate0, integral0) = (along * duration, along * Moment(1));
        rate1 = Math.Sqrt(Math.Max(0, (variance * ExponentialSum.Integral(2 * speed, length)) - (rate0 * rate0)));
        integral1 = rate1 > 1e-6 * volatility * Math.Sqrt(length) ? ((variance * duration * duration / 2) - (rate0 * integral0)) / rate1 : 0;
        integral2 = Math.Sqrt(Math.Max(0, (variance * Moment(2)) - (integral0 * integral0) - (integral1 * integral1)));
    }

    /// <summary>The part of the next rate that is noise.</summary>
    public double Shock(ReadOnlySpan<double> normals) => (rate0 * normals[0]) + (rate1 * normals[1]);

    /// <summary>Moves the rate, and returns its integral over the step.</summary>
    public double Advance(ReadOnlySpan<double> normals, ref double rate)
    {
        double integral = (level * length) + ((rate - level) * duration);
        rate = level + ((rate - level) * decay) + Shock(normals);
        return integral + (integral0 * normals[0]) + (integral1 * normals[1]) + (integral2 * normals[2]);
    }

    /// <summary>The same on a block, for a rate whose level is zero.</summary>
    /// <param name="asset">The asset's normal.</param>
    /// <param name="own">The other two normals.</param>
    /// <param name="rates">Moved.</param>
    /// <param name="shocks">The noise in them is added.</param>
    /// <param name="integrals">Their integral over the step is added.</param>
    public void Advance(Span<float> asset, Rows own, Span<float> rates, Span<float> shocks, Span<float> integrals)
    {
        Span<Vector<float>> z0 = asset.Vectors();
        Span<Vector<float>> z1 = own.Vectors(0);
        Span<Vector<float>> z2 = own.Vectors(1);
        Span<Vector<float>> rate = rates.Vectors();
        Span<Vector<float>> shock = shocks.Vectors();
        Span<Vector<float>> integral = integrals.Vectors();
        for (int v = 0; v < rate.Length; v++)
        {
            Vector<float> noise = ((float)rate0 * z0[v]) + ((float)rate1 * z1[v]);
            integral[v] += ((float)duration * rate[v]) + ((float)integral0 * z0[v]) + ((float)integral1 * z1[v])
                + ((float)integral2 * z2[v]);
            rate[v] = ((float)decay * rate[v]) + noise;
            shock[v] += noise;
        }
    }
}
