using System.Numerics;
using DeepLsmc.Markets;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Support;

/// <summary>European prices from closed forms and single integrals.</summary>
internal static class EuropeanPrices
{
    /// <summary>A put on the market's asset, as if it started at <paramref name="spot"/> and also paid a fee.</summary>
    public static Reference Put(Market market, double spot, double strike, double maturity, double fee = 0)
    {
        double start = spot * Math.Exp(-fee * maturity);
        return market switch
        {
            Gbm gbm => new(BlackScholes.Put(start, strike, gbm.Rate, gbm.DividendYield[0], gbm.Volatility[0], maturity)),
            GbmVasicek vasicek => new(VasicekPut(vasicek with { Spot = start }, strike, maturity)),
            Heston heston => new(HestonPut(heston with { Spot = start }, strike, maturity), 1e-8 * strike),

            // The library's transform shares nothing with its simulation.
            RoughHeston rough => new(RoughHestonTransform.Put(rough with { Spot = start }, strike, maturity), 5e-6 * strike),
            RoughBergomi { VolOfVariance: 0 } flat =>
                new(BlackScholes.Put(start, strike, flat.Rate, flat.DividendYield, Math.Sqrt(flat.ForwardVariance), maturity)),
            _ => throw new ArgumentException($"No formula prices a put in {market}.", nameof(market)),
        };
    }

    /// <summary>The price of 1 at the maturity.</summary>
    public static double Bond(Market market, double maturity) => market switch
    {
        Gbm gbm => Math.Exp(-gbm.Rate * maturity),
        HestonMarket heston => Math.Exp(-heston.Rate * maturity),
        RoughBergomi bergomi => Math.Exp(-bergomi.Rate * maturity),
        _ => VasicekBond((GbmVasicek)market, maturity),
    };

    public static double Yield(Market market) => market switch
    {
        Gbm gbm => gbm.DividendYield[0],
        HestonMarket heston => heston.DividendYield,
        RoughBergomi bergomi => bergomi.DividendYield,
        _ => ((GbmVasicek)market).DividendYield,
    };

    /// <summary>On independent assets: the integral over x above the strike of P(highest price > x).</summary>
    public static double MaxCall(Gbm market, double strike, double maturity)
    {
        double Drift(int asset) => market.Rate - market.DividendYield[asset] - (Math.Pow(market.Volatility[asset], 2) / 2);
        Normal[] logs = [.. market.InitialPrices().Select((spot, asset) =>
            new Normal(Math.Log(spot) + (Drift(asset) * maturity), market.Volatility[asset] * Math.Sqrt(maturity)))];
        double top = Math.Max(Math.Log(strike), logs.Max(log => log.Mean + log.Variance + (7 * log.StdDev)));
        double Tail(double x) => 1 - logs.Aggregate(1.0, (product, log) => product * log.CumulativeDistribution(x));
        double integral = SimpsonRule.IntegrateComposite(x => Math.Exp(x) * Tail(x), Math.Log(strike), top, 8000);
        return Math.Exp(-market.Rate * maturity) * integral;
    }

    /// <summary>The sensitivity of a bond's logarithm to the short rate.</summary>
    private static double Duration(GbmVasicek market, double time) =>
        market.MeanReversion == 0 ? time : (1 - Math.Exp(-market.MeanReversion * time)) / market.MeanReversion;

    private static double VasicekBond(GbmVasicek market, double maturity)
    {
        double mean = (market.LongRunRate * maturity) + ((market.InitialRate - market.LongRunRate) * Duration(market, maturity));
        double VarianceRate(double time) => Math.Pow(market.RateVolatility * Duration(market, time), 2);
        double variance = GaussLegendreRule.Integrate(VarianceRate, 0, maturity, 64);
        return Math.Exp((variance / 2) - mean);
    }

    /// <summary>The forward is lognormal, with the variance of the asset relative to the bond.</summary>
    private static double VasicekPut(GbmVasicek market, double strike, double maturity)
    {
        double VarianceRate(double time)
        {
            double bond = market.RateVolatility * Duration(market, time);
            return (market.Volatility * market.Volatility) + (2 * market.Correlation * market.Volatility * bond) + (bond * bond);
        }

        double volatility = Math.Sqrt(GaussLegendreRule.Integrate(VarianceRate, 0, maturity, 64) / maturity);
        double rate = -Math.Log(VasicekBond(market, maturity)) / maturity;
        return BlackScholes.Put(market.Spot, strike, rate, market.DividendYield, volatility, maturity);
    }

    /// <summary>Lewis's formula. With poles at ±i/2, the trapezoid rule's error is about exp(−π/step).</summary>
    private static double HestonPut(Heston market, double strike, double maturity)
    {
        const double Step = 0.1;
        double forward = market.Spot * Math.Exp((market.Rate - market.DividendYield) * maturity);
        double moneyness = Math.Log(forward / strike);
        double integral = 0;
        for (int node = 0; ; node++)
        {
            double u = (node + 0.5) * Step;
            Complex term = Complex.Exp(HestonLogMoment(market, new Complex(0.5, u), maturity)) / ((u * u) + 0.25);
            integral += Step * (Complex.FromPolarCoordinates(1, u * moneyness) * term).Real;
            if (!(term.Magnitude * u > 1e-10))
                return Math.Exp(-market.Rate * maturity) * (strike - (Math.Sqrt(forward * strike) * integral / Math.PI));
        }
    }

    /// <summary>log E[(S/forward)^z], in the form whose logarithm stays on its principal branch.</summary>
    private static Complex HestonLogMoment(Heston market, Complex z, double maturity)
    {
        double square = market.VolOfVariance * market.VolOfVariance;
        Complex reversion = market.MeanReversion - (market.Correlation * market.VolOfVariance * z);
        Complex root = Complex.Sqrt((reversion * reversion) - (square * z * (z - 1)));
        Complex ratio = (reversion - root) / (reversion + root);
        Complex decay = Complex.Exp(-root * maturity);
        Complex loading = (reversion - root) * (1 - decay) / (1 - (ratio * decay));
        Complex level = ((reversion - root) * maturity) - (2 * Complex.Log((1 - (ratio * decay)) / (1 - ratio)));
        return ((market.InitialVariance * loading) + (market.MeanReversion * market.LongRunVariance * level)) / square;
    }
}
