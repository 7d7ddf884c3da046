using System.Buffers;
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
    public static double[] GradedTimes(double horizon, int steps, int power = 2) =>
        [.. Enumerable.Range(0, steps + 1).Select(j => horizon * Math.Pow((double)j / steps, power))];

    /// <summary>∫ψ and ∫F(ψ) from 0 to each time.</summary>
    public (Complex Psi, Complex F)[] Integrals(Complex a, Complex b, Complex c) => Integrals(_ => a, b, c);

    /// <summary>The same, where a varies with the number of the time.</summary>
    public (Complex Psi, Complex F)[] Integrals(Func<int, Complex> forcing, Complex b, Complex c)
    {
        var integrals = new (Complex Psi, Complex F)[times.Length];
        var f = new Complex[times.Length];
        f[0] = forcing(0);
        Complex previous = 0;
        for (int n = 1; n < times.Length; n++)
        {
            double[] row = weights[n];
            Complex a = forcing(n);
            Complex known = row[n] * a;
            for (int j = 0; j < n; j++)
                known += row[j] * f[j];
            Complex linear = 1 - (row[n] * b);
            Complex psi = 2 * known / (linear + Complex.Sqrt((linear * linear) - (4 * row[n] * c * known)));
            f[n] = a + (psi * (b + (c * psi)));
            double half = (times[n] - times[n - 1]) / 2;
            (Complex psiSoFar, Complex fSoFar) = integrals[n - 1];
            integrals[n] = (psiSoFar + (half * (previous + psi)), fSoFar + (half * (f[n - 1] + f[n])));
            previous = psi;
        }

        return integrals;
    }

    /// <summary>∫ψ and ∫F(ψ) from 0 to the last time, of one equation in each lane.</summary>
    public (ComplexLanes Psi, ComplexLanes F) Totals(ComplexLanes a, ComplexLanes b, double c)
    {
        ComplexLanes[] f = ArrayPool<ComplexLanes>.Shared.Rent(times.Length);
        f[0] = a;
        var one = new ComplexLanes(Vector<double>.One, Vector<double>.Zero);
        ComplexLanes previous = default;
        ComplexLanes psiTotal = default;
        ComplexLanes fTotal = default;
        for (int n = 1; n < times.Length; n++)
        {
            double last = weights[n][n];
            ComplexLanes known = WeightedSum(weights[n].AsSpan(0, n), f).Plus(last, a);
            ComplexLanes linear = one.Plus(-last, b);
            ComplexLanes psi = 2 * known / (linear + (linear * linear).Plus(-4 * last * c, known).Sqrt());
            f[n] = a + (psi * b.Plus(c, psi));
            double half = (times[n] - times[n - 1]) / 2;
            psiTotal = psiTotal.Plus(half, previous + psi);
            fTotal = fTotal.Plus(half, f[n - 1] + f[n]);
            previous = psi;
        }

        ArrayPool<ComplexLanes>.Shared.Return(f);
        return (psiTotal, fTotal);
    }

    /// <summary>In two sums, so that an addition need not wait for the one before.</summary>
    private static ComplexLanes WeightedSum(ReadOnlySpan<double> row, ReadOnlySpan<ComplexLanes> terms)
    {
        ComplexLanes even = default;
        ComplexLanes odd = default;
        int j = 0;
        for (; j + 1 < row.Length; j += 2)
        {
            even = even.Plus(row[j], terms[j]);
            odd = odd.Plus(row[j + 1], terms[j + 1]);
        }

        return j < row.Length ? even.Plus(row[j], terms[j]) + odd : even + odd;
    }
}
