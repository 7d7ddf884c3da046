using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Draws the jumps of a block exactly, over any stretch of time. N jumps sum to N·m + √N·s·Z, with Z standard normal. The
/// shocks are the gain from them, N less its mean, and Hermite polynomials of Z where N is positive, each summed over the assets.
/// </summary>
internal sealed class JumpSteps(Jumps jumps, TimeGrid grid, MarketSimulator market)
{
    // Apart from the streams of the market, the life and the solvers.
    private const int Stream = -2;

    // No uniform is smaller.
    private const double LeastTail = 1.0 / (1 << 24);

    private readonly RandomDriver random = new(grid.StepTimes, market.Prices.Count, Stream);
    private readonly Dictionary<double, float[]> tailsByLength = [];
    private readonly Rows gains = market.DeclareShock("jump_gain", rare: true);
    private readonly Rows counts = market.DeclareShock("jump_count", rare: true);
    private readonly Rows[] polynomials =
        [.. Enumerable.Range(1, 3).Select(order => market.DeclareShock($"jump_size_{order}", rare: true))];

    /// <summary>By asset, the sum of the jumps in its log price since <see cref="BeginPeriod"/>.</summary>
    public Rows Totals { get; } = new Rows(market.Prices.Count);

    public void Start(Draw draw) => random.Start(draw);

    public void BeginPeriod()
    {
        Totals.Clear();
        gains.Clear();
        counts.Clear();
        foreach (Rows polynomial in polynomials)
            polynomial.Clear();
    }

    /// <summary>Adds the compensated jumps of one asset to the logs of its growth.</summary>
    /// <param name="step">The first of the stretch.</param>
    /// <param name="length">Of the stretch, in years.</param>
    /// <param name="asset">From 0.</param>
    /// <param name="logs">One for each path.</param>
    public void Add(int step, double length, int asset, Span<float> logs)
    {
        using var drawn = new Scratch(2);
        DrawCounts(step, length, asset, drawn[0]);
        random.Normals(step, asset, drawn[1]);
        Span<Vector<float>> count = drawn.Rows.Vectors(0);
        Span<Vector<float>> normal = drawn.Rows.Vectors(1);
        Span<Vector<float>> log = logs.Vectors();
        Span<Vector<float>> total = Totals.Vectors(asset);
        Span<Vector<float>> gain = gains.Vectors(0);
        Span<Vector<float>> first = polynomials[0].Vectors(0);
        Span<Vector<float>> second = polynomials[1].Vectors(0);
        Span<Vector<float>> third = polynomials[2].Vectors(0);
        float mean = (float)jumps.Mean;
        float deviation = (float)jumps.Volatility;
        float drift = (float)(jumps.Compensator * length);
        for (int v = 0; v < log.Length; v++)
        {
            Vector<int> jumped = count[v].AboveZero();
            Vector<float> z = normal[v].Where(jumped);
            Vector<float> size = (mean * count[v]) + (deviation * Vector.SquareRoot(count[v]) * z);
            total[v] += size;
            log[v] += size - drift;
            gain[v] += VectorMath.ExpM1(size - drift);
            first[v] += z;
            second[v] += ((z * z) - 1f).Where(jumped);
            third[v] += z * ((z * z) - 3f);
        }

        TensorPrimitives.Subtract(drawn[0], (float)(jumps.Intensity * length), drawn[0]);
        TensorPrimitives.Add(counts[0], drawn[0], counts[0]);
    }

    /// <summary>By inversion: N is the number of k for which a uniform lies below P(N > k).</summary>
    private void DrawCounts(int step, double length, int asset, Span<float> output)
    {
        if (!tailsByLength.TryGetValue(length, out float[]? tails))
            tails = tailsByLength[length] = Tails(jumps.Intensity * length);
        random.Uniforms(step, asset, output);
        foreach (ref Vector<float> cell in output.Vectors())
        {
            Vector<float> uniform = cell;
            cell = Vector<float>.Zero;
            foreach (float tail in tails)
            {
                Vector<int> more = (tail - uniform).AboveZero();
                if (more == Vector<int>.Zero)
                    break;
                cell += Vector<float>.One.Where(more);
            }
        }
    }

    private static float[] Tails(double mean) =>
    [
        .. Enumerable.Range(1, int.MaxValue - 1)
            .Select(count => mean > 0 ? SpecialFunctions.GammaLowerRegularized(count, mean) : 0)
            .TakeWhile(tail => tail > LeastTail)
            .Select(tail => (float)tail),
    ];
}
