using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>A cash dividend. The price drops by the amount, but not below zero, just after any exercise at that time.</summary>
public sealed record Dividend
{
    /// <summary>In years.</summary>
    public required double Time { get; init => field = Require.Between(value, 0, 200); }

    /// <summary>In currency.</summary>
    public required double Amount { get; init => field = Require.AmountOrZero(value); }

    /// <summary>Which asset pays it, from 1. When null, every asset does.</summary>
    public int? Asset { get; init => field = Require.Count(value, 1, Gbm.MostAssets); }
}

/// <summary>Correlated geometric Brownian motions, dS = (r − q)·S dt + σ·S dB, stepped exactly.</summary>
public sealed record Gbm : Market
{
    internal const int MostAssets = 256;

    /// <summary>The number of assets. When null, it is the length of the lists, or 1 if there is none.</summary>
    public int? Assets { get; init => field = Require.Count(value, 1, MostAssets); }

    /// <summary>S at time 0.</summary>
    public required PerAsset Spot { get; init => field = value.Map(spot => Require.Amount(spot)); }

    /// <summary>r, the risk-free rate.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double Rate { get; init => field = Require.Rate(value); }

    /// <summary>σ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 1.5)]
    public required PerAsset Volatility { get; init => field = value.Map(volatility => Require.Decimal(volatility, 0, 3)); }

    /// <summary>q, the continuous dividend yield.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public PerAsset DividendYield { get; init => field = value.Map(yield => Require.Rate(yield)); } = 0;

    /// <summary>Between the assets' Brownian motions.</summary>
    public Correlation Correlation { get; init; } = 0;

    /// <summary>Cash dividends.</summary>
    public IReadOnlyList<Dividend> Dividends { get; init => field = [.. value]; } = [];

    /// <summary>The expected total return under the real-world measure, which takes the place of r in dS. When null, it is r.</summary>
    [Usual(Quantity.PerYear, Above = -0.5, Below = 0.5)]
    public PerAsset? Drift { get; init => field = value?.Map(drift => Require.Rate(drift)); }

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
        if (Dividends.FirstOrDefault(dividend => dividend.Asset > assets) is { } stray)
            throw new InvalidInputException("market.dividends", $"names asset {stray.Asset}, but the market has {assets}.");
        if (assets == 1 && Correlation.Listed is null && Correlation[0, 1] != 0)
            throw new InvalidInputException("market.correlation", "needs two or more assets. Set market.assets, or remove it.");
        return [.. Enumerable.Range(0, assets).Select(asset => Spot[asset])];
    }

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => new GbmSimulator(this, grid);

    /// <inheritdoc/>
    public override Measure PathMeasure() => Drift is null ? Measure.RiskNeutral : Measure.RealWorld;

    /// <inheritdoc/>
    public override Market RiskNeutral() => this with { Drift = null };

    /// <inheritdoc/>
    public override IEnumerable<double> DropTimes() => Dividends.Select(dividend => dividend.Time);

    /// <inheritdoc/>
    public override Market? Shifted(MarketShift shift) => InRange(() => this with
    {
        Spot = Spot.Map(spot => spot + shift.Spot),
        Volatility = Volatility.Map(volatility => volatility + shift.Volatility),
        Rate = Rate + shift.Rate,
    });

    internal override Market? AssetShifted(int asset, MarketShift shift)
    {
        double[] Move(PerAsset values, double change) =>
            [.. InitialPrices().Select((_, other) => values[other] + (other == asset ? change : 0))];
        return InRange(() => this with { Spot = Move(Spot, shift.Spot), Volatility = Move(Volatility, shift.Volatility) });
    }
}
