using System.Collections.Concurrent;
using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers;

/// <summary>
/// The date on which a policy first stops on each test path, kept from one pass for the next. Those dates depend on the market's
/// past alone, so they are admissible at any fee, and near the fee that chose them they lose only to second order.
/// </summary>
internal sealed class SharedStops
{
    // Later blocks are decided afresh, which bounds the memory at 64 MB.
    private const int MostBlocks = 1 << 16;

    private readonly ConcurrentDictionary<int, float[]> firstStops = [];

    /// <summary>Follows a block as an earlier pass did. The first pass asks the policy.</summary>
    public void Follow(PolicyReplay replay, Draw draw)
    {
        if (firstStops.TryGetValue(draw.Block, out float[]? known))
        {
            replay.Repeat(draw, known);
            return;
        }

        replay.Follow(draw);
        if (draw.Block < MostBlocks)
            firstStops[draw.Block] = replay.FirstStops();
    }
}
