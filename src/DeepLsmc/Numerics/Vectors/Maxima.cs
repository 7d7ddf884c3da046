using System.Numerics;

namespace DeepLsmc.Numerics;

/// <summary>A running maximum on each path, and where it came from.</summary>
internal static class Maxima
{
    /// <summary>Where a candidate beats the best so far, takes it and its label. A NaN never does.</summary>
    public static void Keep(ReadOnlySpan<double> candidates, int label, Span<double> best, Span<int> labels)
    {
        int path = 0;
        for (int half = Vector<double>.Count; path + (2 * half) <= candidates.Length; path += 2 * half)
        {
            Vector<long> first = Raise(candidates[path..], best[path..]);
            Vector<long> second = Raise(candidates[(path + half)..], best[(path + half)..]);
            var before = new Vector<int>(labels[path..]);
            Vector.ConditionalSelect(Vector.Narrow(first, second), new Vector<int>(label), before).CopyTo(labels[path..]);
        }

        for (; path < candidates.Length; path++)
        {
            if (candidates[path] > best[path])
            {
                best[path] = candidates[path];
                labels[path] = label;
            }
        }
    }

    private static Vector<long> Raise(ReadOnlySpan<double> candidates, Span<double> best)
    {
        var candidate = new Vector<double>(candidates);
        var before = new Vector<double>(best);
        Vector<long> better = Vector.GreaterThan(candidate, before);
        Vector.ConditionalSelect(better, candidate, before).CopyTo(best);
        return better;
    }
}
