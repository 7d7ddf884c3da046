using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation.Books;

/// <summary>
/// Follows a block of a market's paths up to the horizon, and sums them up as a book sees them. One per thread.
/// </summary>
/// <param name="market">Gives the paths.</param>
/// <param name="grid">The book's.</param>
/// <param name="horizon">One of its dates.</param>
/// <param name="spot">The price at which X is 1.</param>
/// <param name="leaving">See <see cref="BookPass.Leaving"/>; empty if no contract shares the paths.</param>
/// <param name="released">See <see cref="BookPass.Released"/>.</param>
internal sealed class BookState(Market market, TimeGrid grid, int horizon, double spot, double[] leaving, double[] released)
{
    private const int PathInputs = 3;

    // The discounted price on the date before.
    private readonly Rows invested = new(1);
    private readonly Rows logMoments = new(2);
    private readonly double leavingLater = leaving.Skip(horizon + 1).Sum();

    public MarketSimulator Market { get; } = market.CreateSimulator(grid);

    /// <summary>
    /// The log price; its mean and its root mean square on the way, which the ratchets saw; and the market's other factors.
    /// </summary>
    public int Inputs => PathInputs + Market.Variance.Count + (Market.HasMemory ? 1 : 0) + Market.Factors.Count;

    /// <summary>What the units in force by the plain tables have gained, with their dividends. It is discounted.</summary>
    public double[] FundGain { get; } = new double[Rows.Width];

    /// <summary>
    /// The fund that has left by the plain tables, and all that will, at the horizon's price. It is discounted.
    /// </summary>
    public double[] Fund { get; } = new double[Rows.Width];

    public void Follow(Draw draw)
    {
        Market.Start(draw);
        Array.Clear(FundGain);
        logMoments.Clear();
        Array.Clear(Fund);
        for (int date = 1; date <= horizon; date++)
        {
            TensorPrimitives.Multiply(Market.Prices[0], Market.Discount, invested[0]);
            Market.Advance(date);
            if (leaving.Length > 0)
                Observe(date);
        }
    }

    /// <summary>Writes <see cref="Inputs"/> rows.</summary>
    public void Describe(Rows inputs)
    {
        Span<Vector<float>> price = Market.Prices.Vectors(0);
        Span<Vector<float>> lead = inputs.Vectors(0);
        for (int v = 0; v < price.Length; v++)
            lead[v] = VectorMath.Squash(LogGrowth(price[v]));
        logMoments[0].CopyTo(inputs[1]);
        TensorPrimitives.Sqrt(logMoments[1], inputs[2]);
        int row = PathInputs;
        if (Market.Variance.Count > 0)
            TensorPrimitives.Sqrt(Market.Variance[0], inputs[row++]);
        if (Market.HasMemory)
            TensorPrimitives.Sqrt(Market.RemainingVariances[0], inputs[row++]);
        foreach (MarketRow factor in Market.Factors)
            factor.Row[0].CopyTo(inputs[row++]);
    }

    private Vector<float> LogGrowth(Vector<float> price) => Vector.Log((price / (float)spot).AtLeast(1e-30f));

    private void Observe(int date)
    {
        float share = (float)((grid.Dates[date] - grid.Dates[date - 1]) / grid.Dates[horizon]);
        Span<Vector<float>> price = Market.Prices.Vectors(0);
        Span<Vector<float>> mean = logMoments.Vectors(0);
        Span<Vector<float>> square = logMoments.Vectors(1);
        for (int v = 0; v < price.Length; v++)
        {
            Vector<float> log = LogGrowth(price[v]);
            mean[v] += share * log;
            square[v] += share * log * log;
        }

        using var left = new Scratch(1);
        TensorPrimitives.Multiply(Market.Prices[0], Market.Discount, left[0]);
        TensorPrimitives.Multiply(left[0], (float)(leaving[date] + (date == horizon ? leavingLater : 0)), left[0]);
        Totals.Add(Fund, left[0]);
        TensorPrimitives.Multiply(invested[0], Market.Returns[0], left[0]);
        TensorPrimitives.Multiply(left[0], (float)TensorPrimitives.Sum<double>(released.AsSpan(date)), left[0]);
        Totals.Add(FundGain, left[0]);
    }
}
