using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Abi Jaber and Attal's iVi scheme. A step's integrated variance U solves (1 + γk₀)·U = A + νk₀·Z, where Z is a
/// Brownian motion read at time U; so U is inverse Gaussian, and polynomials in (Z, U) give exact martingales.
/// </summary>
internal sealed class IntegratedHestonDiffusion : VarianceDiffusion
{
    // Keeps the quotients below finite where the expected variance is zero.
    private const float SmallestMean = 1e-14f;

    private readonly HestonMarket market;
    private readonly VarianceMemory memory;
    private readonly Rows factors;
    private readonly Rows forecast = new(2);
    private readonly Rows work = new(3);

    public IntegratedHestonDiffusion(HestonMarket market, TimeGrid grid)
        : base(market.Correlation, motions: 2, grid)
    {
        this.market = market;
        memory = new VarianceMemory(market, grid);
        factors = new Rows(memory.Factors);

        // Past this, U is infinite with some probability under the share measure, and the price loses mass.
        if (memory.OwnWeights.Max() * ((market.Correlation * market.VolOfVariance) - market.MeanReversion) >= 1)
        {
            throw new InvalidInputException(
                "simulation.steps_per_date", "is too small for so large a positive correlation × vol_of_variance. Raise it.");
        }
    }

    internal override bool HasMemory => market.KernelOrder < 1;

    public override void Start()
    {
        factors.Clear();
        memory.Forecast(0, factors, forecast);
    }

    public override void Observe(int date)
    {
        TensorPrimitives.Max(forecast[0], 0, Variance[0]);
        TensorPrimitives.Divide(Variance[0], (float)Grid.StepLength(Grid.FirstStep(date)), Variance[0]);
        TensorPrimitives.Max(forecast[1], 0, RemainingVariances[0]);
    }

    /// <summary>The scheme knows only means over steps, so the last step's stands for the variance at its end.</summary>
    internal override void ObserveLast()
    {
        base.ObserveLast();
        TensorPrimitives.Divide(work[1], (float)Grid.StepLength(Grid.Steps - 1), Variance[0]);
    }

    internal override void TakeState(Diffusion other, int date)
    {
        var real = (IntegratedHestonDiffusion)other;
        memory.Translate(date, real.memory, real.factors, factors);
        memory.Forecast(Grid.FirstStep(date), factors, forecast);
    }

    internal override void TakeVariance(int date, ReadOnlySpan<float> variances)
    {
        memory.Match(date, variances, factors);
        memory.Forecast(Grid.FirstStep(date), factors, forecast);
    }

    public override void Step(int step, RandomDriver random)
    {
        random.Normals(step, 0, work[0]);
        random.Uniforms(step, 0, work[1]);
        double k0 = memory.OwnWeights[step];
        float spread = (float)(market.VolOfVariance * k0 / (1 + (market.MeanReversion * k0)));
        float volOfVariance = (float)market.VolOfVariance, speed = (float)market.MeanReversion;
        Span<Vector<float>> z = work.Vectors(0), u = work.Vectors(1), push = work.Vectors(2), mean = forecast.Vectors(0);
        for (int v = 0; v < z.Length; v++)
        {
            // U = m + spread·Z and Z² = N²·U have the roots Z = |N|·r and Z = −|N|·m/r, with U = r² and (m/r)².
            // Michael, Schucany and Haas take the smaller with probability r²/(r² + m). Nothing cancels, even at ν = 0.
            Vector<float> m = mean[v].AtLeast(SmallestMean), size = Vector.Abs(z[v]), half = 0.5f * spread * size;
            Vector<float> r = half + Vector.SquareRoot((half * half) + m);
            Vector<float> root = Vector.ConditionalSelect(((r * r) - (u[v] * ((r * r) + m))).AboveZero(), -m / r, r);
            z[v] = size * root;
            u[v] = root * root;
            push[v] = (volOfVariance * z[v]) - (speed * u[v]);
        }

        AddStep(step, random, work[0], work[1]);
        if (step + 1 == Grid.Steps)
            return;
        for (int factor = 0; factor < factors.Count; factor++)
            TensorPrimitives.AddMultiply(factors[factor], work[2], memory.Decays[step][factor], factors[factor]);
        memory.Forecast(step + 1, factors, forecast);
    }

    /// <summary>
    /// The uniform picks Z's sign, a little more often the negative one. An even split gives an exact normal close to Z.
    /// </summary>
    protected override void WriteVarianceNormal(int step, RandomDriver random, Span<float> normal)
    {
        using var sign = new Scratch(1);
        random.Normals(step, 0, normal);
        random.Uniforms(step, 0, sign[0]);
        TensorPrimitives.Subtract(sign[0], 0.5f, sign[0]);
        TensorPrimitives.CopySign(normal, sign[0], normal);
    }
}
