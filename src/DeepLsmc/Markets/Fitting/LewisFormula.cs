using System.Numerics;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// Time values from a characteristic function φ: Black's, less (1/π)·∫ Re[e^(iuk)·(φ − φ of Black)]/(u² + 1/4) du over u > 0,
/// with k = log(F/K). Black's variance gives the same moment of order 1/2, and his φ takes the poles at ±i/2 away. All strikes
/// share the nodes, which come in Gauss-Legendre panels until φ has died out.
/// </summary>
internal static class LewisFormula
{
    /// <summary>A smaller time value is lost in the integral's error.</summary>
    public const double Resolution = 1e-9;

    private const int Nodes = LogMoments.Batch;
    private const int MostPanels = 400;

    // Bounds on what is left of the integral: the one sought, and the one accepted after the last panel.
    private const double SoughtTail = 1e-10;
    private const double LargestTail = 1e-7;

    // What one panel may span: radians of the fastest wave, and standard deviations of Black's φ until that has died out.
    private const double PanelPhase = 20;
    private const double PanelDeviations = 4;
    private const double BlackReach = 7;

    private static readonly GaussLegendreRule Rule = new(0, 1, Nodes);
    private static readonly double[] Places = Rule.Abscissas;
    private static readonly double[] Weights = Rule.Weights;

    /// <summary>In <see cref="Forward.Unit"/>, one for each moneyness; null if φ decays too slowly.</summary>
    public static double[]? TimeValues(LogMoments moments, double maturity, double[] moneyness)
    {
        Span<double> u = stackalloc double[Nodes];
        Span<Complex> logs = stackalloc Complex[Nodes];
        u.Clear();
        moments.Evaluate(maturity, u, logs);
        double variance = -8 * logs[0].Real;
        if (variance <= 0)
            return new double[moneyness.Length];

        double deviation = Math.Sqrt(variance);
        double farthest = moneyness.Max(Math.Abs);
        double[] values = [.. moneyness.Select(k => BlackFormula.TimeValue(k, deviation))];
        double from = 0;
        double slope = 0;
        double tail = double.PositiveInfinity;
        for (int panel = 0; panel < MostPanels && tail > SoughtTail; panel++)
        {
            // φ may be singular as near as ±i/2, so panels start short.
            double width = Math.Min(1 + (2 * from), PanelPhase / (farthest + slope + moments.Ripple(maturity, from)));
            if (from * deviation < BlackReach)
                width = Math.Min(width, PanelDeviations / deviation);
            for (int node = 0; node < Nodes; node++)
                u[node] = from + (width * Places[node]);
            double bound = moments.Evaluate(maturity, u, logs);
            SubtractPanel(u, logs, width, variance, moneyness, values);
            from += width;
            slope = (logs[^1] - logs[0]).Magnitude / width;
            tail = (Math.Exp(bound) + Math.Exp(-variance * from * from / 2)) / from;
        }

        return tail < LargestTail && values.All(double.IsFinite) ? [.. values.Select(value => Math.Max(value, 0))] : null;
    }

    private static void SubtractPanel(
        ReadOnlySpan<double> u, ReadOnlySpan<Complex> logs, double width, double variance, double[] moneyness, double[] values)
    {
        for (int node = 0; node < Nodes; node++)
        {
            double square = (u[node] * u[node]) + 0.25;
            Complex excess = Complex.Exp(logs[node]) - Math.Exp(-variance * square / 2);
            excess *= width * Weights[node] / (Math.PI * square);
            for (int strike = 0; strike < values.Length; strike++)
            {
                (double sine, double cosine) = Math.SinCos(u[node] * moneyness[strike]);
                values[strike] -= (cosine * excess.Real) - (sine * excess.Imaginary);
            }
        }
    }
}
