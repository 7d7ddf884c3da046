using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// A market made of parts: discounting on a curve, with or without a random rate; the assets' diffusion; jumps; and dividends.
/// A subclass gives the <see cref="Diffusion"/>, and the other parts go with it.
/// </summary>
public abstract record ComposedMarket : Market
{
    private readonly YieldCurve? rates;

    /// <summary>The risk-free rates by term.</summary>
    /// <remarks>Null if the rate is flat. Setting it replaces a flat rate, and the reverse.</remarks>
    [TableOf("rate")]
    public YieldCurve? RateCurve
    {
        get => rates is FlatCurve ? null : rates;
        init => rates = Checked(value, "rate") ?? rates as FlatCurve;
    }

    /// <summary>Dividend yields by term, for every asset. They add to a flat yield.</summary>
    [TableOf("dividend_yield")]
    public YieldCurve? DividendCurve { get; init => field = Checked(value, "dividend_yield"); }

    /// <summary>Makes the short rate random. When null, it is the curve's forward rate.</summary>
    public HullWhite? HullWhite { get; init; }

    /// <summary>When null, prices move continuously.</summary>
    public Jumps? Jumps { get; init; }

    /// <summary>The risk-free rate, for a subclass to offer as a key. On a curve, it is the rate at time 0.</summary>
    protected double FlatRate { get => rates?.ForwardRate(0) ?? 0; init => rates = new FlatCurve { Shift = value }; }

    /// <summary>The dividends on given dates, for a subclass to offer as a key.</summary>
    protected IReadOnlyList<Dividend> DatedDividends { get; init => field = Dividend.Checked(value); } = [];

    internal YieldCurve Rates => rates ?? throw new InvalidInputException("market.rate", "is missing. Give a number or a curve.");

    internal IReadOnlyList<Dividend> Payouts => DatedDividends;

    /// <inheritdoc/>
    public override IEnumerable<double> DropTimes() => DatedDividends.Select(dividend => dividend.Time);

    internal override IEnumerable<(string Key, YieldCurve Curve)> Curves()
    {
        if (RateCurve is { } curve)
            yield return ("market.rate", curve);
        if (DividendCurve is { } yields)
            yield return ("market.dividend_yield", yields);
    }

    internal override IEnumerable<(string Cause, string What, double LogSquare)> HeavyTails(double horizon)
    {
        if (HullWhite is { } model)
            yield return ("The rate's volatility", "discount factor", model.IntegralVariance(horizon));
        if (Jumps is { } jumps)
            yield return ("The jumps' size", "price", jumps.SquaredGainPerYear * horizon);
    }

    /// <summary>∫ of an asset's dividend yield from 0 to the time.</summary>
    internal double YieldIntegral(int asset, double time) => (FlatYield(asset) * time) + (DividendCurve?.Integral(time) ?? 0);

    /// <summary>An asset's expected total return under the real-world measure; null if it earns the rate.</summary>
    internal virtual double? RealWorldDrift(int asset) => null;

    internal virtual AssetTraits Traits(int asset) => default;

    /// <summary>The times at which a step must end.</summary>
    internal virtual IEnumerable<double> StepEnds() => DropTimes();

    /// <summary>An asset's continuous dividend yield, apart from <see cref="DividendCurve"/>.</summary>
    protected virtual double FlatYield(int asset) => 0;

    /// <summary>Joins a diffusion with the other parts.</summary>
    /// <param name="grid">The dates and the steps.</param>
    /// <param name="diffusion">Creates it on the same dates, with steps that also end at every dividend.</param>
    protected MarketSimulator Compose(TimeGrid grid, Func<TimeGrid, Diffusion> diffusion)
    {
        TimeGrid steps = grid.WithStepsAt(StepEnds());
        return new ComposedSimulator(this, steps, diffusion(steps));
    }

    /// <summary>The same market with the whole curve shifted.</summary>
    protected ComposedMarket WithRatesShifted(double shift) =>
        this with { RateCurve = Rates with { Shift = Rates.Shift + shift } };

    private static YieldCurve? Checked(YieldCurve? curve, string key)
    {
        curve?.Check(key);
        return curve;
    }
}
