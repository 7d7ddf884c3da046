using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// Watches a block of paths, and sums it up for a book: by a few inputs up to the horizon, and by martingales after it. Those are
/// the gains from holding f(X, X/max X) of each asset, for a few functions f, over a few stretches of time. X is a price over its
/// spot. One per thread.
/// </summary>
internal sealed class BookState
{
    private const int Functions = 7;
    private const int AllStretches = 8;
    private const int MostLeads = 10;

    private readonly IReadOnlyList<double> dates;
    private readonly IReadOnlyList<double> spots;
    private readonly double[] held;
    private readonly int horizon;
    private readonly int stretches;
    private readonly int levels;

    // By asset on the date before: X, its highest so far, and X discounted.
    private readonly Rows growth;
    private readonly Rows highest;
    private readonly Rows invested;

    /// <param name="setup">Gives the dates and the market.</param>
    /// <param name="held">See <see cref="BookPass.Held"/>.</param>
    public BookState(RiskSetup setup, double[] held)
    {
        this.held = held;
        (dates, horizon, spots) = (setup.Grid.Dates, setup.HorizonDate, setup.Outer.InitialPrices());
        (growth, highest, invested) = (new Rows(spots.Count), new Rows(spots.Count), new Rows(spots.Count));
        stretches = Math.Max(1, AllStretches / spots.Count);
        levels = spots.Count == 1 ? 3 : 4 + spots.Count;
        Inputs = levels + 2 + FactorsOf(setup.Outer.Pricing.CreateSimulator(setup.Grid)).Count();
        Controls = spots.Count * stretches * Functions;
        Rows = new Rows(Inputs + 3 + Controls);
    }

    /// <summary>The inputs, the discount factor, the book's total, the gain on the units held, and the controls.</summary>
    public Rows Rows { get; }

    /// <summary>
    /// The mean log X of the assets; the least log X at its lowest and its highest on the way; with several assets, that now, and
    /// each log X; the first one's mean and root mean square on the way; and the market's other factors.
    /// </summary>
    public int Inputs { get; }

    /// <summary>How many of the first inputs get a spline.</summary>
    public int Leads => Math.Min(levels, MostLeads);

    public int Controls { get; }

    public int DiscountRow => Inputs;

    public int TotalRow => Inputs + 1;

    public int GainRow => Inputs + 2;

    public Rows ControlsOf(Rows block) => block.Slice(Inputs + 3, Controls);

    /// <summary>Call it on each date from 0.</summary>
    public void Observe(MarketSimulator market, int date)
    {
        if (date == 0)
            Rows.Clear();
        for (int v = 0; date > 0 && date <= horizon && v < invested.Vectors(0).Length; v++)
            Rows.Vectors(GainRow)[v] += (float)(held[date] * spots[0]) * invested.Vectors(0)[v] * market.Returns.Vectors(0)[v];
        for (int asset = 0; asset < spots.Count; asset++)
        {
            if (date > horizon)
                AddGains(asset, date - 1, market.Returns.Vectors(asset));
            TensorPrimitives.Multiply(market.Prices[asset], (float)(1 / spots[asset]), growth[asset]);
            TensorPrimitives.MaxNumber(growth[asset], 1e-30f, growth[asset]);
            TensorPrimitives.MaxNumber(growth[asset], date == 0 ? growth[asset] : highest[asset], highest[asset]);
            TensorPrimitives.Multiply(growth[asset], market.Discount, invested[asset]);
        }

        if (date > 0 && date <= horizon)
            AddLevels(date);
        if (date != horizon)
            return;
        TensorPrimitives.Sqrt(Rows[levels + 1], Rows[levels + 1]);
        market.Discount.CopyTo(Rows[DiscountRow]);
        foreach ((int factor, (Rows row, bool isVariance)) in FactorsOf(market).Index())
            TensorPrimitives.Pow(row[0], isVariance ? 0.5f : 1, Rows[levels + 2 + factor]);
    }

    private static IEnumerable<(Rows Row, bool IsVariance)> FactorsOf(MarketSimulator market) => market.Factors
        .Select(factor => (factor.Row, false))
        .Prepend((market.RemainingVariances.Slice(0, market.HasMemory ? 1 : 0), true))
        .Prepend((market.Variance, true))
        .Where(factor => factor.Item1.Count > 0);

    private void AddLevels(int date)
    {
        float share = (float)((dates[date] - dates[date - 1]) / dates[horizon]);
        for (int v = 0; v < Rows.Vectors(0).Length; v++)
        {
            Vector<float> mean = Vector<float>.Zero;
            var least = new Vector<float>(float.MaxValue);
            for (int asset = 0; asset < spots.Count; asset++)
            {
                Vector<float> log = Vector.Log(growth.Vectors(asset)[v]);
                mean += log / spots.Count;
                least = Vector.MinNative(least, VectorMath.Squash(log));
                if (spots.Count > 1)
                    (Rows.Vectors(3)[v], Rows.Vectors(4 + asset)[v]) = (least, VectorMath.Squash(log));
            }

            Rows.Vectors(0)[v] = VectorMath.Squash(mean);
            Rows.Vectors(1)[v] = date == 1 ? least : Vector.MinNative(Rows.Vectors(1)[v], least);
            Rows.Vectors(2)[v] = date == 1 ? least : Vector.MaxNative(Rows.Vectors(2)[v], least);
            Rows.Vectors(levels)[v] += share * mean;
            Rows.Vectors(levels + 1)[v] += share * mean * mean;
        }
    }

    /// <summary>The functions are polynomials in 2/(1 + X) and X/max X, which are bounded, as a delta is.</summary>
    private void AddGains(int asset, int from, Span<Vector<float>> returns)
    {
        int stretch = (int)(stretches * (dates[from] - dates[horizon]) / (dates[^1] - dates[horizon]));
        Rows sums = ControlsOf(Rows).Slice(((asset * stretches) + stretch) * Functions, Functions);
        Span<Vector<float>> x = growth.Vectors(asset);
        for (int v = 0; v < x.Length; v++)
        {
            Vector<float> gain = invested.Vectors(asset)[v] * returns[v];
            Vector<float> low = 2f / (1f + x[v]);
            Vector<float> tilt = low - 1f;
            Vector<float> share = x[v] / highest.Vectors(asset)[v];
            sums.Vectors(0)[v] += gain;
            sums.Vectors(1)[v] += gain * low;
            sums.Vectors(2)[v] += gain * low * tilt;
            sums.Vectors(3)[v] += gain * low * tilt * tilt;
            sums.Vectors(4)[v] += gain * share;
            sums.Vectors(5)[v] += gain * share * share;
            sums.Vectors(6)[v] += gain * share * low;
        }
    }
}
