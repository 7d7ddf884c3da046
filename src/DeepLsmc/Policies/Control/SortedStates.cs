using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

/// <summary>A batch of states in the order of their modes, and the way back. One per thread.</summary>
internal sealed class SortedStates(ControlPlan plan)
{
    private readonly int[] places = new int[plan.BatchPaths];
    private readonly int[] starts = new int[plan.Layout.Modes + 1];
    private bool inOrder;

    public StateBlock States { get; } = plan.AllocateStates();

    /// <summary>The number of open choices of each.</summary>
    public int[] Counts { get; } = new int[plan.BatchPaths];

    /// <summary>A counting sort.</summary>
    public void Sort(StateBlock states, int[] counts)
    {
        States.CopyFrom(states);
        counts.CopyTo(Counts, 0);
        Span<int> modes = states.Modes;
        inOrder = IsInOrder(modes) || modes.ContainsAnyExceptInRange(0, plan.Layout.Modes - 1);
        if (inOrder)
            return;
        Array.Clear(starts);
        foreach (int mode in modes)
            starts[mode + 1]++;
        for (int mode = 1; mode < starts.Length; mode++)
            starts[mode] += starts[mode - 1];
        int width = states.Width;
        Span<double> source = states.Values;
        Span<double> values = States.Values;
        Span<int> sortedModes = States.Modes;
        for (int path = 0; path < modes.Length; path++)
        {
            int place = places[path] = starts[modes[path]]++;
            sortedModes[place] = modes[path];
            Counts[place] = counts[path];
            for (int entry = 0; entry < width; entry++)
                values[(place * width) + entry] = source[(path * width) + entry];
        }
    }

    /// <summary>Puts figures of the sorted states back in the paths' order.</summary>
    public void Unsort<T>(ReadOnlySpan<T> sorted, Span<T> byPath)
    {
        sorted[..States.Count].CopyTo(byPath);
        for (int path = 0; !inOrder && path < States.Count; path++)
            byPath[path] = sorted[places[path]];
    }

    private static bool IsInOrder(Span<int> modes)
    {
        for (int start = 0; modes[start..].IndexOfAnyExcept(modes[start]) is > 0 and int length; start += length)
        {
            if (modes[start + length] < modes[start])
                return false;
        }

        return true;
    }
}
