using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>
/// Steps of at most a month: μₙ₊₁ = μ₀ + Σⱼ k̄ₙⱼ·ξⱼ, where k̄ is the kernel's mean over step j and
/// ξⱼ = λh·(μⱼ + μⱼ₊₁)/2 + σ√μⱼ·ΔB. The kernel may grow, so no sum of exponentials serves: the sum is a matrix product.
/// </summary>
internal sealed class VolterraSimulator : MortalitySimulator
{
    private const int MostSteps = 4096;

    // Steps whose older history is summed in one product.
    private const int Run = 8;

    // Nobody survives a step at this force; the cap keeps explosive parameters finite.
    private const float LargestForce = 1e4f;

    private readonly VolterraMortality model;
    private readonly TimeGrid grid;
    private readonly RandomDriver random;
    private readonly float[] kernel;
    private readonly Rows increments;
    private readonly Rows history = new(Run);
    private readonly Rows work = new(3);

    public VolterraSimulator(VolterraMortality model, IReadOnlyList<double> dates)
        : base(stochastic: true)
    {
        this.model = model;
        int parts = model.HalvesSteps ? 2 : 1;
        grid = new TimeGrid(dates, period => parts * TimeGrid.StepsToCover(period, 1.0 / 12));
        if (grid.Steps > parts * MostSteps)
        {
            throw new InvalidInputException(
                $"Volterra mortality takes at most {MostSteps} steps, but the contract needs {grid.Steps}. Use fewer dates.");
        }

        increments = new Rows(grid.Steps);
        random = new RandomDriver([.. grid.StepTimes.Where((_, step) => step % parts == 0)], parts, stream: 1);
        kernel = new float[grid.Steps * grid.Steps];
        double alpha = model.Hurst + 0.5, gamma = SpecialFunctions.Gamma(alpha + 1);
        for (int n = 0; n < grid.Steps; n++)
        {
            double near = 0;
            for (int j = n; j >= 0; j--)
            {
                double far = Math.Pow(grid.StepTimes[n + 1] - grid.StepTimes[j], alpha);
                kernel[(n * grid.Steps) + j] = (float)((far - near) / (gamma * grid.StepLength(j)));
                near = far;
            }
        }
    }

    private Span<float> LogSurvival => work[2];

    public override void Start(Draw draw)
    {
        random.Start(draw);
        Force[0].Fill((float)model.InitialForce);
        LogSurvival.Clear();
        Survival.Fill(1);
    }

    public override void Advance(int toDate)
    {
        Shock.Clear();
        for (int step = grid.FirstStep(toDate - 1); step < grid.FirstStep(toDate); step++)
            Step(step);
        TensorPrimitives.Exp(LogSurvival, Survival);
    }

    /// <summary>The halves of a step take (Z ± E)/√2, where Z is the whole step's normal and E a new one.</summary>
    private void DrawNormals(int step)
    {
        if (!model.HalvesSteps)
        {
            random.Normals(step, 0, work[0]);
            return;
        }

        random.Normals(step / 2, 0, work[0]);
        random.Normals(step / 2, 1, work[1]);
        TensorPrimitives.MultiplyAdd(work[1], step % 2 == 0 ? 1 : -1, work[0], work[0]);
        TensorPrimitives.Multiply(work[0], MathF.Sqrt(0.5f), work[0]);
    }

    private void Step(int step)
    {
        int steps = grid.Steps, runStart = step - (step % Run);
        if (step == runStart)
        {
            Rows ahead = history.Slice(0, Math.Min(Run, steps - step));
            MatrixProduct.Multiply(kernel.AsSpan(step * steps), steps, [], increments.Slice(0, step), ahead);
        }

        Span<float> past = history[step - runStart];
        for (int j = runStart; j < step; j++)
            TensorPrimitives.MultiplyAdd(increments[j], kernel[(step * steps) + j], past, past);

        DrawNormals(step);
        float h = (float)grid.StepLength(step), own = kernel[(step * steps) + step], start = (float)model.InitialForce;
        float halfDrift = (float)model.Growth * h / 2, volatility = (float)model.Volatility * MathF.Sqrt(h);
        Span<Vector<float>> normal = work.Vectors(0), known = past.Vectors(), force = Force.Vectors(0);
        Span<Vector<float>> increment = increments.Vectors(step), shock = Shock.Vectors(0), logSurvival = LogSurvival.Vectors();
        for (int v = 0; v < force.Length; v++)
        {
            Vector<float> noise = volatility * Vector.SquareRoot(force[v]) * normal[v], early = (halfDrift * force[v]) + noise;
            Vector<float> next = ((start + known[v] + (own * early)) / (1 - (own * halfDrift))).AtLeast(0).AtMost(LargestForce);
            increment[v] = early + (halfDrift * next);
            shock[v] += noise;
            logSurvival[v] -= h / 2 * (force[v] + next);
            force[v] = next;
        }
    }
}
