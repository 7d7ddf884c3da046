using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Markets;

/// <summary>
/// The hybrid scheme of Bennedsen, Lunde and Pakkanen: the last step's part of X is drawn exactly, and older steps take
/// the kernel's mean. Those live in one factor per exponential of the kernel, so the cost is linear in the steps.
/// </summary>
internal sealed class BergomiDiffusion : VarianceDiffusion
{
    // Quadrature nodes of an expected variance.
    private const int Nodes = 6;

    private readonly RoughBergomi market;
    private readonly double[] rates;
    private readonly double[] weights;
    private readonly Rows factors;
    private readonly Rows work = new(Nodes);
    private readonly Rows spotVariance = new(1);

    // By step: each factor's decay and its load on the step's normal; η × its weight in X; η × the loads of the step's own normals.
    private readonly (float[] Decay, float[] Load, float[] History, float Along, float Across, float Centre)[] steps;

    // By date: the forecasts over the next period and up to the horizon.
    private readonly (Forecast Near, Forecast Far)[] forecasts;

    public BergomiDiffusion(RoughBergomi market, TimeGrid grid)
        : base(market.Correlation, motions: 3, grid)
    {
        this.market = market;
        double alpha = market.Hurst + 0.5, scale = market.VolOfVariance * Math.Sqrt(2 * market.Hurst);
        var kernel = ExponentialSum.ForFractionalKernel(alpha, Enumerable.Range(0, grid.Steps).Min(grid.StepLength), grid.Horizon);
        (rates, factors) = (kernel.Rates, new Rows(kernel.Rates.Length));
        weights = [.. kernel.Weights.Select(weight => weight * scale * SpecialFunctions.Gamma(alpha))];
        steps = [.. Enumerable.Range(0, grid.Steps).Select(step =>
        {
            double h = grid.StepLength(step), along = scale * Math.Pow(h, market.Hurst) / alpha;
            return (
                rates.Select(rate => (float)Math.Exp(-rate * h)).ToArray(),
                rates.Select(rate => (float)(ExponentialSum.Integral(rate, h) / Math.Sqrt(h))).ToArray(),
                Loads(h).ToArray(),
                (float)along,
                (float)Math.Sqrt(Math.Max(0, LogVariance(h) - (along * along))),
                (float)(-LogVariance(grid.StepTimes[step + 1]) / 2));
        })];
        forecasts = [.. grid.Dates.Zip(grid.Dates.Skip(1), (now, next) => (Plan(now, next, 1 / (next - now)), Plan(now, grid.Horizon, 1)))];
    }

    internal override bool HasMemory => market.Hurst < 0.5;

    public override void Start()
    {
        factors.Clear();
        spotVariance[0].Fill((float)market.ForwardVariance);
    }

    public override void Observe(int date)
    {
        Integrate(forecasts[date].Near, Variance);
        Integrate(forecasts[date].Far, RemainingVariances);
    }

    internal override void ObserveLast()
    {
        base.ObserveLast();
        spotVariance.CopyTo(Variance);
    }

    /// <summary>The variance given is that expected over the next period, as <see cref="Observe"/> writes it.</summary>
    internal override void TakeVariance(int date, ReadOnlySpan<float> variances)
    {
        // The log of that variance is about linear in the shock, so a few of Newton's steps with one slope find it.
        const int Rounds = 4;
        double period = Grid.Dates[date] - Grid.Dates[date - 1];
        float[] spread = [.. rates.Select(rate => (float)ExponentialSum.Integral(rate, period))];
        Forecast near = forecasts[date].Near;
        float Response(int node) => TensorPrimitives.Dot<float>(spread, near.Loads.AsSpan(node * spread.Length, spread.Length));
        float slope = near.Weights.Select((weight, node) => weight * Response(node)).Sum() / near.Weights.Sum();
        float atOnce = TensorPrimitives.Dot<float>(spread, steps[Grid.FirstStep(date) - 1].History);
        using var shocks = new Scratch(1);
        for (int round = 0; round < Rounds && slope > 0; round++)
        {
            Integrate(near, shocks.Rows);
            Span<Vector<float>> shock = shocks.Rows.Vectors(0);
            for (int v = 0; v < shock.Length; v++)
            {
                shock[v] = Vector.Log(variances.Vectors()[v].AtLeast(1e-10f) / shock[v].AtLeast(1e-30f)) / slope;
                spotVariance.Vectors(0)[v] *= Vector.Exp(atOnce * shock[v]);
            }

            for (int factor = 0; factor < factors.Count; factor++)
                TensorPrimitives.MultiplyAdd(shocks[0], spread[factor], factors[factor], factors[factor]);
        }
    }

    public override void Step(int step, RandomDriver random)
    {
        (float[] decay, float[] load, float[] history, float along, float across, float centre) = steps[step];
        random.Normals(step, 0, work[0]);
        random.Normals(step, 2, work[2]);
        MatrixProduct.Multiply(history, history.Length, [centre], factors, work.Slice(3, 1));
        Span<Vector<float>> z = work.Vectors(0), own = work.Vectors(2), past = work.Vectors(3), u = work.Vectors(4);
        for (int factor = 0; factor < factors.Count; factor++)
        {
            Span<Vector<float>> y = factors.Vectors(factor);
            for (int v = 0; v < y.Length; v++)
                y[v] = (decay[factor] * y[v]) + (load[factor] * z[v]);
        }

        Span<Vector<float>> variance = spotVariance.Vectors(0);
        float h = (float)Grid.StepLength(step), level = (float)market.ForwardVariance;
        for (int v = 0; v < z.Length; v++)
        {
            u[v] = h * variance[v];
            variance[v] = level * Vector.Exp(past[v] + (along * z[v]) + (across * own[v]));
            z[v] *= Vector.SquareRoot(u[v]);
        }

        AddStep(step, random, work[0], work[4]);
    }

    private double LogVariance(double time) => market.VolOfVariance * market.VolOfVariance * Math.Pow(time, 2 * market.Hurst);

    private IEnumerable<float> Loads(double ahead) => rates.Zip(weights, (rate, weight) => (float)(weight * Math.Exp(-rate * ahead)));

    /// <summary>∫E[V] from now to the end, in the square root of the time ahead, where the integrand is smoother.</summary>
    private Forecast Plan(double now, double end, double scale)
    {
        var rule = new GaussLegendreRule(0, Math.Sqrt(end - now), Nodes);
        double[] ahead = [.. rule.Abscissas.Select(root => root * root)];
        return new Forecast(
            [.. ahead.SelectMany(Loads)],
            [.. ahead.Select(time => (float)((LogVariance(time) - LogVariance(now + time)) / 2))],
            [.. rule.Weights.Zip(rule.Abscissas, (weight, root) => (float)(2 * root * weight * scale * market.ForwardVariance))]);
    }

    private void Integrate(Forecast forecast, Rows output)
    {
        MatrixProduct.Multiply(forecast.Loads, factors.Count, forecast.Centres, factors, work);
        for (int node = 0; node < Nodes; node++)
            TensorPrimitives.Exp(work[node], work[node]);
        MatrixProduct.Multiply(forecast.Weights, Nodes, [], work, output);
    }

    private sealed record Forecast(float[] Loads, float[] Centres, float[] Weights);
}
