namespace DeepLsmc;

/// <summary>What a decimal measures, and so how a notice reads it back.</summary>
internal enum Quantity
{
    PerYear,
    Share,
    Variance,
}

/// <summary>
/// The open range in which a decimal, or each of a list, usually lies. A legal value outside it was more likely meant as
/// percent than as a stress, and gets a notice.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class UsualAttribute(Quantity quantity) : Attribute
{
    public Quantity Quantity => quantity;

    public double Above { get; init; } = double.NegativeInfinity;

    public double Below { get; init; } = double.PositiveInfinity;

    public bool Covers(double value) => value > Above && value < Below;
}
