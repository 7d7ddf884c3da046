using DeepLsmc.Contracts;
using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// A basket or a max-call on two lognormal assets, with equally spaced dates or continuous exercise, on the product of two
/// trinomial lattices for independent Brownian motions.
/// </summary>
internal sealed class PairLattice(OptionContract option, Gbm market)
{
    private const int FewestSteps = 120;
    private const double Deviations = 5.5;

    // Turns the axes away from the payoff's kinks, whose errors then average out along them.
    private const double Turn = 0.4321;

    public Reference Value() => Reference.Extrapolate(Solve, order: 1);

    /// <summary>The derivative along a line of markets, by central differences whose step shrinks with the lattice's.</summary>
    /// <param name="shifted">The market at a distance along the line.</param>
    /// <param name="step">The largest distance.</param>
    public Reference Slope(Func<double, Gbm> shifted, double step) => Reference.Extrapolate(
        refinement =>
        {
            double distance = step / Math.Sqrt(refinement);
            double up = new PairLattice(option, shifted(distance)).Solve(refinement);
            double down = new PairLattice(option, shifted(-distance)).Solve(refinement);
            return (up - down) / (2 * distance);
        },
        order: 1);

    private double Solve(int refinement)
    {
        int dates = option.Times().Length;
        int steps = refinement * dates * (int)Math.Ceiling((double)FewestSteps / dates);
        double length = option.Maturity / steps;
        double largest = Math.Max(market.Volatility[0], market.Volatility[1]) * Math.Sqrt(option.Maturity);
        int Reach(int step) => Math.Min(step, 2 + (int)((Deviations + largest) * Math.Sqrt(step / 3.0)));
        int half = Reach(steps) + 1;
        int width = (2 * half) + 1;
        Asset first = AssetOf(0, Turn, length, half);
        Asset second = AssetOf(1, Turn + Math.Acos(market.Correlation[0, 1]), length, half);
        var values = new double[width * width];
        var partial = new double[width * width];
        double discount = Math.Exp(-market.Rate * length);
        double sign = option.Sign();
        double strike = option.Strike;
        bool highest = option is MaxCall;
        for (int step = steps; step >= 0; step--)
        {
            // Beyond the reach, a node keeps the value of a later step. No path of any weight gets there.
            int from = half - Reach(step);
            int to = half + Reach(step);
            for (int i = from - 1; i <= to + 1; i++)
            {
                for (int k = (i * width) + from; k <= (i * width) + to; k++)
                    partial[k] = values[k - 1] + (4 * values[k]) + values[k + 1];
            }

            bool open = step == steps || IsOpen(step, steps / dates);
            for (int i = from; i <= to; i++)
            {
                double firstLevel = first.Level(step, i);
                double secondLevel = second.Level(step, i);
                for (int j = from; j <= to; j++)
                {
                    int k = (i * width) + j;
                    double held = discount / 36 * (partial[k - width] + (4 * partial[k]) + partial[k + width]);
                    double a = firstLevel * first.Across[j];
                    double b = secondLevel * second.Across[j];
                    double level = highest ? double.MaxNative(a, b) : a + b;
                    values[k] = open ? double.MaxNative(held, sign * (level - strike)) : held;
                }
            }
        }

        return values[(half * width) + half];
    }

    private bool IsOpen(int step, int stepsPerDate) => option.Exercise switch
    {
        Exercise.American => option.Dates is null || step % stepsPerDate == 0,
        Exercise.Bermudan => step > 0 && step % stepsPerDate == 0,
        _ => false,
    };

    private Asset AssetOf(int asset, double angle, double length, int half)
    {
        double move = market.Volatility[asset] * Math.Sqrt(3 * length);
        double along = move * Math.Cos(angle);
        double across = move * Math.Sin(angle);
        double mean = (2 + Math.Cosh(along)) * (2 + Math.Cosh(across)) / 9;
        double weight = option is BasketOption basket ? basket.Weights?[asset] ?? 0.5 : 1;
        double[] Factors(double size) => [.. Enumerable.Range(-half, (2 * half) + 1).Select(i => Math.Exp(i * size))];
        double growth = Math.Exp((market.Rate - market.DividendYield[asset]) * length) / mean;
        return new Asset(weight * market.Spot[asset], growth, Factors(along), Factors(across));
    }

    private sealed record Asset(double Start, double Growth, double[] Along, double[] Across)
    {
        public double Level(int step, int i) => Start * Math.Pow(Growth, step) * Along[i];
    }
}
