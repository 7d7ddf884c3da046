using DeepLsmc.Numerics;

namespace DeepLsmc.Markets.Markov;

internal sealed class MarkovVasicek(GbmVasicek market, IReadOnlyList<double> times) : MarkovMarket(times)
{
    private readonly double[] dates = [.. times];
    private readonly VasicekStep[] steps = [.. times.Zip(times.Skip(1), (from, to) => market.StepOf(to - from))];

    public override string FactorName => "short_rate";

    public override double InitialFactor => market.InitialRate;

    public override int Normals => 3;

    public override double? CertainRate => null;

    public override double Reach() => Reach(
        Math.Max(market.InitialRate, market.LongRunRate),
        Math.Pow(market.Volatility + (market.RateVolatility * ExponentialSum.Integral(market.MeanReversion, dates[^1] / 2)), 2));

    public override (double Growth, double Discount) Step(int date, ReadOnlySpan<double> normals, ref double factor)
    {
        double integral = steps[date].Advance(normals, ref factor), variance = market.Volatility * market.Volatility * Period(date);
        double growth = integral - (market.DividendYield * Period(date)) - (variance / 2) + (Math.Sqrt(variance) * normals[0]);
        return (Math.Exp(growth), Math.Exp(-integral));
    }

    public override double SampleFactor(int date, double uniform)
    {
        // Date 0 gets some spread too, so that the policy serves shifted rates.
        double time = Math.Max(dates[date], dates[1] / 4), speed = market.MeanReversion;
        double mean = double.Lerp(market.LongRunRate, market.InitialRate, Math.Exp(-speed * dates[date]));
        return mean + (market.RateVolatility * Math.Sqrt(ExponentialSum.Integral(2 * speed, time)) * Spread(uniform));
    }
}
