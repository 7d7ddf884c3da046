namespace DeepLsmc.Features;

/// <summary>
/// What takes a strike's place where a problem has none. It is measured on training paths, and saved with the policy.
/// </summary>
/// <param name="Reference">A typical size of the first price. Prices and payments are measured against it.</param>
/// <param name="Centre">Of the contract's level.</param>
/// <param name="Spread">About the largest standard deviation that the level reaches.</param>
internal sealed record PathScales(double Reference, double Centre, double Spread)
{
    /// <summary>The log of each further underlying's price over the first's, at time 0.</summary>
    public IReadOnlyList<double>? Gaps { get; init; }
}
