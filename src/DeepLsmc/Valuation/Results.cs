using DeepLsmc.Numerics;
using DeepLsmc.Policies;

namespace DeepLsmc.Valuation;

/// <summary>How often the policy stops in one year of the contract.</summary>
/// <param name="Year">From 1; it covers the times above Year − 1 and up to Year.</param>
/// <param name="Rate">The share of the paths running at the year's start that stop during it. Deaths are not counted.</param>
public readonly record struct YearlyRate(int Year, double Rate);

/// <summary>What every valuation reports. All figures come from paths that training never saw.</summary>
public abstract record ValuationResult
{
    private protected ValuationResult()
    {
    }

    /// <summary>The price or the fee under the learnt policy. No policy beats the best, so this is a lower bound.</summary>
    public required double Value { get; init; }

    /// <summary>The Monte Carlo error of <see cref="Value"/>.</summary>
    public required double StandardError { get; init; }

    /// <summary>A figure that no policy can exceed, with its own Monte Carlo error; null where there is none.</summary>
    public required Estimate? UpperBound { get; init; }

    /// <summary>The policy that was valued.</summary>
    public required Policy Policy { get; init; }

    /// <summary>The number of test paths.</summary>
    public required int TestPaths { get; init; }

    /// <summary>The seed of the test paths.</summary>
    public required long Seed { get; init; }

    /// <summary>The time that the call took.</summary>
    public required double Seconds { get; init; }

    /// <summary>The same, by stage.</summary>
    public required IReadOnlyDictionary<string, double> StageSeconds { get; init; }

    /// <summary>What a reader of the figures should know.</summary>
    public required IReadOnlyList<string> Notices { get; init; }
}

/// <summary>A price, in the contract's currency.</summary>
public sealed record PriceResult : ValuationResult
{
    /// <summary>The price if the holder never stops before maturity; null on real-world paths, where it would need a hedge of its own.</summary>
    public required Estimate? ValueWithoutStopping { get; init; }

    /// <summary>The surrender or exercise rate by year; empty if the holder cannot stop early.</summary>
    public required IReadOnlyList<YearlyRate> StopRates { get; init; }

    /// <summary>Null unless the policy comes from the hedging network.</summary>
    public HedgeResult? Hedge { get; init; }
}

/// <summary>The fee at which the price equals the premium, as a decimal per year.</summary>
public sealed record FeeResult : ValuationResult
{
    /// <summary>The price at <see cref="PricedFee"/>.</summary>
    public required PriceResult Price { get; init; }

    /// <summary>The fee nearest to the fair one among those that were priced.</summary>
    public required double PricedFee { get; init; }

    /// <summary>How many policies were trained at full size.</summary>
    public required int Trainings { get; init; }
}
