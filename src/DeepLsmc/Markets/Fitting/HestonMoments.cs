using System.Numerics;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// V₀·ψ(T) + γθ·∫ψ, where ψ′ = a − βψ + ν²ψ²/2 with a = (z² − z)/2 and β = γ − ρνz. The closed form is arranged so that its
/// logarithm stays on the principal branch, and so that nothing is divided by ν.
/// </summary>
internal sealed class HestonMoments(Heston market) : LogMoments(market.Jumps)
{
    // Below this size, four terms of a series beat a difference that cancels.
    private const double Small = 1e-3;

    protected override void OfDiffusion(double maturity, ReadOnlySpan<double> u, Span<Complex> logs)
    {
        double square = market.VolOfVariance * market.VolOfVariance;
        double inflow = market.MeanReversion * market.LongRunVariance;
        for (int point = 0; point < u.Length; point++)
        {
            double a = Convexity(u[point]);
            Complex beta = market.MeanReversion - (market.Correlation * market.VolOfVariance * new Complex(0.5, u[point]));
            var root = Complex.Sqrt((beta * beta) - (2 * square * a));
            Complex duration = maturity * MeanDecay(root * maturity);
            Complex psi = 2 * a * duration / (2 + ((beta - root) * duration));
            logs[point] = market.InitialVariance * psi;
            if (inflow == 0)
                continue;
            Complex limit = 2 * a / (beta + root);
            logs[point] += inflow * limit * (maturity - (duration * RelativeLog(square * limit * duration / 2)));
        }
    }

    /// <summary>(1 − e^(−x))/x.</summary>
    private static Complex MeanDecay(Complex x) =>
        IsSmall(x) ? 1 - (x * (0.5 - (x * ((1.0 / 6) - (x / 24))))) : (1 - Complex.Exp(-x)) / x;

    /// <summary>log(1 + x)/x.</summary>
    private static Complex RelativeLog(Complex x) =>
        IsSmall(x) ? 1 - (x * (0.5 - (x * ((1.0 / 3) - (x / 4))))) : Complex.Log(1 + x) / x;

    private static bool IsSmall(Complex x) => Math.Abs(x.Real) + Math.Abs(x.Imaginary) < Small;
}
