using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Ma and Wu's fast Euler scheme, as in section 3.1 of Li and Lyu, with the √V that their print drops. The drift takes
/// the kernel's integral over each step, the noise its value at the step's start.
/// </summary>
internal sealed class EulerHestonSimulator : StochasticVarianceSimulator
{
    private readonly HestonMarket market;
    private readonly VarianceMemory memory;
    private readonly RandomDriver random;
    private readonly Rows factors;
    private readonly Rows work = new(4);

    // By step: the variance at its end without feedback or noise; the kernel at its length; the factors' weights.
    private readonly (float Level, float Kernel, float[] History, float[] Drift)[] steps;

    public EulerHestonSimulator(HestonMarket market, TimeGrid grid)
        : base(market.Spot, market.Rate, market.DividendYield, grid)
    {
        (this.market, memory) = (market, new VarianceMemory(market, grid));
        (factors, random) = (new Rows(memory.Factors), new RandomDriver(grid.StepTimes, 2));
        double alpha = market.KernelOrder, gamma = SpecialFunctions.Gamma(alpha);
        double pull = market.MeanReversion * market.LongRunVariance / (alpha * gamma);
        steps = [.. Enumerable.Range(0, grid.Steps).Select(step =>
        {
            double h = grid.StepLength(step);
            return (
                (float)(market.InitialVariance + (pull * Math.Pow(grid.StepTimes[step + 1], alpha))),
                (float)(Math.Pow(h, alpha - 1) / gamma),
                memory.Kernel.Weights.Select((weight, l) => (float)weight * memory.Decays[step][l]).ToArray(),
                memory.Kernel.Rates.Select(rate => (float)(-market.MeanReversion * ExponentialSum.Integral(rate, h))).ToArray());
        })];
    }

    protected override void Restart(Draw draw)
    {
        random.Start(draw);
        factors.Clear();
        Variance[0].Fill((float)market.InitialVariance);
    }

    protected override void Observe(int date)
    {
        memory.Forecast(Grid.FirstStep(date), factors, work.Slice(0, 2));
        TensorPrimitives.Max(work[1], 0, RemainingVariances[0]);
    }

    protected override void Step(int step)
    {
        (float level, float kernel, float[] history, float[] drift) = steps[step];
        random.Normals(step, 0, work[0]);
        random.Normals(step, 1, work[2]);
        MatrixProduct.Multiply(history, history.Length, [level], factors, work.Slice(3, 1));
        Span<Vector<float>> z = work.Vectors(0), u = work.Vectors(1), next = work.Vectors(3), variance = Variance.Vectors(0);
        float h = (float)Grid.StepLength(step), volOfVariance = (float)market.VolOfVariance;
        float ownDrift = (float)(-market.MeanReversion * memory.OwnWeights[step]);
        for (int v = 0; v < z.Length; v++)
        {
            u[v] = h * variance[v];
            z[v] *= Vector.SquareRoot(u[v]);
            next[v] += (ownDrift * variance[v]) + (kernel * volOfVariance * z[v]);
        }

        AddStep(work[0], work[1], work[2], market.Correlation);
        for (int factor = 0; factor < factors.Count; factor++)
        {
            Span<Vector<float>> y = factors.Vectors(factor);
            float decay = memory.Decays[step][factor], pull = drift[factor];
            for (int v = 0; v < y.Length; v++)
                y[v] = (decay * (y[v] + (volOfVariance * z[v]))) + (pull * variance[v]);
        }

        TensorPrimitives.Max(work[3], 0, Variance[0]);
    }
}
