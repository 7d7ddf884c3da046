using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>What the first asset's price did between two dates, given both ends: its logarithm is a Brownian bridge.</summary>
/// <remarks>Jumps are taken to come at the period's end.</remarks>
internal sealed class PriceBridge(MarketSimulator market, TimeGrid grid, IEnumerable<double> dropTimes)
{
    private const int Stream = 2;

    private readonly RandomDriver random = new(grid.Dates, factors: 0, Stream);
    private readonly Rows before = new(1);
    private readonly Rows jumps = new(1);
    private readonly double[] drops = [.. dropTimes];
    private int period;

    /// <summary>Whether the last period was the instant of a dividend, in which the price leaps.</summary>
    private bool Dropped => grid.Dates[period + 1] - grid.Dates[period] <= 2 * ExerciseGrid.Instant
        && drops.Any(time => Math.Abs(time - grid.Dates[period]) <= TimeGrid.Tolerance);

    public void Start(Draw draw) => random.Start(draw);

    /// <summary>Remembers the prices of a date, before the market moves on.</summary>
    public void Leave(int date)
    {
        period = date;
        market.Prices[0].CopyTo(before[0]);
    }

    /// <summary>
    /// Finds the paths that reached a level in the last period. With both ends of the bridge on one side, at log distances a and
    /// b, it touches with the probability exp(−2ab/⟨W⟩).
    /// </summary>
    /// <param name="level">In currency.</param>
    /// <param name="touches">Receives 1 where the price moved through the level, and 0 elsewhere.</param>
    /// <param name="leaps">Receives 1 where instead it leapt over it.</param>
    public void WriteCrossings(float level, Span<float> touches, Span<float> leaps)
    {
        random.Uniforms(period, 0, touches);
        market.JumpTotals.Slice(0, Math.Min(1, market.JumpTotals.Count)).CopyTo(jumps);
        Span<Vector<float>> start = before.Vectors(0);
        Span<Vector<float>> end = market.Prices.Vectors(0);
        Span<Vector<float>> variance = market.QuadraticVariations.Vectors(0);
        Span<Vector<float>> jump = jumps.Vectors(0);
        Span<Vector<float>> touch = touches.Vectors();
        Span<Vector<float>> leap = leaps.Vectors();
        Vector<int> continuous = Dropped ? Vector<int>.Zero : Vector<int>.AllBitsSet;
        for (int v = 0; v < touch.Length; v++)
        {
            Vector<float> a = Vector.Log((start[v] / level).AtLeast(1e-30f));
            Vector<float> landing = Vector.Log((end[v] / level).AtLeast(1e-30f));
            Vector<float> b = landing - jump[v];
            Vector<int> touched = continuous & ~((2f * a * b) + (variance[v] * Vector.Log(touch[v]))).AboveZero();
            touch[v] = Vector<float>.One.Where(touched);
            leap[v] = Vector<float>.One.Where(~touched & ~(a * landing).AboveZero());
        }
    }
}
