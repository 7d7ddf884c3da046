using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Ma and Wu's fast Euler scheme, as in section 3.1 of Li and Lyu, with the √V that their print drops. The drift takes
/// the kernel's integral over each step, the noise its value at the step's start.
/// </summary>
internal sealed class EulerHestonDiffusion : VarianceDiffusion
{
    private readonly HestonMarket market;
    private readonly VarianceMemory memory;
    private readonly Rows factors;
    private readonly Rows work = new(3);

    // By step: the variance at its end without feedback or noise; the kernel at its length; the factors' weights.
    private readonly (float Level, float Kernel, float[] History, float[] Drift)[] steps;

    public EulerHestonDiffusion(HestonMarket market, TimeGrid grid)
        : base(market.Correlation, motions: 2, grid)
    {
        this.market = market;
        memory = new VarianceMemory(market, grid);
        factors = new Rows(memory.Factors);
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

    internal override bool HasMemory => market.KernelOrder < 1;

    public override void Start()
    {
        factors.Clear();
        Variance[0].Fill((float)market.InitialVariance);
    }

    public override void Observe(int date)
    {
        memory.Forecast(Grid.FirstStep(date), factors, work.Slice(0, 2));
        TensorPrimitives.Max(work[1], 0, RemainingVariances[0]);
    }

    internal override void TakeState(Diffusion other, int date)
    {
        var real = (EulerHestonDiffusion)other;
        memory.Translate(date, real.memory, real.factors, factors);
        real.Variance.CopyTo(Variance);
    }

    internal override void TakeVariance(int date, ReadOnlySpan<float> variances)
    {
        memory.Match(date, variances, factors);
        variances.CopyTo(Variance[0]);
    }

    public override void Step(int step, RandomDriver random)
    {
        (float level, float kernel, float[] history, float[] drift) = steps[step];
        random.Normals(step, 0, work[0]);
        MatrixProduct.Multiply(history, history.Length, [level], factors, work.Slice(2, 1));
        Span<Vector<float>> z = work.Vectors(0), u = work.Vectors(1), next = work.Vectors(2), variance = Variance.Vectors(0);
        float h = (float)Grid.StepLength(step), volOfVariance = (float)market.VolOfVariance;
        float ownDrift = (float)(-market.MeanReversion * memory.OwnWeights[step]);
        for (int v = 0; v < z.Length; v++)
        {
            u[v] = h * variance[v];
            z[v] *= Vector.SquareRoot(u[v]);
            next[v] += (ownDrift * variance[v]) + (kernel * volOfVariance * z[v]);
        }

        AddStep(step, random, work[0], work[1]);
        for (int factor = 0; factor < factors.Count; factor++)
        {
            Span<Vector<float>> y = factors.Vectors(factor);
            float decay = memory.Decays[step][factor], pull = drift[factor];
            for (int v = 0; v < y.Length; v++)
                y[v] = (decay * (y[v] + (volOfVariance * z[v]))) + (pull * variance[v]);
        }

        TensorPrimitives.Max(work[2], 0, Variance[0]);
    }
}
