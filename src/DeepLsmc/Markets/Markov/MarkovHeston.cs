using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets.Markov;

/// <summary>
/// Andersen's quadratic-exponential steps for the variance. The first two normals are the whole period's moves of the price's
/// and the variance's Brownian motions; the rest fill in the variance's between the dates.
/// </summary>
internal sealed class MarkovHeston(Heston market, IReadOnlyList<double> times, int? stepsPerDate) : MarkovMarket(times)
{
    private readonly double[] dates = [.. times];
    private readonly int steps = stepsPerDate ?? TimeGrid.StepsToCover(times[1], 1.0 / 48);

    public override string FactorName => "variance";

    public override double InitialFactor => market.InitialVariance;

    public override int Normals => 2 + steps;

    public override int LeadingNormals => 2;

    public override int? StepsPerDate => steps;

    public override double? CertainRate => market.Rate;

    public override double Reach() => Reach(market.Rate, Math.Max(market.InitialVariance, market.LongRunVariance));

    public override (double Growth, double Discount) Step(int date, ReadOnlySpan<double> normals, ref double factor)
    {
        double h = Period(date) / steps, rho = market.Correlation, across = Math.Sqrt(1 - (rho * rho));
        double decay = Math.Exp(-market.MeanReversion * h), length = ExponentialSum.Integral(market.MeanReversion, h);
        double common = (((rho * normals[0]) + (across * normals[1])) / Math.Sqrt(steps)) - TensorPrimitives.Average(normals[2..]);
        double log = 0, integral = 0;
        foreach (double detail in normals[2..])
        {
            (double mean, double variance) = Moments(factor, decay, length);
            double z = common + detail, expected = h * (factor + mean) / 2, before = factor;
            factor = Draw(mean, variance, z);

            // The correlated part takes the variance known at the step's start, so the price is a martingale exactly.
            log += (rho * Math.Sqrt(expected) * z) - (rho * rho * expected / 2);
            integral += across * across * h * (before + factor) / 2;
        }

        log += (Math.Sqrt(integral) * ((across * normals[0]) - (rho * normals[1]))) - (integral / 2);
        return (Math.Exp(log + ((market.Rate - market.DividendYield) * Period(date))), Math.Exp(-market.Rate * Period(date)));
    }

    public override double SampleFactor(int date, double uniform)
    {
        double time = Math.Max(dates[date], dates[1] / 16);
        (double mean, double variance) = Moments(
            market.InitialVariance, Math.Exp(-market.MeanReversion * time), ExponentialSum.Integral(market.MeanReversion, time));
        return Draw(mean, variance, Spread(uniform));
    }

    private static double Draw(double mean, double variance, double z)
    {
        double ratio = variance / (mean * mean);
        if (!(ratio > 1e-12))
            return mean;
        if (ratio > 1.5)
        {
            double positive = 2 / (ratio + 1);
            return Math.Max(0, mean / positive * Math.Log(positive / Math.Max(SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2, 1e-300)));
        }

        double square = (2 / ratio) - 1 + Math.Sqrt(2 / ratio * ((2 / ratio) - 1)), root = Math.Sqrt(square) + z;
        return mean / (1 + square) * root * root;
    }

    private (double Mean, double Variance) Moments(double now, double decay, double length) => (
        double.Lerp(market.LongRunVariance, now, decay),
        market.VolOfVariance * market.VolOfVariance * length * ((now * decay) + (market.LongRunVariance * (1 - decay) / 2)));
}
