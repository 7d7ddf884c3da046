using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>Derivatives of the price, per unit of each input. One is null if the market has no such input.</summary>
/// <param name="Delta">In the spot, which moves alike for all assets. The contract keeps the terms that it was struck at.</param>
/// <param name="Gamma">The second derivative in the spot.</param>
/// <param name="Vega">In the volatility, or the square root of the initial or forward variance; 1 is 100 points.</param>
/// <param name="Rho">In the rate; 1 is 100 points.</param>
public sealed record Greeks(Estimate? Delta, Estimate? Gamma, Estimate? Vega, Estimate? Rho)
{
    private const double VolatilityStep = 0.005;
    private const double RateStep = 0.001;

    /// <summary>
    /// Differences on common random numbers. The policy stays frozen: near the best policy, the value does not change
    /// with it to first order.
    /// </summary>
    /// <param name="price">Null where the market cannot be shifted so.</param>
    /// <param name="spot">The lowest price at time 0.</param>
    /// <param name="deviation">Of the log price at maturity, which is the scale on which the value bends.</param>
    internal static Greeks ByDifferences(Func<MarketShift, Replicates?> price, double spot, double deviation)
    {
        if (price(default) is not { } centre)
            return new Greeks(null, null, null, null);
        Estimate? Slope(Replicates? up, Replicates? down, double step) => up is null && down is null
            ? null
            : (1 / (up is null || down is null ? step : 2 * step) * ((up ?? centre) - (down ?? centre))).Estimate;

        double spotStep = spot * Math.Clamp(0.05 * deviation, 1e-3, 0.02);
        Replicates? higher = price(new(Spot: spotStep)), lower = price(new(Spot: -spotStep));
        return new Greeks(
            Slope(higher, lower, spotStep),
            higher is null || lower is null ? null : (1 / (spotStep * spotStep) * (higher + lower - (2 * centre))).Estimate,
            Slope(price(new(Volatility: VolatilityStep)), price(new(Volatility: -VolatilityStep)), VolatilityStep),
            Slope(price(new(Rate: RateStep)), price(new(Rate: -RateStep)), RateStep));
    }
}
