using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>What the first asset's price did between two dates, given both ends: its logarithm is a Brownian bridge.</summary>
internal sealed class PriceBridge(MarketSimulator market, TimeGrid grid, IEnumerable<double> dropTimes)
{
    private const int Stream = 2;

    private readonly RandomDriver random = new(grid.Dates, factors: 0, Stream);
    private readonly Rows before = new(1);
    private readonly double[] drops = [.. dropTimes];
    private int period;

    /// <summary>Whether the last period was the instant of a cash dividend, so that the price jumped over what it passed.</summary>
    public bool Jumped => grid.Dates[period + 1] - grid.Dates[period] <= 2 * ExerciseGrid.Instant
        && drops.Any(time => Math.Abs(time - grid.Dates[period]) <= TimeGrid.Tolerance);

    public void Start(Draw draw) => random.Start(draw);

    /// <summary>Remembers the prices of a date, before the market moves on.</summary>
    public void Leave(int date)
    {
        period = date;
        market.Prices[0].CopyTo(before[0]);
    }

    /// <summary>
    /// Writes 1 on the paths that reached a level in the last period, and 0 elsewhere. With both ends on one side, at log
    /// distances a and b, that has the probability exp(−2ab/⟨W⟩).
    /// </summary>
    public void WriteTouches(float level, Span<float> touches)
    {
        random.Uniforms(period, 0, touches);
        Span<Vector<float>> start = before.Vectors(0);
        Span<Vector<float>> end = market.Prices.Vectors(0);
        Span<Vector<float>> variance = market.QuadraticVariations.Vectors(0);
        Span<Vector<float>> uniform = touches.Vectors();
        for (int v = 0; v < uniform.Length; v++)
        {
            Vector<float> a = Vector.Log((start[v] / level).AtLeast(1e-30f));
            Vector<float> b = Vector.Log((end[v] / level).AtLeast(1e-30f));
            Vector<int> missed = ((2f * a * b) + (variance[v] * Vector.Log(uniform[v]))).AboveZero();
            uniform[v] = Vector<float>.One.Where(~missed);
        }
    }
}
