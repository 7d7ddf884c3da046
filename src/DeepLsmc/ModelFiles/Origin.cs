using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>What a model's file names and dates are relative to.</summary>
/// <param name="Folder">The model file's.</param>
/// <param name="ValuationDate">The date of time 0, if the model gives one.</param>
internal sealed record Origin(string Folder, DateOnly? ValuationDate)
{
    public const string DateKey = "valuation_date";

    public static readonly Origin None = new("", null);

    /// <summary>The date that a node holds, as a TOML date or as text; null if it holds none.</summary>
    public static DateOnly? DateIn(Node node, string key)
    {
        try
        {
            return node.Value is string text ? TypedDate.Parse(text) : node.Value as DateOnly?;
        }
        catch (FormatException fault)
        {
            throw node.Refuse($"{key}: {fault.Message}");
        }
    }

    public static bool IsDate(Node node) => node.Value is DateOnly || (node.Value is string text && TypedDate.Resembles(text));

    public string PathOf(string file) => Path.Combine(Folder, file.Replace('\\', Path.DirectorySeparatorChar));

    /// <summary>A time or a list of times, with each date turned into years.</summary>
    public Node InYears(Node node, string key, bool mayHavePassed = false)
    {
        if (node.Value is List<Node> items)
            return node with { Value = items.Select((item, index) => InYears(item, $"{key}[{index}]", mayHavePassed)).ToList() };
        if (DateIn(node, key) is not { } date)
            return node;
        if (ValuationDate is not { } today)
        {
            throw node.Refuse(
                $"{key} is the date {TypedDate.Text(date)}, but the model has no {DateKey}. "
                + "Add one above the first section, or give the time in years.");
        }

        return node with { Value = mayHavePassed ? today.TimeOf(date) : Binder.At(node, key, () => today.YearsUntil(date)) };
    }
}
