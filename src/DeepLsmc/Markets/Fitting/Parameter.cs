namespace DeepLsmc.Markets.Fitting;

/// <summary>A number that a fit may move.</summary>
/// <param name="Key">In the market's section. The entries of a curve share one.</param>
/// <param name="Start">The model's own value.</param>
/// <param name="Low">The least that is tried.</param>
/// <param name="High">The most.</param>
/// <param name="Knee">The search moves log(value + knee), so by factors above this size. When null, it moves the value.</param>
internal sealed record Parameter(string Key, double Start, double Low, double High, double? Knee = null)
{
    // The search may stop this share of the range short of a bound that it is heading for.
    private const double BoundTolerance = 1e-5;

    /// <summary>For notices.</summary>
    public string Name { get; init; } = $"market.{Key}";

    public double ToCoordinate(double value) => Knee is { } knee ? Math.Log(Within(value) + knee) : Within(value);

    public double FromCoordinate(double coordinate) =>
        coordinate <= ToCoordinate(Low) ? Low
        : coordinate >= ToCoordinate(High) ? High
        : Within(Knee is { } knee ? Math.Exp(coordinate) - knee : coordinate);

    public bool IsOnBound(double value)
    {
        double share = (ToCoordinate(value) - ToCoordinate(Low)) / (ToCoordinate(High) - ToCoordinate(Low));
        return Math.Min(share, 1 - share) <= BoundTolerance;
    }

    private double Within(double value) => Math.Clamp(value, Low, High);
}
