using System.Globalization;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Batches;

/// <summary>One row of a batch.</summary>
/// <param name="Id">Any text. It is never part of a path or a command.</param>
/// <param name="Weight">In the total.</param>
/// <param name="Place">In the rows file.</param>
/// <param name="Values">TOML text for each key; empty keeps the model's own value.</param>
internal sealed record Row(string Id, double Weight, string Place, string[] Values);

/// <summary>A table whose columns are model keys, with an optional id and weight.</summary>
internal sealed record RowsFile(string[] Keys, List<Row> Rows)
{
    private const int LargestMegabytes = 256;
    private const int MostRows = 200_000;
    private const int MostTitleRows = 100;

    public static RowsFile Read(string path) => TextFile.Guard(path, "rows file", LargestMegabytes, () =>
        Sheet.Read(path).Select(sheet => (sheet.Name, File: Read(sheet))).Where(sheet => sheet.File is { Rows.Count: > 0 }).ToList() switch
        {
            [var only] => only.File!,
            [] => throw new InvalidInputException($"{path} holds no rows. It needs headings such as id and contract.guarantee, and a row for each run."),
            var many => throw new InvalidInputException(
                $"{path} holds rows on several sheets: {string.Join(", ", many.Select(sheet => TextFile.Printable(sheet.Name)))}. Keep one."),
        });

    private static RowsFile? Read(Sheet sheet)
    {
        for (int row = 0; row < MostTitleRows && sheet.Next(); row++)
        {
            string[] headings = [.. sheet.Cells().Select(Sheet.Heading)];
            if (headings.Any(heading => Model.Sections.Contains(heading.Split('.')[0]) && heading.Contains('.')) || (headings.Contains("id") && headings.Length > 1))
                return Read(sheet, headings);
        }

        return null;
    }

    private static RowsFile Read(Sheet sheet, string[] headings)
    {
        if (headings.Where(heading => heading != "").GroupBy(heading => heading).FirstOrDefault(same => same.Count() > 1) is { } repeated)
            throw sheet.Refuse($"{TextFile.Printable(repeated.Key)} heads two columns. Remove one.");
        (int id, int weight) = (Array.IndexOf(headings, "id"), Array.IndexOf(headings, "weight"));
        int[] columns = [.. Enumerable.Range(0, headings.Length).Where(column => column != id && column != weight && headings[column] != "")];
        if (columns.Select(column => headings[column]).FirstOrDefault(key => !Model.Sections.Contains(key.Split('.')[0]) || key.Contains('=')) is { } stray)
            throw sheet.Refuse($"the column {TextFile.Printable(stray)} is not id, weight, or a model key such as contract.guarantee. Rename or remove it.");

        var file = new RowsFile([.. columns.Select(column => headings[column])], []);
        HashSet<string> ids = [];
        while (sheet.Next())
        {
            sheet.CheckWidth(headings.Length);
            if (headings.Where((heading, column) => heading == "" && !sheet.IsEmpty(column)).Any())
                throw sheet.Refuse("a cell lies under no heading.");
            if (file.Rows.Count == MostRows)
                throw sheet.Refuse($"there are more than the limit of {MostRows:N0} rows. Split the file.");
            string name = id < 0 ? $"{file.Rows.Count + 1}" : sheet[id].ToString();
            if (name == "" || !ids.Add(name))
                throw sheet.Refuse(name == "" ? "the id is empty." : $"the id {TextFile.Printable(name)} comes a second time.");
            if (Sheet.Heading(name) is "total" or "totals" or "grand_total" or "subtotal" or "sum")
                throw sheet.Refuse($"the row {TextFile.Printable(name)} looks like a total, which would be run as a policy. Remove it, or rename it.");
            double share = weight < 0 ? 1 : sheet.Number(weight) ?? throw sheet.Refuse($"the weight \"{TextFile.Printable(sheet[weight])}\" is no number.");
            file.Rows.Add(new Row(name, share, sheet.Place, [.. columns.Select(column => Value(sheet, column))]));
        }

        return file;
    }

    private static string Value(Sheet sheet, int column) => long.TryParse(sheet[column], CultureInfo.InvariantCulture, out long whole)
        ? whole.ToString(CultureInfo.InvariantCulture)
        : sheet.Number(column)?.ToString("R", CultureInfo.InvariantCulture) ?? sheet[column].ToString();
}
