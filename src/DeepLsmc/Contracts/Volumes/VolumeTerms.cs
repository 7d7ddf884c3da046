namespace DeepLsmc.Contracts;

/// <summary>
/// What a swing and a store share. A level moves within limits on each date, and must end within a range. A unit more pays
/// <see cref="Side"/> × price − <see cref="RiseCost"/>, and a unit less −<see cref="Side"/> × price − <see cref="FallCost"/>.
/// </summary>
internal sealed record VolumeTerms
{
    // Sums of decimals miss their limits by about this share.
    private const double Rounding = 1e-9;

    /// <summary>What results call the level.</summary>
    public required string Name { get; init; }

    public double Start { get; init; }

    /// <summary>The lowest level is 0.</summary>
    public required double Highest { get; init; }

    public required double LeastAtEnd { get; init; }

    public required double MostAtEnd { get; init; }

    /// <summary>The most on one date.</summary>
    public required double Rise { get; init; }

    public double Fall { get; init; }

    /// <summary>1 if the holder receives the price of a unit more, and −1 if the holder pays it.</summary>
    public required int Side { get; init; }

    public required double RiseCost { get; init; }

    public double FallCost { get; init; }

    /// <summary>Volumes that differ by less are equal.</summary>
    public double Tolerance => (Rounding * Math.Min(Highest, 1000 * Math.Max(Rise, Fall))) + (1e-14 * Highest);

    public static bool Exceeds(double volume, double limit) => volume > limit * (1 + Rounding);

    public double Pays(double volume, double price) => volume * ((Side * price) - (volume > 0 ? RiseCost : -FallCost));
}
