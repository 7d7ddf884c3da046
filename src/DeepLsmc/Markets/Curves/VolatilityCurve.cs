using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>
/// Implied volatilities by maturity. The total variance σ²·t is linear between the times, from 0 at time 0, and goes on at its
/// last pace.
/// </summary>
public sealed record VolatilityCurve
{
    private const double Rounding = 1e-12;

    private readonly double[] times = [];

    /// <summary>In years: above 0, and increasing.</summary>
    [Time]
    public required IReadOnlyList<double> Times { get => times; init => times = [.. value]; }

    /// <summary>One for each time, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 1.5)]
    public required IReadOnlyList<double> Implied { get; init => field = [.. value.Select(size => Require.Decimal(size, 0, 3))]; }

    private TermStructure Structure => new(times, index => Implied[index] * Implied[index]);

    /// <summary>The variance of the log price from time 0 to the time.</summary>
    internal double TotalVariance(double time) => Structure.Total(time);

    internal VolatilityCurve Shifted(double shift) => this with { Implied = [.. Implied.Select(size => size + shift)] };

    /// <param name="key">What the model calls the curve.</param>
    internal VolatilityCurve Checked(string key)
    {
        TermStructure.Check(times, Implied.Count, "implied", key);
        for (int entry = 1; entry < times.Length; entry++)
        {
            if (Structure.Slope(entry) >= -Rounding)
                continue;
            double least = Implied[entry - 1] * Math.Sqrt(times[entry - 1] / times[entry]);
            throw new InvalidInputException(
                key,
                Invariant($"has a total variance that falls from {times[entry - 1]} to {times[entry]} years, ")
                + "which is an arbitrage. "
                + Invariant($"Entry {entry + 1} of implied is {Implied[entry]}, but must be at least {least:G4}."));
        }

        return this;
    }
}
