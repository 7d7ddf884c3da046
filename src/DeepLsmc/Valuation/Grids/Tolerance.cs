namespace DeepLsmc.Valuation;

/// <summary>
/// The error of the time grid that needs no notice: three standard errors, or a share of the figure if that is more.
/// </summary>
/// <param name="Floor">That share, in the price's unit.</param>
internal readonly record struct Tolerance(double Floor)
{
    public static Tolerance OfPrice(double price) => new(0.001 * Math.Abs(price));

    /// <summary>What moves a fee by 1% of itself, given the price's slope in the fee.</summary>
    public static Tolerance OfFee(double fee, double slope) => new(0.01 * Math.Abs(fee * slope));

    public double For(double standardError) => Math.Max(3 * standardError, Floor);
}
