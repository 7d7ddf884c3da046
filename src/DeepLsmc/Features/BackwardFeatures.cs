using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>
/// One block's features from the last date to the first. It saves the memory at about √dates dates and replays from the
/// nearest, so the values equal a forward pass's to the bit; stepping a signature back by its inverse would lose digits.
/// </summary>
internal sealed class BackwardFeatures
{
    private readonly FeatureMap features;
    private readonly PathBlock paths;
    private readonly Rows saved;
    private readonly int memoryRows;
    private readonly int spacing;

    public BackwardFeatures(FeatureMap features, PathBlock paths)
    {
        (this.features, this.paths) = (features, paths);
        (memoryRows, spacing) = (features.MemoryRows(paths.Layout), Spacing(paths.Times.Count));
        saved = new Rows(SavedDates(paths.Times.Count) * memoryRows);
        for (int date = spacing; memoryRows > 0 && date < paths.Times.Count - 1; date += spacing)
            Replay(date - spacing, date, Saved(date));
    }

    /// <summary>How many copies of the memory a block keeps.</summary>
    public static int SavedDates(int dates) => (dates - 2) / Spacing(dates);

    /// <summary>Writes the inputs on a date before the last.</summary>
    public void Write(int date, Rows inputs)
    {
        using var memory = new Scratch(memoryRows);
        if (memoryRows > 0)
            Replay(date - (date % spacing), date, memory.Rows);
        features.Write(paths, date, memory.Rows, inputs);
    }

    private static int Spacing(int dates) => (int)Math.Ceiling(Math.Sqrt(dates));

    private Rows Saved(int date) => saved.Slice(((date / spacing) - 1) * memoryRows, memoryRows);

    private void Replay(int from, int to, Rows memory)
    {
        if (from == 0)
            memory.Clear();
        else
            Saved(from).CopyTo(memory);
        for (int date = from + 1; date <= to; date++)
            features.Advance(paths, date, memory);
    }
}
