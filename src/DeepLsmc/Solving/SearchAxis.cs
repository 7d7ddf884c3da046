using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// Makes any unknown look like a fee: a coordinate of order 1 or less in which the price falls. The unknown is that
/// coordinate times <see cref="Unit"/>. A fee is its own coordinate.
/// </summary>
internal sealed record SearchAxis
{
    /// <summary>The price to solve for.</summary>
    public required double Target { get; init; }

    /// <summary>The size of the prices near the target, which sets their rounding. It is positive.</summary>
    public required double PriceSize { get; init; }

    /// <summary>Negative where the price rises in the unknown. It is a power of two, so that converting is exact.</summary>
    public double Unit { get; init; } = 1;

    public double Low { get; init; }

    public double High { get; init; } = 1;

    /// <summary>A narrower bracket than this would only follow the noise.</summary>
    public double Finest { get; init; }

    /// <summary>The loss from training elsewhere is of second order in the distance, and negligible within this share.</summary>
    public double RetrainBeyond { get; init; } = 0.04;

    public double Width => High - Low;

    public static SearchAxis OfFee(double target) => new() { Target = target, PriceSize = target == 0 ? 1 : Math.Abs(target) };

    /// <summary>A value of an unknown other than a fee, for messages.</summary>
    public static string Show(double value) => Invariant($"{value:G6}");

    public double Clamp(double place) => Math.Clamp(place, Low, High);

    // Adding 0 turns −0 into 0.
    public double ValueAt(double place) => (Unit * place) + 0.0;

    public Estimate? ValueAt(Estimate? place) =>
        place is { } known ? new Estimate(ValueAt(known.Value), Math.Abs(Unit) * known.StandardError) : null;

    /// <summary>How far a change in the price moves the root. Where the price is flat, it may be anywhere.</summary>
    public double Distance(double change, double slope) => Math.Min(Width, change / Math.Max(Math.Abs(slope), double.Epsilon));
}
