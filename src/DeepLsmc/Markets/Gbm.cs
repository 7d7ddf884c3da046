using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Geometric Brownian motion, dS = (r − q)·S dt + σ·S dB, stepped exactly.</summary>
public sealed record Gbm : Market
{
    /// <summary>S at time 0.</summary>
    public required double Spot { get; init => field = Require.Amount(value); }

    /// <summary>r, the risk-free rate.</summary>
    public required double Rate { get; init => field = Require.Rate(value); }

    /// <summary>σ, per square root of a year.</summary>
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 3); }

    /// <summary>q, the continuous dividend yield.</summary>
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [Spot];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => new GbmSimulator(this, grid);
}
