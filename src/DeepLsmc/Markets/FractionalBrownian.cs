using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Fractional Brownian motion itself, from 0 and of either sign, with Var W(t) = t^(2H). It is exact on the contract's dates.
/// Nothing is discounted, and it is no traded asset.
/// </summary>
public sealed record FractionalBrownian : Market
{
    /// <summary>H. Below 0.5 a move tends to be undone, and above 0.5 to go on.</summary>
    public required double Hurst { get; init => field = Require.Positive(value, 1); }

    internal override bool IsTraded => false;

    internal override bool HidesMemory => Hurst != 0.5;

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [0];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => grid.Steps == grid.Dates.Count - 1
        ? new FractionalSimulator(FractionalFactor.Of(Hurst, grid.Dates), grid.Dates)
        : throw new InvalidInputException("simulation.steps_per_date", "has no meaning here: the motion is exact. Remove it.");
}
