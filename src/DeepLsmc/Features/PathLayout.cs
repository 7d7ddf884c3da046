using System.Text.Json.Serialization;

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

/// <summary>Who ends a contract.</summary>
internal enum Party
{
    Holder,
    Issuer,
}

/// <summary>How a contract says where it may be ended.</summary>
internal enum Rights
{
    /// <summary>The holder may stop wherever that pays something, and no payment is negative.</summary>
    Positive,

    /// <summary>A row says where the holder may stop, and payments have either sign.</summary>
    Holder,

    /// <summary>The issuer has such a row too, and a payment of its own.</summary>
    Both,
}

/// <summary>The rows that a problem's paths have on every date.</summary>
/// <param name="Underlyings">The number of prices that the contract follows; the first matters most.</param>
/// <param name="Factors">The rest of the state.</param>
/// <param name="Shocks">Names of the martingale increments. The first are the returns of the underlyings.</param>
/// <param name="LeadingShocks">How many of the first shocks have weights that vary with the factors too.</param>
internal sealed record PathLayout(int Underlyings, IReadOnlyList<Factor> Factors, IReadOnlyList<string> Shocks, int LeadingShocks)
{
    /// <summary>Who may stop where.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Rights Rights { get; init; }

    /// <summary>Whether a price may be negative, and so has no logarithm.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool SignedPrices { get; init; }

    /// <summary>The payoff, the flow and the unit, and then the rows of the rights.</summary>
    internal int AmountRows => 3 + Rights switch { Rights.Positive => 0, Rights.Holder => 1, _ => 3 };

    /// <summary>By shock, whether it is near zero on most paths. Only a fit needs that, so it is not saved.</summary>
    internal IReadOnlyList<bool> RareShocks { get; init; } = [];

    internal int Coordinates => Underlyings + Factors.Count;

    internal int RowsPerDate => AmountRows + Underlyings + Coordinates + Shocks.Count;

    /// <summary>Whether paths of another layout hold all that a policy of this one reads. They may offer more shocks.</summary>
    public bool IsServedBy(PathLayout paths) =>
        (Underlyings, Rights, SignedPrices) == (paths.Underlyings, paths.Rights, paths.SignedPrices)
        && Factors.SequenceEqual(paths.Factors)
        && Shocks.SequenceEqual(paths.Shocks.Where(Shocks.Contains));

    /// <inheritdoc/>
    public bool Equals(PathLayout? other) =>
        other is not null && (Underlyings, LeadingShocks, Rights) == (other.Underlyings, other.LeadingShocks, other.Rights)
        && Factors.SequenceEqual(other.Factors) && Shocks.SequenceEqual(other.Shocks);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Underlyings, Factors.Count, Shocks.Count, LeadingShocks);
}
