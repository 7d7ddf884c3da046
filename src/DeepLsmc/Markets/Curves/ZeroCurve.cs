using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// Zero rates at some times. The log of the discount factor is linear between them, from 0 at time 0, and the last forward
/// rate goes on.
/// </summary>
public sealed record ZeroCurve : YieldCurve
{
    private readonly double[] times = [];

    /// <summary>In years: above 0, and increasing.</summary>
    [Time]
    public required IReadOnlyList<double> Times { get => times; init => times = [.. value]; }

    /// <summary>One for each time, continuously compounded.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required IReadOnlyList<double> ZeroRates { get; init => field = [.. value.Select(rate => Require.Rate(rate))]; }

    internal override double LastTime => times[^1];

    private TermStructure Structure => times.Length > 0 && times.Length == ZeroRates.Count
        ? new(times, index => ZeroRates[index])
        : throw new InvalidInputException("zero_rates", "needs one rate for each of the times.");

    internal override void Check(string key) => TermStructure.Check(times, ZeroRates.Count, "zero_rates", key);

    private protected override double UnshiftedIntegral(double time) => Structure.Total(time);

    private protected override double UnshiftedForward(double time) => Structure.SlopeAfter(time);
}
