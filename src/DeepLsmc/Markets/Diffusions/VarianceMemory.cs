using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace DeepLsmc.Markets;

/// <summary>
/// The deterministic side of a rough Heston simulation. Past shocks ξ = νZ − γU live in factors Y, one per exponential
/// of the kernel, with Y′ = decay·(Y + ξ) over a step; expected variances are linear in them.
/// </summary>
internal sealed class VarianceMemory
{
    private const int MeanSteps = 256;

    private readonly TimeGrid grid;

    // γθ, the part of the variance's drift that the factors leave out.
    private readonly double pull;
    private readonly float[][] forecasts;
    private readonly float[][] forecastIntercepts;

    public VarianceMemory(HestonMarket market, TimeGrid grid)
    {
        this.grid = grid;
        pull = market.MeanReversion * market.LongRunVariance;
        double alpha = market.KernelOrder, speed = market.MeanReversion;
        Kernel = ExponentialSum.ForFractionalKernel(alpha, Enumerable.Range(0, grid.Steps).Min(grid.StepLength), grid.Horizon);
        OwnWeights = [.. Enumerable.Range(0, grid.Steps).Select(step => Math.Pow(grid.StepLength(step), alpha) / SpecialFunctions.Gamma(alpha + 1))];
        double[][] decays = ByStepAndFactor(grid, (step, l) => Math.Exp(-Kernel.Rates[l] * grid.StepLength(step)));
        double[][] loads = ByStepAndFactor(grid, (step, l) =>
            Kernel.Weights[l] * ExponentialSum.Integral(Kernel.Rates[l], grid.StepLength(step)) / (1 + (speed * OwnWeights[step])));
        Decays = [.. decays.Select(row => row.Select(x => (float)x).ToArray())];

        // Intercepts that make every step's mean exact. The scheme's own would be off by γ·h/2 of the variance.
        double[] intercepts = MeanVariances(market, grid), meanFactors = new double[Factors];
        for (int step = 0; step < grid.Steps; step++)
        {
            double mean = intercepts[step];
            intercepts[step] -= TensorPrimitives.Dot<double>(loads[step], meanFactors);
            TensorPrimitives.AddMultiply(meanFactors, [.. meanFactors.Select(_ => -speed * mean)], decays[step], meanFactors);
        }

        (forecasts, forecastIntercepts) = (new float[grid.Steps][], new float[grid.Steps][]);
        double[] remaining = new double[Factors];
        double remainingIntercept = 0;
        for (int step = grid.Steps - 1; step >= 0; step--)
        {
            // A unit of variance in this step counts once, less what it takes from later steps by mean reversion.
            TensorPrimitives.Multiply(remaining, decays[step], remaining);
            double effect = 1 - (speed * remaining.Sum());
            TensorPrimitives.MultiplyAdd(loads[step], effect, remaining, remaining);
            remainingIntercept += effect * intercepts[step];
            forecasts[step] = [.. loads[step].Concat(remaining).Select(x => (float)x)];
            forecastIntercepts[step] = [(float)intercepts[step], (float)remainingIntercept];
        }
    }

    public ExponentialSum Kernel { get; }

    public int Factors => Kernel.Rates.Length;

    /// <summary>Shape [step][factor].</summary>
    public float[][] Decays { get; }

    /// <summary>k₀ = ∫K over each step: the weight of a step's shock in its own integrated variance.</summary>
    public double[] OwnWeights { get; }

    /// <summary>Writes two rows: the expected integrated variance of the step, and that from its start to the horizon.</summary>
    public void Forecast(int step, Rows factors, Rows output) =>
        MatrixProduct.Multiply(forecasts[step], Factors, forecastIntercepts[step], factors, output);

    /// <summary>
    /// Writes the factors that stand here for the history which another model with the same kernel holds in its own.
    /// </summary>
    public void Translate(int date, VarianceMemory other, Rows theirs, Rows factors)
    {
        for (int factor = 0; factor < Factors; factor++)
        {
            double drift = (other.pull - pull) * ExponentialSum.Integral(Kernel.Rates[factor], grid.Dates[date]);
            TensorPrimitives.Add(theirs[factor], (float)drift, factors[factor]);
        }
    }

    /// <summary>Adds a shock, spread evenly over the last period, after which the next step expects these variances.</summary>
    public void Match(int date, ReadOnlySpan<float> variances, Rows factors)
    {
        int step = grid.FirstStep(date);
        double period = grid.Dates[date] - grid.Dates[date - 1];
        float[] spread = [.. Kernel.Rates.Select(rate => (float)ExponentialSum.Integral(rate, period))];
        float response = TensorPrimitives.Dot<float>(spread, forecasts[step].AsSpan(0, Factors));
        using var excess = new Scratch(2);
        Forecast(step, factors, excess.Rows);
        TensorPrimitives.MultiplyAdd(variances, -(float)grid.StepLength(step), excess[0], excess[0]);
        for (int factor = 0; factor < Factors; factor++)
            TensorPrimitives.MultiplyAdd(excess[0], -spread[factor] / response, factors[factor], factors[factor]);
    }

    /// <summary>∫E[V] over each step, where E[V] − V₀ = K ∗ γ(θ − E[V]).</summary>
    private static double[] MeanVariances(HestonMarket market, TimeGrid grid)
    {
        double[] times = RiccatiVolterra.GradedTimes(grid.Horizon, MeanSteps);
        var integrals = new RiccatiVolterra(market.KernelOrder, times)
            .Integrals(market.MeanReversion * (market.LongRunVariance - market.InitialVariance), -market.MeanReversion, 0);
        var excess = CubicSpline.InterpolateAkimaSorted(times, [.. integrals.Select(integral => integral.Psi.Real)]);
        return [.. grid.StepTimes.Zip(grid.StepTimes.Skip(1), (from, to) =>
            Math.Max(0, (market.InitialVariance * (to - from)) + excess.Interpolate(to) - excess.Interpolate(from)))];
    }

    private double[][] ByStepAndFactor(TimeGrid grid, Func<int, int, double> value) =>
        [.. Enumerable.Range(0, grid.Steps).Select(step => Enumerable.Range(0, Factors).Select(factor => value(step, factor)).ToArray())];
}
