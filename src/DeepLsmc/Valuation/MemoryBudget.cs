using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Refuses a training that cannot fit in memory, before it allocates anything.</summary>
internal static class MemoryBudget
{
    private const double Gigabyte = 1 << 30;
    private const double UsableShare = 0.9;

    /// <summary>Checks the size, and frees the paths of earlier trainings before a large one.</summary>
    public static void Reserve(Training training, int threads)
    {
        // The collector would otherwise let the old paths and the new stand side by side.
        if (Check(training, threads) > Gigabyte / 4)
            GC.Collect();
    }

    /// <summary>Returns the bytes that the training needs.</summary>
    public static double Check(Training training, int threads)
    {
        double needed = Bytes(training, threads), available = UsableShare * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed <= available)
            return needed;
        int fitting = training.Blocks;
        while (fitting > 0 && Bytes(training with { Blocks = fitting }, threads) > available)
            fitting = (int)(fitting * 0.9);
        string remedy = fitting > 0
            ? Invariant($"Use at most {fitting * Rows.Width} paths, or fewer dates. Test paths take no memory.")
            : "Use fewer dates or threads, fewer features, or a smaller network.";
        throw new InvalidInputException("simulation.training_paths", Invariant(
            $"of {training.Paths} needs about {needed / Gigabyte:F1} GB of memory over {training.Plan.LastDate} dates, but {available / Gigabyte:F1} GB can be used. {remedy}"));
    }

    private static double Bytes(Training training, int threads)
    {
        PathLayout layout = training.Plan.Layout;
        int dates = training.Plan.Grid.Dates.Count;
        long pathRows = (long)dates * layout.RowsPerDate, sampleRows = layout.RowsPerDate + 8;
        long featureRows = training.Fits
            ? (2L * training.Inputs) + ((long)BackwardFeatures.SavedDates(dates) * training.Features.MemoryRows(layout))
            : 0;
        return ((double)Rows.Bytes(pathRows + sampleRows + featureRows) * (training.Blocks + threads))
            + (training.Fits ? training.Estimator.Bytes(training.Inputs, training.Paths, dates) : 0);
    }
}
