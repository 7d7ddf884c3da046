using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// The deterministic side of a rough Heston simulation. Past shocks ξ = νZ − γU live in factors Y, one per exponential
/// of the kernel, with Y′ = decay·(Y + ξ) over a step; expected variances are linear in them.
/// </summary>
internal sealed class VarianceMemory
{
    private readonly float[][] forecasts;
    private readonly float[][] forecastIntercepts;

    public VarianceMemory(RoughHeston market, TimeGrid grid)
    {
        double alpha = market.Hurst + 0.5, speed = market.MeanReversion;
        Kernel = ExponentialSum.ForFractionalKernel(alpha, Enumerable.Range(0, grid.Steps).Min(grid.StepLength), grid.Horizon);
        double gamma1 = SpecialFunctions.Gamma(alpha + 1), gamma2 = SpecialFunctions.Gamma(alpha + 2);
        double Integrated(double t) =>
            (market.InitialVariance * t) + (speed * market.LongRunVariance * Math.Pow(t, alpha + 1) / gamma2);

        (Decays, OwnWeights) = (new float[grid.Steps][], new double[grid.Steps]);
        (forecasts, forecastIntercepts) = (new float[grid.Steps][], new float[grid.Steps][]);
        double[] remaining = new double[Factors];
        double remainingIntercept = 0;
        for (int step = grid.Steps - 1; step >= 0; step--)
        {
            double h = grid.StepLength(step);
            OwnWeights[step] = Math.Pow(h, alpha) / gamma1;
            double damping = 1 / (1 + (speed * OwnWeights[step]));
            double[] decay = [.. Kernel.Rates.Select(rate => Math.Exp(-rate * h))];
            double[] next = [.. Kernel.Rates.Select((rate, l) => damping * Kernel.Weights[l] * ExponentialSum.Integral(rate, h))];
            double nextIntercept = damping * (Integrated(grid.StepTimes[step + 1]) - Integrated(grid.StepTimes[step]));

            // A unit of variance in this step counts once, less what it takes from later steps by mean reversion.
            TensorPrimitives.Multiply(remaining, decay, remaining);
            double effect = 1 - (speed * remaining.Sum());
            TensorPrimitives.MultiplyAdd(next, effect, remaining, remaining);
            remainingIntercept += effect * nextIntercept;

            Decays[step] = [.. decay.Select(x => (float)x)];
            forecasts[step] = [.. next.Concat(remaining).Select(x => (float)x)];
            forecastIntercepts[step] = [(float)nextIntercept, (float)remainingIntercept];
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
}
