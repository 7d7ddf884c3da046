using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>A model of asset prices and discounting. Rates are decimals per year, continuously compounded.</summary>
public abstract record Market
{
    /// <summary>The price of each asset at time 0.</summary>
    public abstract IReadOnlyList<double> InitialPrices();

    /// <summary>The longest step, in years, at which the scheme's bias is negligible over the horizon.</summary>
    public virtual double LongestStep(double horizon) => double.PositiveInfinity;

    /// <summary>Creates a simulator for one thread.</summary>
    /// <exception cref="InvalidInputException">The parameters do not fit each other, or the grid.</exception>
    public abstract MarketSimulator CreateSimulator(TimeGrid grid);
}
