using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Refuses a training that cannot fit in memory, before it allocates anything.</summary>
internal static class MemoryBudget
{
    private const double Gigabyte = 1 << 30;
    private const double UsableShare = 0.9;

    /// <summary>Checks the size, and frees the paths of earlier trainings before a large one.</summary>
    public static void Reserve(int blocks, int dates, Func<int, double> bytes)
    {
        // The collector would otherwise let the old paths and the new stand side by side.
        if (Check(blocks, dates, bytes) > Gigabyte / 4)
            GC.Collect();
    }

    /// <summary>Returns the bytes that the training needs.</summary>
    public static double Check(int blocks, int dates, Func<int, double> bytes)
    {
        double needed = bytes(blocks), available = UsableShare * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed <= available)
            return needed;
        int fitting = blocks;
        while (fitting > 0 && bytes(fitting) > available)
            fitting = (int)(fitting * 0.9);
        string remedy = fitting > 0
            ? Invariant($"Use at most {fitting * Rows.Width} paths, or fewer dates. Test paths take no memory.")
            : "Use fewer dates or threads, fewer features, or a smaller network.";
        throw new InvalidInputException("simulation.training_paths", Invariant(
            $"of {blocks * Rows.Width} needs about {needed / Gigabyte:F1} GB of memory over {dates} dates, but {available / Gigabyte:F1} GB can be used. {remedy}"));
    }
}
