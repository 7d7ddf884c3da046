using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// One block's features from the last date of a window to the first. It saves the memory every few dates and replays from the
/// nearest, so the values equal a forward pass's to the bit; stepping a signature back by its inverse would lose digits.
/// </summary>
internal sealed class BackwardFeatures
{
    private readonly FeatureMap features;
    private readonly PathBlock paths;
    private readonly Rows saved;
    private readonly int memoryRows;
    private readonly int spacing;

    /// <summary>For a block that is still to be simulated, so many periods at a time, with <see cref="Observe"/>.</summary>
    public BackwardFeatures(FeatureMap features, PathBlock paths, int periods)
    {
        this.features = features;
        this.paths = paths;
        memoryRows = features.MemoryRows(paths.Layout);
        spacing = Spacing(periods);
        saved = new Rows(SavedDates(periods) * memoryRows);
    }

    /// <summary>For a block that holds all its dates.</summary>
    public BackwardFeatures(FeatureMap features, PathBlock paths)
        : this(features, paths, paths.LastKept)
    {
        for (int date = 0; date <= paths.LastKept; date++)
            Observe(date);
    }

    /// <summary>How many copies of the memory a block keeps.</summary>
    public static int SavedDates(int periods) => ((periods - 1) / Spacing(periods)) + 1;

    /// <summary>Follows a simulation, which has just recorded the date. The next copy to be saved moves on.</summary>
    public void Observe(int date)
    {
        int copy = Math.Max(0, date - paths.FirstKept + spacing - 1) / spacing;
        if (memoryRows == 0 || paths.FirstKept + (copy * spacing) >= paths.LastKept)
            return;
        if (date == 0)
        {
            Saved(0).Clear();
            return;
        }

        if (copy > 0 && date - 1 == paths.FirstKept + ((copy - 1) * spacing))
            Saved(copy - 1).CopyTo(Saved(copy));
        features.Advance(paths, date, Saved(copy));
    }

    /// <summary>Writes the inputs on a date of the window, before its last.</summary>
    public void Write(int date, Rows inputs)
    {
        using var memory = new Scratch(memoryRows);
        if (memoryRows > 0)
        {
            int copy = (date - paths.FirstKept) / spacing;
            Saved(copy).CopyTo(memory.Rows);
            for (int next = paths.FirstKept + (copy * spacing) + 1; next <= date; next++)
                features.Advance(paths, next, memory.Rows);
        }

        features.Write(paths, date, memory.Rows, inputs);
    }

    private static int Spacing(int periods) => (int)Math.Ceiling(Math.Sqrt(periods));

    private Rows Saved(int copy) => saved.Slice(copy * memoryRows, memoryRows);
}
