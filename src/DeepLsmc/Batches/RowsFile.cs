using System.Text.Json.Serialization;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Batches;

/// <summary>One row of a batch.</summary>
/// <param name="Id">Any text. It is never part of a path or a command.</param>
/// <param name="Weight">In the total.</param>
/// <param name="Place">In the rows file.</param>
/// <param name="Values">TOML text for each key; empty keeps the model's own value.</param>
internal sealed record Row(string Id, double Weight, string Place, string[] Values)
{
    /// <summary>The cells that only pass through to the results.</summary>
    [JsonIgnore]
    public string[] Carried { get; init; } = [];
}

/// <summary>A table whose columns are model keys, with an optional id and weight.</summary>
internal sealed record RowsFile(string[] Keys, List<Row> Rows)
{
    private const int LargestMegabytes = 512;
    private const string Needs = "It needs headings such as id and contract.guarantee, and a row for each run.";

    /// <summary>By key, the file's own heading if the model maps one to it.</summary>
    public string?[] OwnNames { get; init; } = [];

    /// <summary>The headings of <see cref="Row.Carried"/>.</summary>
    public string[] CarriedNames { get; init; } = [];

    /// <summary>Null unless the file is a workbook.</summary>
    public string? SheetName { get; init; }

    /// <summary>What was read or left out that its owner might not expect.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <param name="path">A file, or a folder of parts.</param>
    /// <param name="sheet">In any letter case. When null, the one visible sheet that holds rows.</param>
    /// <param name="map">The model's, if it has one.</param>
    public static RowsFile Read(string path, string? sheet = null, ColumnMap? map = null) =>
        Sheet.Guard(path, "rows file", LargestMegabytes, () => new SheetChoice(path, sheet, "rows", Needs).Read(
            each => Look(each, map),
            (chosen, notice) =>
            {
                RowsFile file = RowsReader.Read(chosen, map);
                return file with { SheetName = chosen.Name, Notices = [.. notice, .. file.Notices] };
            }));

    /// <summary>A key's cell, for messages.</summary>
    public string PlaceOf(Row row, int key) =>
        OwnNames.ElementAtOrDefault(key) is { } name ? $"{row.Place}, column \"{TextFile.Printable(name)}\"" : row.Place;

    /// <summary>A list of clients beside the policies has ids too, but no model keys.</summary>
    private static (Likeness, string[]) Look(Sheet sheet, ColumnMap? map)
    {
        bool hasRows = RowsReader.FindHeadings(sheet, map, out string[] cells) && sheet.Next();
        bool hasKeys = cells.Select(Sheet.Heading).Any(heading => ColumnMap.IsKey(map?.TargetOf(heading) ?? heading));
        return (!hasRows ? Likeness.None : hasKeys ? Likeness.Certain : Likeness.Table, cells);
    }
}
