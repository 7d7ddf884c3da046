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
    private const int MostSheetsDescribed = 4;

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
        Sheet.Guard(path, "rows file", LargestMegabytes, () => ReadChosen(path, sheet, map));

    /// <summary>A key's cell, for messages.</summary>
    public string PlaceOf(Row row, int key) =>
        OwnNames.ElementAtOrDefault(key) is { } name ? $"{row.Place}, column \"{TextFile.Printable(name)}\"" : row.Place;

    private static RowsFile ReadChosen(string path, string? sheet, ColumnMap? map)
    {
        List<Survey> surveys = [.. Sheet.Read(path).Select(each => Survey.Of(each, sheet, map))];
        Survey chosen = Choose(path, surveys, sheet);
        RowsFile file =
            Sheet.Read(path).Where(each => each.Name == chosen.Name).Select(each => RowsReader.Read(each, map)).First();
        List<Survey> unread = [.. surveys.Where(other => sheet is null && other != chosen && (other.Hidden || other.HasRows))];
        string[] notice = unread.Count == 0 ? [] : [$"The rows are those of sheet {Show([chosen])}. Not read: {Show(unread)}."];
        return file with { SheetName = chosen.Name, Notices = [.. notice, .. file.Notices] };
    }

    private static Survey Choose(string path, List<Survey> surveys, string? name)
    {
        List<Survey> open = surveys.FindAll(survey => survey.Open);
        if (name is not null && open.Count == 0)
        {
            throw new InvalidInputException(surveys[0].Name is null
                ? $"{path} is not a workbook, so it has no sheet {TextFile.Printable(name)}. Leave the sheet out."
                : $"{path} has no sheet {TextFile.Printable(name)}. Its sheets are {Show(surveys)}.");
        }

        // A list of clients beside the policies has ids too, but no model keys.
        List<Survey> filled = open.FindAll(survey => survey.HasRows);
        if (filled.Exists(survey => survey.HasKeys))
            filled.RemoveAll(survey => !survey.HasKeys);
        if (filled.Count > 1)
            throw new InvalidInputException($"{path} holds rows on several sheets: {Show(filled)}. Name one with --sheet.");
        if (filled.Count == 1)
            return filled[0];

        IEnumerable<string> found = open.Where(survey => survey.Headings != "").Select(survey =>
            $" {(survey.Name is null ? "It" : $"Sheet {Show([survey])}")} has the headings {survey.Headings}.");
        List<Survey> hidden = surveys.FindAll(survey => survey.Hidden && name is null);
        throw new InvalidInputException(
            $"{path} holds no rows. It needs headings such as id and contract.guarantee, and a row for each run."
            + string.Concat(found.Take(MostSheetsDescribed))
            + (hidden.Count == 0 ? "" : $" Name a hidden sheet with --sheet to read it: {Show(hidden)}."));
    }

    private static string Show(IEnumerable<Survey> sheets) =>
        string.Join(", ", sheets.Select(sheet => TextFile.Printable(sheet.Name) + (sheet.Hidden ? " (hidden)" : "")));

    /// <summary>A first look at a sheet, which refuses nothing in its cells.</summary>
    /// <param name="Name">Null unless the file is a workbook.</param>
    /// <param name="Hidden">By its workbook.</param>
    /// <param name="Open">Whether it may be read: it is the one named, or is visible and none is named.</param>
    /// <param name="HasRows">Whether it has the headings of a batch, and a row below them.</param>
    /// <param name="HasKeys">Whether a model key is among them.</param>
    /// <param name="Headings">Those, or else its likeliest ones, for a message.</param>
    private sealed record Survey(
        string? Name, bool Hidden, bool Open, bool HasRows = false, bool HasKeys = false, string Headings = "")
    {
        public static Survey Of(Sheet sheet, string? named, ColumnMap? map)
        {
            bool open = named is null
                ? !sheet.Hidden
                : named.Trim().Equals(sheet.Name?.Trim(), StringComparison.OrdinalIgnoreCase);
            var survey = new Survey(sheet.Name, sheet.Hidden, open);
            if (!open)
                return survey;
            bool headed = RowsReader.FindHeadings(sheet, map, out string[] cells);
            return survey with
            {
                HasRows = headed && sheet.Next(),
                HasKeys = cells.Select(Sheet.Heading).Any(heading => ColumnMap.IsKey(map?.TargetOf(heading) ?? heading)),
                Headings = TextFile.Printable(string.Join(", ", cells.Where(cell => cell != ""))),
            };
        }
    }
}
