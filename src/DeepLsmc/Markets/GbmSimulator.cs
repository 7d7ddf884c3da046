using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Exact steps, which also end on every cash dividend.</summary>
internal sealed class GbmSimulator : MarketSimulator
{
    private readonly Gbm market;
    private readonly TimeGrid grid;
    private readonly RandomDriver random;
    private readonly float[]? root;
    private readonly Rows independent;
    private readonly Rows normals;

    // What is left of one currency unit that was in the asset on the last date, discounted, after its cash dividends.
    private readonly Rows holdings;

    // By step, what each asset pays at its start; null if none does.
    private readonly float[]?[] drops;

    public GbmSimulator(Gbm market, TimeGrid grid)
        : base(market.InitialPrices().Count, stochasticVariance: false)
    {
        int assets = Prices.Count;
        (this.market, this.grid) = (market, grid.WithStepsAt(market.DropTimes()));
        (random, root) = (new RandomDriver(this.grid.StepTimes, assets), market.Correlation.Root(assets));
        (independent, holdings) = (new Rows(assets), new Rows(assets));
        normals = root is null ? independent : new Rows(assets);
        drops = new float[this.grid.Steps][];
        foreach (Dividend dividend in market.Dividends.Where(dividend => this.grid.StepAt(dividend.Time) < drops.Length))
        {
            float[] amounts = drops[this.grid.StepAt(dividend.Time)] ??= new float[assets];
            for (int asset = 0; asset < assets; asset++)
                amounts[asset] += (dividend.Asset ?? (asset + 1)) == asset + 1 ? (float)dividend.Amount : 0;
        }
    }

    public override AssetTraits Traits(int asset) => new(market.Volatility[asset], market.DividendYield[asset]);

    public override double DiffusionCorrelation(int first, int second) => market.Correlation[first, second];

    public override void Start(Draw draw)
    {
        random.Start(draw);
        for (int asset = 0; asset < Prices.Count; asset++)
            Prices[asset].Fill((float)market.Spot[asset]);
        Arrive(0);
    }

    public override void Advance(int toDate)
    {
        Returns.Clear();
        Diffusions.Clear();
        for (int asset = 0; asset < Prices.Count; asset++)
        {
            holdings[asset].Fill(1);
            QuadraticVariations[asset].Fill(VarianceOver(asset, grid.Dates[toDate] - grid.Dates[toDate - 1]));
        }

        for (int step = grid.FirstStep(toDate - 1); step < grid.FirstStep(toDate); step++)
        {
            for (int asset = 0; asset < Prices.Count; asset++)
                random.Normals(step, asset, independent[asset]);
            if (root is not null)
                MatrixProduct.Multiply(root, Prices.Count, [], independent, normals);
            for (int asset = 0; asset < Prices.Count; asset++)
            {
                if (drops[step]?[asset] is > 0 and float amount)
                    Drop(asset, amount);
                Step(asset, grid.StepLength(step));
            }
        }

        Arrive(toDate);
    }

    private void Drop(int asset, float amount)
    {
        Span<Vector<float>> price = Prices.Vectors(asset), holding = holdings.Vectors(asset);
        for (int v = 0; v < price.Length; v++)
        {
            holding[v] *= 1f - (amount / price[v].AtLeast(amount));
            price[v] = (price[v] - amount).AtLeast(0);
        }
    }

    private void Step(int asset, double length)
    {
        float variance = VarianceOver(asset, length), deviation = MathF.Sqrt(variance);
        float excess = (float)(((market.Drift?[asset] ?? market.Rate) - market.Rate) * length) - (variance / 2);

        // The growth factor less one: rounding the factor itself would bias every step alike.
        float growth = (float)MathNet.Numerics.SpecialFunctions.Expm1((market.Rate - market.DividendYield[asset]) * length);
        Span<Vector<float>> normal = normals.Vectors(asset), w = Diffusions.Vectors(asset), price = Prices.Vectors(asset);
        Span<Vector<float>> gain = Returns.Vectors(asset), holding = holdings.Vectors(asset);
        for (int v = 0; v < w.Length; v++)
        {
            Vector<float> move = deviation * normal[v], change = VectorMath.ExpM1(move + excess);
            w[v] += move;
            gain[v] += holding[v] * change;
            holding[v] += holding[v] * change;
            price[v] += price[v] * (change + growth + (change * growth));
        }
    }

    private void Arrive(int date)
    {
        Discount.Fill((float)Math.Exp(-market.Rate * grid.Dates[date]));
        for (int asset = 0; asset < Prices.Count; asset++)
            RemainingVariances[asset].Fill(VarianceOver(asset, grid.Horizon - grid.Dates[date]));
    }

    private float VarianceOver(int asset, double length) => (float)(market.Volatility[asset] * market.Volatility[asset] * length);
}
