using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Keeps the tables of one sheet or one sex, and lists the choices if the user must make one.</summary>
/// <param name="file">Holds the tables.</param>
/// <param name="section">Holds the keys that choose.</param>
internal sealed class TableFilter(string file, string section)
{
    private const int MostChoicesShown = 60;

    public static string SexOf(RawTable table) => table.Label.Sex?.ToString().ToLowerInvariant() ?? "unstated";

    public static bool IsOnSheet(RawTable table, string? sheet) => Matches(SheetOf(table), sheet);

    /// <summary>Sheets that the sex tells apart need no name.</summary>
    public static bool SexTellsSheets(List<RawTable> tables) => tables.TrueForAll(table => table.Label.Sex is not null)
        && tables.GroupBy(table => table.Label.Sex).All(ofSex => ofSex.DistinctBy(SheetOf).Count() == 1);

    public List<RawTable> BySheet(List<RawTable> tables, string? sheet) => Narrow(tables, "sheet", sheet, SheetOf);

    public List<RawTable> BySex(List<RawTable> tables, Sex? sex) => Narrow(tables, "sex", sex?.ToString(), SexOf);

    public InvalidInputException SeveralColumns(List<RawTable> tables) => new(
        $"{section}.column",
        $"must choose one of the columns that fit in {file}, by heading or by number: "
        + $"{string.Join(", ", tables.Select(table => $"{table.Label.Position}: {TextFile.Printable(table.Label.Heading)}"))}.");

    private static string SheetOf(RawTable table) => table.Label.Sheet ?? "1";

    private static bool Matches(string label, string? wanted) =>
        string.Equals(label.Trim(), wanted?.Trim(), StringComparison.OrdinalIgnoreCase);

    private List<RawTable> Narrow(List<RawTable> tables, string key, string? wanted, Func<RawTable, string> label)
    {
        RawTable[] choices = [.. tables.DistinctBy(label)];

        // A bare number tells the user nothing, so the table's description goes with it.
        string Show(RawTable table) => key == "sheet" && label(table).All(char.IsAsciiDigit) && Describe(table) is { } words
            ? $"{label(table)} ({words})"
            : TextFile.Printable(label(table));
        string list = string.Join(", ", choices.Take(MostChoicesShown).Select(Show))
            + (choices.Length > MostChoicesShown ? ", ..." : "");
        if (wanted is null)
        {
            return choices.Length == 1
                ? tables
                : throw new InvalidInputException(
                    $"{section}.{key}", $"is needed: {file} holds several tables. Choose from {list}.");
        }

        List<RawTable> kept = tables.FindAll(table => Matches(label(table), wanted));
        string given = TextFile.Printable(key == "sex" ? wanted.ToLowerInvariant() : wanted);
        return kept.Count > 0 ? kept : throw new InvalidInputException(
            $"{section}.{key}", $"cannot be {given}: in {file} it is {list}. Choose from those, or leave it out.");
    }

    /// <summary>Descriptions begin alike and differ at their ends.</summary>
    private static string? Describe(RawTable table)
    {
        const int Longest = 110;
        string? words = table.Label.Position == 0 ? table.Label.Heading ?? table.Label.Title : table.Label.Title;
        return words is null
            ? null
            : string.Concat(words.TakeLast(Longest).Select(letter => char.IsControl(letter) ? ' ' : letter));
    }
}
