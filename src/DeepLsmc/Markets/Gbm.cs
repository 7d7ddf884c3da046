using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Correlated geometric Brownian motions, dS = (r − q)·S dt + σ·S dB, stepped exactly.</summary>
public sealed record Gbm : ComposedMarket
{
    internal const int MostAssets = 256;

    private readonly PerAsset? flatVolatility;
    private readonly VolatilityCurve? volatilityCurve;

    /// <summary>The number of assets. When null, it is the length of the lists, or 1 if there is none.</summary>
    public int? Assets { get; init => field = Require.Count(value, 1, MostAssets); }

    /// <summary>S at time 0.</summary>
    public required PerAsset Spot { get; init => field = value.Map(spot => Require.Amount(spot)); }

    /// <summary>r, the risk-free rate. A market needs this or a <see cref="ComposedMarket.RateCurve"/>.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    [RequiredKey]
    public double Rate { get => FlatRate; init => FlatRate = Require.Rate(value); }

    /// <summary>
    /// σ, per square root of a year. A market needs this or a <see cref="VolatilityCurve"/>, whose first entry it then is.
    /// </summary>
    [Usual(Quantity.PerYear, Below = 1.5)]
    [RequiredKey]
    public PerAsset Volatility
    {
        get => volatilityCurve?.Implied[0] ?? flatVolatility ?? 0;
        init
        {
            flatVolatility = value.Map(volatility => Require.Decimal(volatility, 0, 3));
            volatilityCurve = null;
        }
    }

    /// <summary>Every asset's volatility by term.</summary>
    /// <remarks>Null if it is flat. Setting it replaces a flat one, and the reverse.</remarks>
    [TableOf("volatility")]
    public VolatilityCurve? VolatilityCurve { get => volatilityCurve; init => volatilityCurve = value?.Checked("volatility"); }

    /// <summary>q, the continuous dividend yield.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public PerAsset DividendYield { get; init => field = value.Map(yield => Require.Rate(yield)); } = 0;

    /// <summary>Between the assets' Brownian motions.</summary>
    public Correlation Correlation { get; init; } = 0;

    /// <summary>Dividends on given dates.</summary>
    public IReadOnlyList<Dividend> Dividends { get => DatedDividends; init => DatedDividends = value; }

    /// <summary>The expected total return under the real-world measure, which takes the place of r in dS. When null, it is r.</summary>
    [Usual(Quantity.PerYear, Above = -0.5, Below = 0.5)]
    public PerAsset? Drift { get; init => field = value?.Map(drift => Require.Rate(drift)); }

    internal override bool HasAlikeAssets => Spot.IsCommon && Volatility.IsCommon && DividendYield.IsCommon
        && this is { Correlation.Listed: null, Dividends: [], Drift: null, HullWhite: null, Jumps: null };

    /// <summary>Before a shift of one asset's. Features keep to it, so that a policy finds the inputs it learnt on.</summary>
    private PerAsset? UnshiftedVolatility { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices()
    {
        (string Name, PerAsset? Values)[] lists =
            [(nameof(Spot), Spot), (nameof(Volatility), Volatility), (nameof(DividendYield), DividendYield), (nameof(Drift), Drift)];
        int assets = Assets ?? lists.Select(list => list.Values?.Listed).Append(Correlation.Listed).FirstOrDefault(count => count > 0) ?? 1;
        if (assets > MostAssets)
            throw new InvalidInputException("market", $"has {assets} assets, but the limit is {MostAssets}.");
        foreach ((string name, PerAsset? values) in lists)
            values?.CheckLength(assets, $"market.{Require.KeyOf(name)}");
        if (flatVolatility is null && volatilityCurve is null)
            throw new InvalidInputException("market.volatility", "is missing. Give a number, a list or a curve.");
        if (Drift is not null && HullWhite is not null)
            throw new InvalidInputException(
                "market.drift", "needs a certain rate: a hedge in the assets alone cannot offset a random one.");
        if (Drift is not null && Jumps is not null)
            throw new InvalidInputException(
                "market.drift", "cannot go with jumps, which no hedge in the assets offsets. Remove one.");
        if (assets == 1 && Correlation.Listed is null && Correlation[0, 1] != 0)
            throw new InvalidInputException("market.correlation", "needs two or more assets. Set market.assets, or remove it.");
        return [.. Enumerable.Range(0, assets).Select(asset => Spot[asset])];
    }

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) =>
        Compose(grid, steps => new GbmDiffusion(this, InitialPrices().Count, steps));

    /// <inheritdoc/>
    public override Measure PathMeasure() => Drift is null ? Measure.RiskNeutral : Measure.RealWorld;

    /// <inheritdoc/>
    public override Market RiskNeutral() => this with { Drift = null };

    /// <inheritdoc/>
    public override IEnumerable<double> DropTimes() => base.DropTimes();

    /// <inheritdoc/>
    public override Market? Shifted(MarketShift shift) => InRange(() =>
    {
        Gbm moved = (Gbm)WithRatesShifted(shift.Rate) with { Spot = Spot.Map(spot => spot + shift.Spot) };
        return volatilityCurve is null
            ? moved with { Volatility = Volatility.Map(volatility => volatility + shift.Volatility) }
            : moved with { VolatilityCurve = volatilityCurve.Shifted(shift.Volatility) };
    });

    /// <summary>One curve serves all assets, so it cannot be shifted for one.</summary>
    internal override Market? AssetShifted(int asset, MarketShift shift)
    {
        double[] Move(PerAsset values, double change) =>
            [.. InitialPrices().Select((_, other) => values[other] + (other == asset ? change : 0))];
        return shift.Volatility == 0 ? InRange(() => this with { Spot = Move(Spot, shift.Spot) })
            : volatilityCurve is not null ? null
            : InRange(() => this with
            {
                Spot = Move(Spot, shift.Spot),
                Volatility = Move(Volatility, shift.Volatility),
                UnshiftedVolatility = Volatility,
            });
    }

    /// <summary>∫σ² of an asset from 0 to the time.</summary>
    internal double TotalVariance(int asset, double time) =>
        volatilityCurve?.TotalVariance(time) ?? (Volatility[asset] * Volatility[asset] * time);

    internal override double? RealWorldDrift(int asset) => Drift?[asset];

    internal override AssetTraits Traits(int asset) => new((UnshiftedVolatility ?? Volatility)[asset], DividendYield[asset]);

    /// <summary>A random rate's step is exact only while the volatility is constant.</summary>
    internal override IEnumerable<double> StepEnds() =>
        [.. DropTimes(), .. HullWhite is null ? [] : volatilityCurve?.Times ?? []];

    /// <inheritdoc/>
    protected override double FlatYield(int asset) => DividendYield[asset];
}
