using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Steps fractional Brownian motion by its <see cref="FractionalFactor"/>. It sums the past up in the moves that are expected,
/// which martingales and plain features read. A signature does not get them.
/// </summary>
internal sealed class FractionalSimulator : MarketSimulator
{
    private readonly FractionalFactor factor;
    private readonly RandomDriver random;
    private readonly Rows normals;
    private readonly Rows nextMove;
    private readonly Rows finalMove;
    private readonly Rows surprise;

    public FractionalSimulator(FractionalFactor factor, IReadOnlyList<double> dates)
        : base(assets: 1, stochasticVariance: false)
    {
        this.factor = factor;
        random = new RandomDriver(dates, factors: 1);
        normals = new Rows(factor.Periods);
        nextMove = AddSummary("expected_move");
        finalMove = AddSummary("expected_final_move");
        surprise = AddShock("surprise");
    }

    internal override bool HasNegativePrices => true;

    public override void Start(Draw draw)
    {
        random.Start(draw);
        Discount.Fill(1);
        Prices.Clear();
        nextMove.Clear();
        finalMove.Clear();
        RemainingVariances[0].Fill(factor.RemainingVariances[0]);
    }

    public override void Advance(int toDate)
    {
        int period = toDate - 1;
        float deviation = factor.Surprises[period];
        random.Normals(period, 0, normals[period]);
        TensorPrimitives.Multiply(normals[period], deviation, surprise[0]);
        surprise.CopyTo(Diffusions);
        QuadraticVariations[0].Fill(deviation * deviation);
        TensorPrimitives.Add(Prices[0], nextMove[0], Prices[0]);
        TensorPrimitives.Add(Prices[0], surprise[0], Prices[0]);
        RemainingVariances[0].Fill(factor.RemainingVariances[toDate]);
        if (toDate == factor.Periods)
            return;

        using var expected = new Scratch(2);
        ReadOnlySpan<float> weights = factor.Weights.AsSpan(2 * toDate * factor.Periods);
        MatrixProduct.Multiply(weights, factor.Periods, [], normals.Slice(0, toDate), expected.Rows);
        expected[0].CopyTo(nextMove[0]);
        expected[1].CopyTo(finalMove[0]);
    }
}
