using DeepLsmc.Markets.Fitting;

namespace DeepLsmc.Markets;

/// <summary>
/// European prices under Heston and rough Heston without simulation, by the characteristic function in Lewis's formula. Curves,
/// jumps and proportional dividends count. The error is about 10⁻⁶ of the strike.
/// </summary>
public static class RoughHestonTransform
{
    /// <summary>The price of a European put.</summary>
    /// <exception cref="InvalidInputException">The rate is random, or a cash dividend comes before the maturity.</exception>
    /// <exception cref="NumericalException">The characteristic function decays too slowly, as it can at ρ = ±1.</exception>
    public static double Put(HestonMarket market, double strike, double maturity) =>
        Price(market, QuoteRight.Put, strike, maturity);

    /// <summary>The price of a European call.</summary>
    /// <exception cref="InvalidInputException">The rate is random, or a cash dividend comes before the maturity.</exception>
    /// <exception cref="NumericalException">The characteristic function decays too slowly, as it can at ρ = ±1.</exception>
    public static double Call(HestonMarket market, double strike, double maturity) =>
        Price(market, QuoteRight.Call, strike, maturity);

    private static double Price(HestonMarket market, QuoteRight right, double strike, double maturity)
    {
        Require.Amount(strike, nameof(strike));
        Require.Positive(maturity, 200, nameof(maturity));
        var forward = Forward.Of(market, maturity);
        double[] timeValues = LewisFormula.TimeValues(LogMoments.Of(market), maturity, [forward.Moneyness(strike)])
            ?? throw new NumericalException("The transform did not converge: the characteristic function decays too slowly.");
        return forward.Intrinsic(right, strike) + (forward.Unit(strike) * timeValues[0]);
    }
}
