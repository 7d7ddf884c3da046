namespace DeepLsmc.Markets;

/// <summary>
/// Yearly real returns for a household: a risky asset with independent normal log returns, and cash. With a rate volatility,
/// the cash rate follows dr = κ(θ − r) dt + σᵣ dB, independently of the asset.
/// </summary>
public sealed record LognormalReturns
{
    /// <summary>The mean of a year's log return.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public required double MeanLogReturn { get; init => field = Require.Decimal(value, -0.5, 0.5); }

    /// <summary>Its standard deviation.</summary>
    [Usual(Quantity.PerYear, Below = 1)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>The cash rate at time 0, continuously compounded.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.15)]
    public required double Rate { get; init => field = Require.Decimal(value, -0.2, 0.2); }

    /// <summary>σᵣ. When null, the rate stays as it is.</summary>
    public double? RateVolatility { get; init => field = value is { } given ? Require.Decimal(given, 1e-4, 0.05) : null; }

    /// <summary>κ, which a random rate needs.</summary>
    public double? MeanReversion { get; init => field = value is { } given ? Require.Between(given, 0.05, 20) : null; }

    /// <summary>θ. When null, <see cref="Rate"/>.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.15)]
    public double? LongRunRate { get; init => field = value is { } given ? Require.Decimal(given, -0.2, 0.2) : null; }

    internal double Level => LongRunRate ?? Rate;

    /// <summary>Rates from five long-run deviations below the start and the level to as many above.</summary>
    internal (double Low, double High) RateRange => (Math.Min(Rate, Level) - (5 * RateDeviation), Math.Max(Rate, Level) + (5 * RateDeviation));

    private double RateDeviation => (RateVolatility ?? 0) / Math.Sqrt(2 * (MeanReversion ?? 1));

    /// <summary>A year's step; null if the rate is certain.</summary>
    internal VasicekStep? RateStep() => (RateVolatility, MeanReversion) switch
    {
        ({ } volatility, { } speed) => new VasicekStep(speed, Level, volatility, correlation: 0, length: 1),
        (null, null) when LongRunRate is null => null,
        _ => throw new InvalidInputException(
            RateVolatility is null ? "market.rate_volatility" : "market.mean_reversion", "is missing. A random rate needs rate_volatility and mean_reversion."),
    };

    /// <summary>The price of 1 paid in so many years, with no market price of rate risk.</summary>
    internal double Bond(double years, double rate)
    {
        if ((RateVolatility, MeanReversion) is not ({ } volatility, { } speed))
            return Math.Exp(-rate * years);
        double duration = (1 - Math.Exp(-speed * years)) / speed, variance = volatility * volatility;
        return Math.Exp(((duration - years) * (Level - (variance / (2 * speed * speed)))) - (variance * duration * duration / (4 * speed)) - (duration * rate));
    }
}
