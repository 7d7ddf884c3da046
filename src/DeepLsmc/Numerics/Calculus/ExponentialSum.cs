using MathNet.Numerics;

namespace DeepLsmc.Numerics;

/// <summary>
/// The kernel t^(α−1)/Γ(α), for α ≤ 1, as Σ weight·e^(−rate·t). A convolution with it is then a few Markov factors.
/// </summary>
internal sealed record ExponentialSum(double[] Rates, double[] Weights)
{
    /// <summary>
    /// The kernel is sin(πα)/π·∫ x^(−α)·e^(−xt) dx. The trapezoid rule in log x, with spacing 1, gives positive
    /// weights and a relative error near 10⁻⁴ between the two times, with a number of terms that grows as their log ratio.
    /// </summary>
    public static ExponentialSum ForFractionalKernel(double alpha, double shortest, double longest)
    {
        if (alpha > 1 - 1e-9)
            return new([0], [1]);
        double density = 1 / (SpecialFunctions.Gamma(alpha) * SpecialFunctions.Gamma(1 - alpha));

        // The nodes below this one hardly decay before the longest time. One term has their mass and their mean rate.
        double rate = 0.03 / longest;
        double mass = density * Math.Pow(rate, 1 - alpha) / (1 - Math.Exp(alpha - 1));
        double moment = density * Math.Pow(rate, 2 - alpha) / (1 - Math.Exp(alpha - 2));
        List<double> rates = [moment / mass], weights = [mass];
        while ((rate *= Math.E) < 12 / shortest)
        {
            rates.Add(rate);
            weights.Add(density * Math.Pow(rate, 1 - alpha));
        }

        return new([.. rates], [.. weights]);
    }

    /// <summary>∫ e^(−rate·t) dt from 0 to <paramref name="length"/>.</summary>
    public static double Integral(double rate, double length) =>
        rate == 0 ? length : -SpecialFunctions.Expm1(-rate * length) / rate;
}
