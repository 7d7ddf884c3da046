using MathNet.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Merton's jumps: at the times of a Poisson process the price is multiplied by e^J, with J normal. The drift makes up for
/// their mean. Each asset jumps independently.
/// </summary>
public sealed record Jumps
{
    /// <summary>λ, the mean number of jumps in a year.</summary>
    public required double Intensity { get; init => field = Require.Between(value, 0, 100); }

    /// <summary>The mean of J: −0.1 is a fall of about 10%.</summary>
    [Usual(Quantity.Share, Above = -1, Below = 1)]
    public required double Mean { get; init => field = Require.Decimal(value, -3, 1); }

    /// <summary>The standard deviation of J.</summary>
    [Usual(Quantity.Share, Below = 1)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 1.5); }

    /// <summary>λ·E[e^J − 1], which comes off the drift.</summary>
    internal double Compensator => Intensity * SpecialFunctions.Expm1(Mean + (Volatility * Volatility / 2));

    /// <summary>λ·E[(e^J − 1)²].</summary>
    internal double SquaredGainPerYear =>
        (Intensity * SpecialFunctions.Expm1(2 * (Mean + (Volatility * Volatility)))) - (2 * Compensator);

    /// <summary>What the jumps add to the variance of the log price in a year.</summary>
    internal double VariancePerYear => Intensity * ((Mean * Mean) + (Volatility * Volatility));
}
