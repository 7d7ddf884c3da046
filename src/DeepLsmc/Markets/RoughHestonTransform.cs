using System.Numerics;
using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Markets;

/// <summary>
/// European prices under Heston and rough Heston without simulation: El Euch and Rosenbaum's characteristic function in Lewis's
/// formula. The error is about 10⁻⁶ of the strike.
/// </summary>
public static class RoughHestonTransform
{
    private const int Steps = 400;
    private const int MostPanels = 400;

    /// <summary>The price of a European put.</summary>
    /// <exception cref="NumericalException">The characteristic function decays too slowly, as it can at ρ = ±1.</exception>
    public static double Put(HestonMarket market, double strike, double maturity)
    {
        Require.Amount(strike, nameof(strike));
        Require.Positive(maturity, 200, nameof(maturity));
        var equation = new RiccatiVolterra(market.KernelOrder, RiccatiVolterra.GradedTimes(maturity, Steps));

        // log E[(S/forward)^z] = V₀·∫F + γθ·∫ψ.
        Complex LogMoment(Complex z)
        {
            (Complex psi, Complex f) = equation.Integrals(
                ((z * z) - z) / 2,
                (market.Correlation * market.VolOfVariance * z) - market.MeanReversion,
                market.VolOfVariance * market.VolOfVariance / 2)[^1];
            return (market.InitialVariance * f) + (market.MeanReversion * market.LongRunVariance * psi);
        }

        double forward = market.Spot * Math.Exp((market.Rate - market.DividendYield) * maturity);
        double discount = Math.Exp(-market.Rate * maturity), moneyness = Math.Log(forward / strike);
        double variance = -8 * LogMoment(0.5).Real, deviation = Math.Sqrt(variance);
        if (!(variance > 0))
            return discount * Math.Max(strike - forward, 0);

        // Black's price with the same moment of order 1/2 takes the poles at ±i/2 out of the integrand.
        double d = (moneyness / deviation) + (deviation / 2);
        double black = (strike * NormalTail(d - deviation)) - (forward * NormalTail(d));
        double width = Math.Min(2 / deviation, 6 / Math.Abs(moneyness)), integral = 0, from = 0;
        for (int panel = 0; panel < MostPanels; panel++)
        {
            double to = from + Math.Min(width, from + 1), envelope = 0;
            integral += GaussLegendreRule.Integrate(
                u =>
                {
                    double square = (u * u) + 0.25;
                    Complex excess = Complex.Exp(LogMoment(new Complex(0.5, u))) - Math.Exp(-variance * square / 2);
                    envelope = Math.Max(envelope, excess.Magnitude / square);
                    return (Complex.FromPolarCoordinates(1, u * moneyness) * excess).Real / square;
                },
                from, to, order: 10);
            if (envelope * to < 1e-7 && (to * deviation > 4 || market.VolOfVariance == 0))
                return discount * (black - (Math.Sqrt(forward * strike) * integral / Math.PI));
            from = to;
        }

        throw new NumericalException("The rough Heston transform did not converge: its characteristic function decays too slowly.");
    }

    /// <summary>The price of a European call, by put-call parity.</summary>
    /// <exception cref="NumericalException">The characteristic function decays too slowly, as it can at ρ = ±1.</exception>
    public static double Call(HestonMarket market, double strike, double maturity) =>
        Put(market, strike, maturity)
        + (market.Spot * Math.Exp(-market.DividendYield * maturity)) - (strike * Math.Exp(-market.Rate * maturity));

    private static double NormalTail(double x) => SpecialFunctions.Erfc(x / Constants.Sqrt2) / 2;
}
