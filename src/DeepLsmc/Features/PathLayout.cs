namespace DeepLsmc.Features;

/// <summary>How a factor enters signature features.</summary>
internal enum FactorRole
{
    /// <summary>A channel of the path whose signature is taken.</summary>
    Driver,

    /// <summary>A function of the drivers' history, which the signature stands in for.</summary>
    Summary,

    /// <summary>A state of the contract, given beside the signature.</summary>
    Contract,

    /// <summary>A function of today's prices. State and signature features, which hold the prices, leave it out.</summary>
    Derived,
}

/// <summary>A quantity besides the prices on which the value depends. It has no currency unit.</summary>
/// <param name="Name">Identifies it in saved policies.</param>
/// <param name="Role">How it enters signature features.</param>
internal readonly record struct Factor(string Name, FactorRole Role);

/// <summary>The rows that a problem's paths have on every date.</summary>
/// <param name="Underlyings">The number of prices that the contract follows; the first matters most.</param>
/// <param name="Factors">The rest of the state.</param>
/// <param name="Shocks">Names of the martingale increments. The first are the returns of the underlyings.</param>
/// <param name="LeadingShocks">How many of the first shocks have weights that vary with the factors too.</param>
internal sealed record PathLayout(int Underlyings, IReadOnlyList<Factor> Factors, IReadOnlyList<string> Shocks, int LeadingShocks)
{
    /// <summary>By shock, whether it is near zero on most paths. Only a fit needs that, so it is not saved.</summary>
    internal IReadOnlyList<bool> RareShocks { get; init; } = [];

    internal int Coordinates => Underlyings + Factors.Count;

    internal int RowsPerDate => PathBlock.AmountRows + Underlyings + Coordinates + Shocks.Count;

    /// <inheritdoc/>
    public bool Equals(PathLayout? other) =>
        other is not null && (Underlyings, LeadingShocks) == (other.Underlyings, other.LeadingShocks)
        && Factors.SequenceEqual(other.Factors) && Shocks.SequenceEqual(other.Shocks);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Underlyings, Factors.Count, Shocks.Count, LeadingShocks);
}
