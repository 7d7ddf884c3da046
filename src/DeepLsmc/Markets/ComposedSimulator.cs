using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Steps the parts of a <see cref="ComposedMarket"/> together. Dividends cut a period into legs, and over each leg a price
/// grows by exp(∫r − ∫q) · exp(W − ⟨W⟩/2) · the compensated jumps.
/// </summary>
internal sealed class ComposedSimulator : MarketSimulator
{
    private readonly ComposedMarket market;
    private readonly TimeGrid grid;
    private readonly Diffusion diffusion;
    private readonly IReadOnlyList<double> spots;
    private readonly RandomDriver random;
    private readonly DividendDrops dividends;
    private readonly ShortRateSteps? rate;
    private readonly JumpSteps? jumps;

    // By the start of each step, ∫ of the curve's forward rate.
    private readonly double[] interest;

    // What is left of one currency unit that was in the asset on the last date, discounted, after its dividends.
    private readonly Rows holdings;

    // By asset, W − ⟨W⟩/2 from the last date to the start of the leg.
    private readonly Rows settled;

    // The interest beyond the curve's since time 0, as a log.
    private readonly Rows excessInterest = new(1);
    private PeriodNormals? normals;

    public ComposedSimulator(ComposedMarket market, TimeGrid grid, Diffusion diffusion)
        : base(diffusion, stochasticRate: market.HullWhite is not null)
    {
        this.market = market;
        this.grid = grid;
        this.diffusion = diffusion;
        spots = market.InitialPrices();
        ArgumentOutOfRangeException.ThrowIfNotEqual(Prices.Count, spots.Count, nameof(diffusion));
        interest = [.. grid.StepTimes.Select(market.Rates.Integral)];
        dividends = new DividendDrops(market.Payouts, grid, spots.Count);
        rate = market.HullWhite is { } model ? new ShortRateSteps(model, market.Rates, grid, diffusion, this) : null;
        jumps = market.Jumps is { } given ? new JumpSteps(given, grid, this) : null;
        random = new RandomDriver(grid.StepTimes, diffusion.Motions + (rate is null ? 0 : ShortRateSteps.Motions));
        Bonds = new Bonds(market.Rates, market.HullWhite, rate?.Deviations ?? default);
        holdings = new Rows(spots.Count);
        settled = new Rows(spots.Count);
    }

    /// <summary>Overwrites the state on each of the first dates. Null leaves the paths to this market.</summary>
    public Guide? Guide { get; set; }

    /// <summary>The assets' expected total returns up to a date, in the place of the market's own.</summary>
    public (PerAsset Returns, double Until)? Drift { get; set; }

    public Diffusion Diffusion => diffusion;

    /// <summary>With the steps that dividends add.</summary>
    public TimeGrid Grid => grid;

    public override bool ReturnsDependOnPrice =>
        market.Payouts.Any(dividend => dividend.Amount > 0 && dividend.Time < grid.Horizon);

    internal override Bonds Bonds { get; }

    internal override ComposedSimulator Composed => this;

    internal override bool HasMemory => diffusion.HasMemory;

    internal override bool IsLognormal => diffusion is GbmDiffusion && jumps is null && !ReturnsDependOnPrice;

    internal override Rows JumpTotals => jumps?.Totals ?? base.JumpTotals;

    public override AssetTraits Traits(int asset) => market.Traits(asset);

    public override double DiffusionCorrelation(int first, int second) => diffusion.Correlation(first, second);

    public override void Start(Draw draw)
    {
        random.Start(draw);
        Guide?.Start(draw);
        diffusion.Start();
        rate?.Start();
        jumps?.Start(draw);
        excessInterest.Clear();
        for (int asset = 0; asset < Prices.Count; asset++)
            Prices[asset].Fill((float)spots[asset]);
        Observe(0);
    }

    public override void Advance(int toDate)
    {
        BeginPeriod();
        int end = grid.FirstStep(toDate);
        for (int step = grid.FirstStep(toDate - 1); step < end;)
        {
            int first = step;
            dividends.Pay(first, Prices, holdings);
            rate?.ExcessInterest.Clear();
            do
            {
                diffusion.Step(step, random);
                rate?.Step(step, random);
                normals?.Add(step, toDate, random);
            }
            while (++step < end && !dividends.AreDue(step));
            SettleLeg(first, step);
        }

        Observe(toDate);
        if (Guide?.Steer(this, toDate) == true)
            Observe(toDate);
    }

    /// <summary>Moves a random rate and its discount factor to those given. For a <see cref="Guide"/> to call.</summary>
    public void TakeRates(ReadOnlySpan<float> shortRates, ReadOnlySpan<float> discounts)
    {
        Span<Vector<float>> deviation = rate!.Deviations.Vectors(0);
        Span<Vector<float>> excess = excessInterest.Vectors(0);
        for (int v = 0; v < excess.Length; v++)
        {
            deviation[v] += shortRates.Vectors()[v] - ShortRate.Vectors(0)[v];
            excess[v] += Vector.Log(Discount.Vectors()[v] / discounts.Vectors()[v]);
        }
    }

    internal override Rows TrackNormals() => diffusion.NormalCount == 0
        ? base.TrackNormals()
        : (normals ??= new PeriodNormals(diffusion, rate, grid)).Rows;

    private void BeginPeriod()
    {
        Returns.Clear();
        Diffusions.Clear();
        QuadraticVariations.Clear();
        VarianceShock.Clear();
        RateShock.Clear();
        settled.Clear();
        jumps?.BeginPeriod();
        for (int asset = 0; asset < Prices.Count; asset++)
            holdings[asset].Fill(1);
    }

    /// <summary>Moves the prices over the steps just made, from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    private void SettleLeg(int first, int end)
    {
        double from = grid.StepTimes[first];
        double to = grid.StepTimes[end];
        double curveInterest = interest[end] - interest[first];
        using var rows = new Scratch(2);
        for (int asset = 0; asset < Prices.Count; asset++)
        {
            double? expected = Drift is var (returns, until) && to <= until + TimeGrid.Tolerance
                ? returns[asset]
                : market.RealWorldDrift(asset);
            double premium = expected is { } drift ? (drift * (to - from)) - curveInterest : 0;
            WriteDiffusionLog(asset, (float)premium, rows[0]);
            jumps?.Add(first, to - from, asset, rows[0]);
            WriteCarry(curveInterest - (market.YieldIntegral(asset, to) - market.YieldIntegral(asset, from)), rows[1]);
            Grow(asset, rows[0], rows[1]);
        }

        if (rate is not null)
            TensorPrimitives.Add(excessInterest[0], rate.ExcessInterest, excessInterest[0]);
    }

    private void WriteDiffusionLog(int asset, float premium, Span<float> logs)
    {
        Span<Vector<float>> w = Diffusions.Vectors(asset);
        Span<Vector<float>> ww = QuadraticVariations.Vectors(asset);
        Span<Vector<float>> before = settled.Vectors(asset);
        Span<Vector<float>> log = logs.Vectors();
        for (int v = 0; v < log.Length; v++)
        {
            Vector<float> total = w[v] - (0.5f * ww[v]);
            log[v] = total - before[v] + premium;
            before[v] = total;
        }
    }

    /// <summary>Writes exp(∫r − ∫q) − 1. Rounding the factor itself would bias every leg alike.</summary>
    private void WriteCarry(double onCurve, Span<float> carries)
    {
        if (rate is null)
        {
            carries.Fill((float)SpecialFunctions.Expm1(onCurve));
            return;
        }

        Span<Vector<float>> excess = rate.ExcessInterest.Vectors();
        Span<Vector<float>> carry = carries.Vectors();
        for (int v = 0; v < carry.Length; v++)
            carry[v] = VectorMath.ExpM1(excess[v] + (float)onCurve);
    }

    private void Grow(int asset, Span<float> logs, Span<float> carries)
    {
        Span<Vector<float>> log = logs.Vectors();
        Span<Vector<float>> carry = carries.Vectors();
        Span<Vector<float>> price = Prices.Vectors(asset);
        Span<Vector<float>> gain = Returns.Vectors(asset);
        Span<Vector<float>> holding = holdings.Vectors(asset);
        for (int v = 0; v < log.Length; v++)
        {
            Vector<float> change = VectorMath.ExpM1(log[v]);
            gain[v] += holding[v] * change;
            holding[v] += holding[v] * change;
            price[v] = (price[v] + (price[v] * (change + carry[v] + (change * carry[v])))).AtLeast(0);
        }
    }

    private void Observe(int date)
    {
        float onCurve = (float)Math.Exp(-interest[grid.FirstStep(date)]);
        Discount.Fill(onCurve);
        Span<Vector<float>> discount = Discount.Vectors();
        for (int v = 0; rate is not null && v < discount.Length; v++)
            discount[v] *= date == 0 ? Vector<float>.One : Vector.Exp(-excessInterest.Vectors(0)[v]);

        double left = grid.Horizon - grid.Dates[date];
        if (date < grid.Dates.Count - 1)
            diffusion.Observe(date);
        else
            diffusion.ObserveLast();
        rate?.Observe(grid.Dates[date], left);
        for (int asset = 0; market.Jumps is { } given && asset < Prices.Count; asset++)
            TensorPrimitives.Add(RemainingVariances[asset], (float)(given.VariancePerYear * left), RemainingVariances[asset]);
    }
}
