using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>The price at one fee, or at one value of another unknown.</summary>
/// <param name="Fee">As a decimal per year, or in the unknown's own unit.</param>
/// <param name="Value">Under the learnt policy.</param>
/// <param name="UpperBound">Null where there is none.</param>
public readonly record struct FeePoint(double Fee, Estimate Value, Estimate? UpperBound)
{
    /// <summary>As <see cref="ValuationResult.LowerBound"/>.</summary>
    public Estimate? LowerBound { get; init; }
}

/// <summary>
/// The fee at which the price equals the premium, as a decimal per year; or any other <see cref="Unknown"/> at which it equals
/// a target, in that unknown's unit. The bounds enclose the true root whichever way the price slopes.
/// </summary>
public sealed record FeeResult : ValuationResult
{
    internal FeeResult()
    {
    }

    /// <summary>What was solved for, such as <c>contract.fee</c>.</summary>
    public string Key { get; internal init; } = Unknown.FeeKey;

    /// <summary>The price that was to be met.</summary>
    public double Target { get; internal init; }

    /// <summary>The price at <see cref="PricedFee"/>.</summary>
    public required PriceResult Price { get; init; }

    /// <summary>The fee or value nearest to the root among those that were priced.</summary>
    public required double PricedFee { get; init; }

    /// <summary>The fee or value at which <see cref="ValuationResult.Policy"/> was trained.</summary>
    public double TrainedFee { get; internal init; }

    /// <summary>Every fee or value that the search priced with its last policy, in increasing order.</summary>
    public required IReadOnlyList<FeePoint> Curve { get; init; }

    /// <summary>How many policies were trained at full size.</summary>
    public required int Trainings { get; init; }

    /// <summary>Whether the unknown is a running fee, which is shown in percent a year.</summary>
    internal bool IsFee { get; init; }

    /// <summary>Whether the target is the contract's premium.</summary>
    internal bool MeetsPremium => (Problem.Deal?.Contract as IFeeContract)?.Premium == Target;
}
