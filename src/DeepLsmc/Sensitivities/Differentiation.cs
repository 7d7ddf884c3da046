using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>A derivative from two bumps, h and h/2, extrapolated to a bump of 0.</summary>
/// <param name="Value">With its noise.</param>
/// <param name="Bias">What the extrapolation took off, or what rounding can do: the most that the bumps should leave.</param>
/// <param name="Stencil">That of the larger bump.</param>
internal sealed record Differentiation(Estimate Value, double Bias, Stencil Stencil)
{
    private const int MostHalvings = 6;

    // A bias below these shares of a first and a second derivative is not worth a smaller bump.
    private const double NegligibleInSlope = 0.001;
    private const double NegligibleInCurvature = 0.005;

    /// <summary>The value, with an error that covers both the noise and the bias.</summary>
    public Estimate Estimate => new(Value.Value, double.Hypot(Value.StandardError, Bias));

    /// <summary>Of a first derivative.</summary>
    public double NoiseOverNegligible => Value.StandardError / (NegligibleInSlope * Math.Abs(Value.Value));

    /// <summary>
    /// Halves the bump while its bias outweighs the noise, and the whole error falls. Null if the input cannot move.
    /// </summary>
    /// <param name="curve">The price.</param>
    /// <param name="derivative">1 or 2.</param>
    /// <param name="bump">The first to try.</param>
    /// <param name="rounding">The error in a price that no number of paths removes.</param>
    public static Differentiation? Of(ShiftedPrice curve, int derivative, double bump, double rounding)
    {
        double negligible = derivative == 1 ? NegligibleInSlope : NegligibleInCurvature;
        Differentiation? best = null;
        for (int halvings = 0; halvings <= MostHalvings; halvings++, bump /= 2)
        {
            if (At(curve, derivative, bump, rounding) is not { } next)
                continue;
            if (next.Estimate.StandardError >= best?.Estimate.StandardError)
            {
                // A smaller bump that disagrees beyond its own noise shows a bias that the larger two hid.
                double beyondNoise = Math.Abs(next.Value.Value - best.Value.Value) - (2 * next.Value.StandardError);
                if (beyondNoise <= best.Bias)
                    break;
            }

            best = next;
            if (best.Bias <= Math.Max(best.Value.StandardError, negligible * Math.Abs(best.Value.Value)))
                break;
        }

        return best;
    }

    private static Differentiation? At(ShiftedPrice curve, int derivative, double bump, double rounding)
    {
        foreach (Stencil stencil in Stencil.ByPreference(derivative, bump))
        {
            if (stencil.Apply(curve) is not { } wide || stencil.Halved().Apply(curve) is not { } narrow)
                continue;
            Replicates correction = 1 / (Math.Pow(2, stencil.Order) - 1) * (narrow - wide);
            double bias = Math.Max(Math.Abs(correction.Estimate.Value), rounding * stencil.Halved().Amplification);
            return new Differentiation((narrow + correction).Estimate, bias, stencil);
        }

        return null;
    }
}
