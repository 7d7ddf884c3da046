using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>A policy's value on the test paths, in a form that can be differenced.</summary>
/// <param name="GoingOn">If the holder does not stop at time 0.</param>
/// <param name="Stopping">What stopping at time 0 pays; null where that is not allowed.</param>
internal sealed record PolicyValue(Replicates GoingOn, double? Stopping = null)
{
    /// <summary>What another way of adding back the dates' loss would change; null if none is added back.</summary>
    public Replicates? Doubt { get; init; }

    /// <summary>The better of the two.</summary>
    public Replicates Best => GoingOn.AtLeast(Stopping);

    public bool StopsAtOnce => Stopping > Math.Max(0, GoingOn.Estimate.Value);
}
