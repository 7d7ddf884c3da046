using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>dS = (r − q)·S dt + σ·S dB and dr = κ(θ − r) dt + σᵣ dZ, with d⟨B, Z⟩ = ρ dt, stepped exactly.</summary>
public sealed record GbmVasicek : Market
{
    /// <summary>S at time 0.</summary>
    public required double Spot { get; init => field = Require.Amount(value); }

    /// <summary>σ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 1.5)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>q, the continuous dividend yield.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <summary>r at time 0.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double InitialRate { get; init => field = Require.Rate(value); }

    /// <summary>θ, the level that the rate reverts to.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double LongRunRate { get; init => field = Require.Rate(value); }

    /// <summary>κ, the speed of mean reversion.</summary>
    public required double MeanReversion { get; init => field = Require.Between(value, 0, 20); }

    /// <summary>σᵣ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 0.15)]
    public required double RateVolatility { get; init => field = Require.Decimal(value, 0, 0.2); }

    /// <summary>ρ, between the price's and the rate's shocks.</summary>
    public required double Correlation { get; init => field = Require.Decimal(value, -1, 1); }

    /// <summary>When null, the price moves continuously.</summary>
    public Jumps? Jumps { get; init; }

    /// <summary>Dividends on given dates; null if there are none.</summary>
    public IReadOnlyList<Dividend>? Dividends { get; init => field = value is null ? null : Dividend.Checked(value); }

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [Spot];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => Composed().CreateSimulator(grid);

    /// <inheritdoc/>
    public override IEnumerable<double> DropTimes() => Composed().DropTimes();

    /// <summary>A shift of the rate moves its initial and its long-run level alike.</summary>
    public override Market? Shifted(MarketShift shift) => InRange(() => this with
    {
        Spot = Spot + shift.Spot,
        Volatility = Volatility + shift.Volatility,
        InitialRate = InitialRate + shift.Rate,
        LongRunRate = LongRunRate + shift.Rate,
    });

    internal override IEnumerable<(string Cause, string What, double LogSquare)> HeavyTails(double horizon) =>
        Composed().HeavyTails(horizon);

    /// <summary>Vasicek's rate is Hull and White's on its own curve.</summary>
    private Gbm Composed()
    {
        var rates = new HullWhite { MeanReversion = MeanReversion, Volatility = RateVolatility, Correlation = Correlation };
        return new Gbm
        {
            Spot = Spot,
            Volatility = Volatility,
            DividendYield = DividendYield,
            RateCurve = new VasicekCurve(InitialRate, LongRunRate, rates),
            HullWhite = rates,
            Jumps = Jumps,
            Dividends = Dividends ?? [],
        };
    }
}
