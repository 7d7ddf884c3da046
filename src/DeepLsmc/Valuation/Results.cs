using System.Collections.ObjectModel;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>How often the policy stops in one year of the contract.</summary>
/// <param name="Year">From 1; it covers the times above Year − 1 and up to Year.</param>
/// <param name="Rate">The share of the paths running at the year's start that stop during it. Deaths are not counted.</param>
public readonly record struct YearlyRate(int Year, double Rate);

/// <summary>What every valuation reports. Its values come from paths that training never saw.</summary>
public abstract record ValuationResult
{
    private protected ValuationResult()
    {
    }

    /// <summary>The price or the fee under the learnt policy. It is a lower bound, unless an issuer may stop too.</summary>
    public required double Value { get; init; }

    /// <summary>The Monte Carlo error of <see cref="Value"/>.</summary>
    public required double StandardError { get; init; }

    /// <summary>
    /// The measured size of what the time grid leaves in <see cref="Value"/>: the steps of the market and the life, an American
    /// option's dates, and a discrete hedge. It is 0 where the scheme is exact, and null where it cannot be measured.
    /// </summary>
    public double? DiscretisationError { get; init; }

    /// <summary>The market's steps up to the maturity on the test paths; null where its scheme is exact.</summary>
    public int? Steps { get; init; }

    /// <summary>
    /// A figure that the true one cannot lie below, with its own Monte Carlo error. It is the value, unless an issuer may stop;
    /// null where there is none.
    /// </summary>
    public Estimate? LowerBound { get; init; }

    /// <summary>A figure that no policy can exceed, with its own Monte Carlo error; null where there is none.</summary>
    public required Estimate? UpperBound { get; init; }

    /// <summary>The policy that was valued.</summary>
    public required Policy Policy { get; init; }

    /// <summary>Where that policy was saved; null unless the call saved it.</summary>
    public string? PolicyFolder { get; internal init; }

    /// <summary>What was solved.</summary>
    public required Problem Problem { get; init; }

    /// <summary>What was read from each life table that it uses.</summary>
    public IReadOnlyList<LifeTableReading> LifeTables { get; init; } = [];

    /// <summary>What was read from each curve file, by its key: <c>market.rate</c> or <c>market.dividend_yield</c>.</summary>
    public IReadOnlyDictionary<string, CurveReading> Curves => Problem.CurveFiles();

    /// <summary>How it was solved.</summary>
    public required LsmcOptions Options { get; init; }

    /// <summary>The number of test paths.</summary>
    public required int TestPaths { get; init; }

    /// <summary>The seed of the test paths.</summary>
    public required long Seed { get; init; }

    /// <summary>The time that the call took.</summary>
    public double Seconds { get; init; }

    /// <summary>The same, by stage.</summary>
    public IReadOnlyDictionary<string, double> StageSeconds { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>What a reader of the figures should know.</summary>
    public required IReadOnlyList<string> Notices { get; init; }
}

/// <summary>A price in the contract's currency, or an expected utility.</summary>
public sealed record PriceResult : ValuationResult
{
    internal PriceResult()
    {
    }

    /// <summary>The price if the holder never stops before maturity; null for a control problem, and on real-world paths.</summary>
    public Estimate? ValueWithoutStopping { get; init; }

    /// <summary>The surrender or exercise rate by year; empty if the holder cannot stop early.</summary>
    public IReadOnlyList<YearlyRate> StopRates { get; init; } = [];

    /// <summary>The value in the parts that an insurer reads; null but for a variable annuity or static withdrawals.</summary>
    public InsurerView? Insurer { get; init; }

    /// <summary>The value in its parts; null but for a formula, or a contract in C# that has provisions or named flows.</summary>
    public FlowValues? Flows { get; init; }

    /// <summary>The value on each independent group of the test paths.</summary>
    internal Replicates ByGroup { get; init; } = null!;

    /// <summary>Null unless the policy comes from the hedging network.</summary>
    public HedgeResult? Hedge { get; init; }

    /// <summary>The certain amount that is as good as an expected utility; null for a price.</summary>
    public Estimate? CertaintyEquivalent { get; init; }

    /// <summary>What the best fixed plan earns on the forward curve; null unless the contract is a swing or a store.</summary>
    public double? IntrinsicValue { get; init; }

    /// <summary>A control problem's action at time 0, by name. If the initial state is random, its mean.</summary>
    public IReadOnlyDictionary<string, double> FirstAction { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>A control problem's actions and states over time, by name.</summary>
    public IReadOnlyDictionary<string, Series> Series { get; init; } = ReadOnlyDictionary<string, Series>.Empty;

    /// <summary>What a control problem's fits make of the value. It is a diagnostic: it may lie on either side of the truth.</summary>
    public double? RegressionEstimate { get; init; }

    /// <summary>The share of test paths that reach the truncation, if the problem has one.</summary>
    public double? TruncatedShare { get; init; }

    /// <summary>What the test paths say that the dates leave in the value, if the holder may stop between them.</summary>
    internal double DateLoss { get; init; }
}
