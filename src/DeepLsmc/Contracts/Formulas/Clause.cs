namespace DeepLsmc.Contracts;

/// <summary>A way in which a <see cref="FormulaContract"/> may end before maturity.</summary>
public sealed record Clause
{
    /// <summary>A formula for what the holder then receives, beside that date's coupon. It may be negative.</summary>
    [FormulaText]
    public required string Pays { get; init => field = FormulaContract.Parsed(value); }

    /// <summary>
    /// A formula that is not 0 where the clause applies. A right without one is always open; a trigger needs one.
    /// </summary>
    [FormulaText]
    public string? When { get; init => field = FormulaContract.Parsed(value); }
}

/// <summary>The holders of a <see cref="FormulaContract"/> who leave whether or not that is best.</summary>
public sealed record LapseClause
{
    /// <summary>A formula for the share that lapses in a year. It is cut to between 0 and 1.</summary>
    [FormulaText]
    public required string Rate { get; init => field = FormulaContract.Parsed(value); }

    /// <summary>A formula for what each of those receives.</summary>
    [FormulaText]
    public required string Pays { get; init => field = FormulaContract.Parsed(value); }
}

/// <summary>A number or a list that a <see cref="FormulaContract"/> carries along each path.</summary>
public sealed record PathMemory
{
    /// <summary>A formula for its value at time 0.</summary>
    [FormulaText]
    public required string Start { get; init => field = FormulaContract.Parsed(value); }

    /// <summary>A formula for its value on each later date. It sees the memory's own last value.</summary>
    [FormulaText]
    public required string Next { get; init => field = FormulaContract.Parsed(value); }
}
