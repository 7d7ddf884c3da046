using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// El Euch and Rosenbaum's V₀·∫F + γθ·∫ψ, where ψ = K ∗ F and F = (z² − z)/2 + (ρνz − γ)·ψ + ν²ψ²/2. Measuring time in
/// maturities multiplies F by T^α, so one grid serves every maturity. Two grids extrapolate the square of the step away.
/// </summary>
/// <param name="market">Any.</param>
/// <param name="steps">Of the coarser grid.</param>
internal sealed class RoughHestonMoments(RoughHeston market, int steps = 64) : LogMoments(market.Jumps)
{
    // At a large u, ψ reaches its limit almost at once.
    private const int Grading = 3;

    private readonly RiccatiVolterra coarse = new(market.KernelOrder, RiccatiVolterra.GradedTimes(1, steps, Grading));
    private readonly RiccatiVolterra fine = new(market.KernelOrder, RiccatiVolterra.GradedTimes(1, 2 * steps, Grading));

    protected override void OfDiffusion(double maturity, ReadOnlySpan<double> u, Span<Complex> logs)
    {
        double scale = Math.Pow(maturity, market.KernelOrder);
        Span<Complex> a = stackalloc Complex[u.Length];
        Span<Complex> b = stackalloc Complex[u.Length];
        double c = scale * market.VolOfVariance * market.VolOfVariance / 2;
        for (int point = 0; point < u.Length; point++)
        {
            a[point] = scale * Convexity(u[point]);
            b[point] = scale * ((market.Correlation * market.VolOfVariance * new Complex(0.5, u[point])) - market.MeanReversion);
        }

        ComplexLanes Solve(RiccatiVolterra equation, ComplexLanes constant, ComplexLanes linear)
        {
            (ComplexLanes psi, ComplexLanes f) = equation.Totals(constant, linear, c);
            return maturity * ((market.InitialVariance / scale * f) + (market.MeanReversion * market.LongRunVariance * psi));
        }

        for (int first = 0; first < u.Length; first += ComplexLanes.Count)
        {
            var constant = ComplexLanes.Load(a[first..]);
            var linear = ComplexLanes.Load(b[first..]);
            ComplexLanes limit = (4.0 / 3 * Solve(fine, constant, linear)) + (-1.0 / 3 * Solve(coarse, constant, linear));
            for (int lane = 0; lane < ComplexLanes.Count; lane++)
                logs[first + lane] = limit[lane];
        }
    }
}
