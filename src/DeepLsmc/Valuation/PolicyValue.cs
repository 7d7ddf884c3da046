using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>What stopping at any time adds to stopping on dates.</summary>
/// <param name="Size">By one measure.</param>
/// <param name="Doubt">A second measure, less the first.</param>
/// <param name="DriftShare">The share of it that may be wrong, since both measures take a period's drift for nothing.</param>
internal sealed record AddedLoss(Replicates Size, Replicates Doubt, double DriftShare);

/// <summary>A policy's value on the test paths, in a form that can be differenced.</summary>
/// <param name="GoingOn">If the holder does not stop at time 0.</param>
/// <param name="Stopping">What stopping at time 0 pays; null where that is not allowed.</param>
internal sealed record PolicyValue(Replicates GoingOn, double? Stopping = null)
{
    /// <summary>The loss from stopping on dates only, if <see cref="GoingOn"/> includes it.</summary>
    public AddedLoss? AddedBack { get; init; }

    /// <summary>The better of the two.</summary>
    public Replicates Best => GoingOn.AtLeast(Stopping);

    public bool StopsAtOnce => Stopping > Math.Max(0, GoingOn.Estimate.Value);
}
