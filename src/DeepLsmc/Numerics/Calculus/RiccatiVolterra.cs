using System.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Numerics;

/// <summary>
/// Solves ψ = K ∗ F(ψ), with F(ψ) = a + bψ + cψ² and K(t) = t^(α−1)/Γ(α), by the implicit product trapezoid rule.
/// Each step's quadratic is solved in closed form, so stiff coefficients stay stable.
/// </summary>
internal sealed class RiccatiVolterra
{
    private readonly double[] times;
    private readonly double[][] weights;

    /// <param name="alpha">The kernel's order, H + 1/2.</param>
    /// <param name="times">Increasing, from 0; see <see cref="GradedTimes"/>.</param>
    public RiccatiVolterra(double alpha, double[] times)
    {
        this.times = times;
        weights = new double[times.Length][];
        double gamma1 = SpecialFunctions.Gamma(alpha + 1), gamma2 = SpecialFunctions.Gamma(alpha + 2);
        for (int n = 1; n < times.Length; n++)
        {
            double[] row = weights[n] = new double[n + 1];
            double far = times[n], farPower = Math.Pow(far, alpha);
            for (int j = 0; j < n; j++)
            {
                double near = times[n] - times[j + 1], nearPower = Math.Pow(near, alpha);
                double meanIntegral = ((far * farPower) - (near * nearPower)) / (gamma2 * (far - near));
                row[j] += (farPower / gamma1) - meanIntegral;
                row[j + 1] += meanIntegral - (nearPower / gamma1);
                (far, farPower) = (near, nearPower);
            }
        }
    }

    /// <summary>Times that crowd toward 0, where ψ behaves like t^α.</summary>
    public static double[] GradedTimes(double horizon, int steps) =>
        [.. Enumerable.Range(0, steps + 1).Select(j => horizon * Math.Pow((double)j / steps, 2))];

    /// <summary>∫ψ and ∫F(ψ) from 0 to each time.</summary>
    public (Complex Psi, Complex F)[] Integrals(Complex a, Complex b, Complex c)
    {
        var integrals = new (Complex Psi, Complex F)[times.Length];
        var f = new Complex[times.Length];
        f[0] = a;
        Complex previous = 0;
        for (int n = 1; n < times.Length; n++)
        {
            double[] row = weights[n];
            Complex known = row[n] * a;
            for (int j = 0; j < n; j++)
                known += row[j] * f[j];
            Complex linear = 1 - (row[n] * b);
            Complex psi = 2 * known / (linear + Complex.Sqrt((linear * linear) - (4 * row[n] * c * known)));
            f[n] = a + (psi * (b + (c * psi)));
            double half = (times[n] - times[n - 1]) / 2;
            integrals[n] = (integrals[n - 1].Psi + (half * (previous + psi)), integrals[n - 1].F + (half * (f[n - 1] + f[n])));
            previous = psi;
        }

        return integrals;
    }
}
