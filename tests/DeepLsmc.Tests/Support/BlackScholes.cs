using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Support;

internal static class BlackScholes
{
    public static double Put(double spot, double strike, double rate, double yield, double volatility, double maturity)
    {
        double deviation = volatility * Math.Sqrt(maturity), forward = spot * Math.Exp((rate - yield) * maturity);
        double d = (Math.Log(forward / strike) / deviation) + (deviation / 2);
        return Math.Exp(-rate * maturity) * ((strike * Normal.CDF(0, 1, deviation - d)) - (forward * Normal.CDF(0, 1, -d)));
    }

    public static double Call(double spot, double strike, double rate, double yield, double volatility, double maturity) =>
        Put(spot, strike, rate, yield, volatility, maturity) + (spot * Math.Exp(-yield * maturity)) - (strike * Math.Exp(-rate * maturity));
}
