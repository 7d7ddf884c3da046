using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Examples;

/// <summary>
/// A market of one's own: the volatility switches between calm and storm. It gives only that noise. Curves, a random rate and
/// jumps come with <see cref="ComposedMarket"/>, and every contract runs on it.
/// </summary>
public sealed record RegimeMarket : ComposedMarket
{
    public required double Spot { get; init; }

    public double Rate { get => FlatRate; init => FlatRate = value; }

    public required double CalmVolatility { get; init; }

    public required double StormVolatility { get; init; }

    /// <summary>The probability that the first step is stormy.</summary>
    public double StormProbability { get; init; }

    /// <summary>How often the weather changes, per year.</summary>
    public double SwitchRate { get; init; }

    public override IReadOnlyList<double> InitialPrices() => [Spot];

    // The weather changes only between steps. A finite step has the solver measure what that costs.
    public override double LongestStep(double horizon) => SwitchRate > 0 ? 1.0 / 12 : double.PositiveInfinity;

    public override MarketSimulator CreateSimulator(TimeGrid grid) => Compose(grid, steps => new Weather(this, steps));

    private sealed class Weather(RegimeMarket market, TimeGrid grid) : Diffusion(assets: 1, motions: 1, stochasticVariance: true)
    {
        // By path, the probability that the next step is stormy.
        private readonly float[] chances = new float[Rows.Width];
        private readonly float[] uniforms = new float[Rows.Width];

        public override double NormalLoading => 1;

        public override void Start() => Array.Fill(chances, (float)market.StormProbability);

        public override void Step(int step, RandomDriver random)
        {
            random.Normals(step, 0, Normal);
            random.Uniforms(step, 0, uniforms);
            float length = (float)grid.StepLength(step);
            float change = (1 - MathF.Exp(-2 * (float)market.SwitchRate * length)) / 2;
            for (int path = 0; path < Rows.Width; path++)
            {
                float chance = chances[path];
                float storm = uniforms[path] < chance ? 1 : 0;
                float variance = VarianceAt(storm) * length;
                Moves[0][path] += MathF.Sqrt(variance) * Normal[path];
                QuadraticVariations[0][path] += variance;

                // The surprise in the weather is a martingale. This is it, and its variance.
                VarianceShock[0][path] += storm - chance;
                VarianceShock[1][path] += chance * (1 - chance);
                chances[path] = storm == 1 ? 1 - change : change;
            }
        }

        public override void Observe(int date)
        {
            for (int path = 0; path < Rows.Width; path++)
            {
                Variance[0][path] = VarianceAt(chances[path]);
                RemainingVariances[0][path] = Variance[0][path] * (float)(grid.Horizon - grid.Dates[date]);
            }
        }

        private float VarianceAt(float chance) =>
            (float)double.Lerp(Math.Pow(market.CalmVolatility, 2), Math.Pow(market.StormVolatility, 2), chance);
    }
}
