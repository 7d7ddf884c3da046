using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One source of risk in a problem's paths. It names its factors and its shocks, and writes their rows.</summary>
internal abstract class PathPart
{
    /// <summary>What it adds to the state.</summary>
    public IReadOnlyList<Factor> Factors { get; protected init; } = [];

    /// <summary>Names of the martingale increments that it adds.</summary>
    public IReadOnlyList<string> Shocks { get; protected init; } = [];

    /// <summary>Whether a shock is near zero on most paths.</summary>
    public virtual bool IsRare(int shock) => false;

    /// <summary>Writes the factors of a date before the last.</summary>
    public virtual void Describe(Rows factors)
    {
    }

    /// <summary>Writes the shocks of the period that has just been crossed.</summary>
    /// <param name="inverseDeviation">One over the first underlying's remaining standard deviation at the period's start.</param>
    /// <param name="shocks">A row for each of <see cref="Shocks"/>.</param>
    public abstract void Cross(Span<float> inverseDeviation, Rows shocks);
}
