using DeepLsmc.Markets;

namespace DeepLsmc.Valuation;

/// <summary>Which side of a contract bears the loss.</summary>
public enum Position
{
    /// <summary>
    /// Its seller, who loses as its value rises. The seller of an annuity also holds today's fund, in the asset.
    /// </summary>
    Short,

    /// <summary>Its holder, who loses as its value falls.</summary>
    Long,
}

/// <summary>
/// Risk at a horizon: whose loss, when, at which level, and on which scenarios. Only the risk command reads it.
/// </summary>
public sealed record RiskOptions
{
    /// <summary>Whose loss is measured.</summary>
    public Position Position { get; init; }

    /// <summary>When the loss is measured, in years.</summary>
    [Time]
    public required double Horizon { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>The probability that the loss stays within the value at risk.</summary>
    public double Level { get; init => field = Require.Decimal(value, 0.0001, 0.99999); } = 0.995;

    /// <summary>The law of the scenarios up to the horizon. When null, they are risk-neutral.</summary>
    public RealWorld? RealWorld { get; init; }

    /// <summary>The scenarios to draw, rounded up to blocks of 256. When null, chosen from the level and the dates.</summary>
    public int? Scenarios { get; init => field = Require.Count(value, 1, OuterScenarios.Most); }

    /// <summary>The scenarios that inner paths value: half near the quantile, and half past it.</summary>
    public int CheckedScenarios { get; init => field = Require.Count(value, 16, 1 << 14); } = 128;

    /// <summary>The inner paths from each of those, rounded up to blocks of 256. When null, chosen from the test paths.</summary>
    public int? InnerPaths { get; init => field = Require.Count(value, 1, 1 << 24); }
}
