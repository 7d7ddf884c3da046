using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Steps a <see cref="MeanReverting"/> price. Its factor is the log of the price over its forward, and its return is the price
/// over what the date before expected, less 1.
/// </summary>
internal sealed class MeanRevertingSimulator : MarketSimulator
{
    public const string Deviation = "log_price_over_forward";

    private readonly MeanReverting market;
    private readonly IReadOnlyList<double> dates;
    private readonly RandomDriver random;
    private readonly Rows normals = new(1);
    private readonly Rows deviation;

    public MeanRevertingSimulator(MeanReverting market, IReadOnlyList<double> dates)
        : base(assets: 1, stochasticVariance: false)
    {
        this.market = market;
        this.dates = dates;
        random = new RandomDriver(dates, factors: 1);
        deviation = AddSummary(Deviation);
    }

    public override bool ReturnsDependOnPrice => false;

    internal override bool IsLognormal => true;

    public override void Start(Draw draw)
    {
        random.Start(draw);
        deviation.Clear();
        Observe(0);
    }

    public override void Advance(int toDate)
    {
        double before = dates[toDate - 1];
        double period = dates[toDate] - before;
        double kept = Math.Exp(-market.MeanReversion * period);
        float shift = (float)(((kept * market.VarianceAfter(before)) - market.VarianceAfter(dates[toDate])) / 2);
        float variance = (float)market.VarianceAfter(period);
        float size = MathF.Sqrt(variance);
        random.Normals(toDate - 1, 0, normals[0]);
        Span<Vector<float>> z = normals.Vectors(0);
        Span<Vector<float>> level = deviation.Vectors(0);
        Span<Vector<float>> move = Diffusions.Vectors(0);
        Span<Vector<float>> gain = Returns.Vectors(0);
        for (int v = 0; v < z.Length; v++)
        {
            move[v] = size * z[v];
            level[v] = ((float)kept * level[v]) + shift + move[v];
            gain[v] = Vector.Exp(move[v] - (variance / 2)) - 1f;
        }

        QuadraticVariations[0].Fill(variance);
        Observe(toDate);
    }

    internal override Rows TrackNormals() => normals;

    private void Observe(int date)
    {
        float forward = (float)market.ForwardAt(dates[date]);
        Span<Vector<float>> level = deviation.Vectors(0);
        Span<Vector<float>> price = Prices.Vectors(0);
        for (int v = 0; v < price.Length; v++)
            price[v] = forward * Vector.Exp(level[v]);
        Discount.Fill((float)market.Rates.Discount(dates[date]));
        RemainingVariances[0].Fill((float)market.VarianceAfter(dates[^1] - dates[date]));
    }
}
