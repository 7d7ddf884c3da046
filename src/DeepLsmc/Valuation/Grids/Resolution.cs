namespace DeepLsmc.Valuation;

/// <summary>How a valuation departs from the grid and the paths that its options give.</summary>
internal sealed record Resolution
{
    public static Resolution AsGiven { get; } = new();

    /// <summary>Multiplies the market's steps in each period. At least one is left.</summary>
    public double StepScale { get; init; } = 1;

    /// <summary>Multiplies the test paths.</summary>
    public double PathShare { get; init; } = 1;

    /// <summary>How far the log spots of a stopping problem's training paths are spread, at least.</summary>
    public double Reach { get; init; }

    /// <summary>
    /// The dates of a contract that can stop at any time, or another's own and a pause. Null leaves the contract's own.
    /// </summary>
    public IReadOnlyList<double>? Dates { get; init; }

    /// <summary>Whether the paths serve to measure an error, and so must be independent of those that give the value.</summary>
    public bool Probe { get; init; }
}
