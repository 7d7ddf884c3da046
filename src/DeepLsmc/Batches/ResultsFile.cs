using System.Globalization;
using System.IO.Compression;
using System.Text;
using DeepLsmc.Files;
using nietras.SeparatedValues;
using Parquet;
using Parquet.Schema;
using SpreadCheetah;

namespace DeepLsmc.Batches;

/// <summary>A kind of file for the results of a batch.</summary>
public enum ResultsFormat
{
    /// <summary><c>results.csv</c>, which is always written.</summary>
    Csv,

    /// <summary><c>results.xlsx</c>.</summary>
    Xlsx,

    /// <summary><c>results.parquet</c>. It has no row for the total.</summary>
    Parquet,
}

/// <summary>Writes the results of a batch, so that a spreadsheet runs none of their text.</summary>
internal static class ResultsFile
{
    // A sheet's rows, less the headings and the total; and its columns, less room for the figures.
    private const int MostSheetRows = (1 << 20) - 2;
    private const int MostSheetColumns = 16_000;

    // Names the sheet of a workbook and a key of Parquet's metadata, and so tells our files from others'.
    private const string Mark = "DeepLsmc results";
    private const int RowsInGroup = 1 << 16;

    public static string NameOf(ResultsFormat format) => $"results.{format.ToString().ToLowerInvariant()}";

    public static bool FitsASheet(RowsFile table) =>
        table.Rows.Count <= MostSheetRows && table.Keys.Length + table.CarriedNames.Length <= MostSheetColumns;

    /// <summary>Tells of each column with text that is too long for a workbook.</summary>
    public static IEnumerable<string> CutShort(ResultsTable table) =>
        from column in table.Columns
        where column.Name.Length > WorkbookText.Longest || (column.Number is null
            && Enumerable.Range(0, table.RowCount + 1).Any(row => column.Text!(row).Length > WorkbookText.Longest))
        select $"In results.xlsx, text of the column {TextFile.Printable(column.Name)} is cut to the {WorkbookText.Longest} "
            + "characters that a cell holds. It is whole in results.csv.";

    /// <summary>Refuses to overwrite a file that no batch wrote.</summary>
    public static void CheckReplaceable(string path, ResultsFormat format = ResultsFormat.Csv) =>
        Destination.Check(path, "file of a batch's results", file => format switch
        {
            ResultsFormat.Csv => IsOwnText(file),
            ResultsFormat.Xlsx => IsOwnWorkbook(file),
            _ => IsOwnParquet(file),
        });

    /// <summary>Tells of files in other formats, which a reader might take for this run's.</summary>
    public static IEnumerable<string> LeftOver(string folder, IEnumerable<ResultsFormat> written) =>
        from format in Enum.GetValues<ResultsFormat>().Except(written)
        let file = Path.Combine(folder, NameOf(format))
        where File.Exists(file)
        select $"{file} is not of this run. Add --format {format.ToString().ToLowerInvariant()} to write it again.";

    public static void Write(string path, ResultsFormat format, ResultsTable table) =>
        WholeFile.Guard(path, () => WholeFile.Write(path, stream =>
        {
            if (format == ResultsFormat.Csv)
                WriteText(stream, table);
            else if (format == ResultsFormat.Xlsx)
                ParquetSheet.Wait(() => WriteWorkbook(stream, table));
            else
                ParquetSheet.Wait(() => WriteParquet(stream, table));
        }));

    private static void WriteText(Stream stream, ResultsTable table)
    {
        // The byte-order mark tells Excel that this is UTF-8.
        using SepWriter writer = new Sep(',').Writer(options => options with { WriteHeader = false, Escape = true })
            .To(new StreamWriter(stream, new UTF8Encoding(true), 1 << 16, leaveOpen: true) { NewLine = "\n" });
        for (int row = -1; row <= table.RowCount; row++)
        {
            using SepWriter.Row line = writer.NewRow();
            for (int column = 0; column < table.Columns.Count; column++)
                line[column].Set(row < 0 ? AsText(table.Columns[column].Name) : TextOf(table.Columns[column], row));
        }
    }

    private static string TextOf(ResultColumn column, int row) => column.Text?.Invoke(row) switch
    {
        null => column.Number!(row)?.ToString("R", CultureInfo.InvariantCulture) ?? "",
        ['+' or '-', ..] signed when column.IsGiven && ResultsTable.NumberIn(signed) is not null => signed,
        var text => AsText(text),
    };

    /// <summary>An apostrophe keeps a spreadsheet from running the text as a formula.</summary>
    private static string AsText(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;

    /// <summary>Text is stored as text, so it needs no apostrophe.</summary>
    private static async Task<bool> WriteWorkbook(Stream stream, ResultsTable table)
    {
        await using Spreadsheet book = await Spreadsheet.CreateNewAsync(stream);
        await book.StartWorksheetAsync(Mark, new() { FrozenRows = 1 });
        DataCell[] cells = [.. table.Columns.Select(column => new DataCell(WorkbookText.Of(column.Name)))];
        await book.AddRowAsync(cells);
        for (int row = 0; row <= table.RowCount; row++)
        {
            for (int column = 0; column < cells.Length; column++)
            {
                ResultColumn each = table.Columns[column];
                cells[column] = each.Number is { } number
                    ? new DataCell(number(row) is { } figure && double.IsFinite(figure) ? figure : (double?)null)
                    : new DataCell(each.Text!(row) is [_, ..] text ? WorkbookText.Of(text) : null);
            }

            await book.AddRowAsync(cells);
        }

        await book.FinishAsync();
        return true;
    }

    private static async Task<bool> WriteParquet(Stream stream, ResultsTable table)
    {
        static Type TypeOf(ResultColumn column) => column.Number is null ? typeof(string) : typeof(double?);
        DataField[] fields = [.. table.Columns.Select(column => new DataField(column.Name, TypeOf(column)))];
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
        writer.CustomMetadata = new Dictionary<string, string> { [Mark] = "1" };
        foreach (int[] rows in Enumerable.Range(0, table.RowCount).Chunk(RowsInGroup))
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            foreach ((ResultColumn column, DataField field) in table.Columns.Zip(fields))
            {
                if (column.Number is { } number)
                    await group.WriteAsync<double>(field, rows.Select(number).ToArray());
                else
                    await group.WriteAsync(field, rows.Select(column.Text!).ToArray());
            }
        }

        return true;
    }

    /// <summary>The header and the total. Older results lack the last columns.</summary>
    private static bool IsOwnText(string path) =>
        TextFile.Start(path, 1 << 16) is var start
        && start.StartsWith("id,weight,", StringComparison.Ordinal)
        && start.Contains(ResultsTable.FirstFigures, StringComparison.Ordinal)
        && File.ReadLines(path).Last().StartsWith("total,", StringComparison.Ordinal);

    /// <summary>A workbook to which its owner has added a sheet is theirs.</summary>
    private static bool IsOwnWorkbook(string path) => Holds(path, () =>
    {
        using ZipArchive zip = ZipFile.OpenRead(path);
        using var reader = new StreamReader(zip.GetEntry("xl/workbook.xml")!.Open());
        var start = new char[1 << 16];
        string xml = new(start, 0, reader.ReadBlock(start));
        return xml.Contains($"name=\"{Mark}\"", StringComparison.Ordinal) && xml.AsSpan().Count("<sheet ") == 1;
    });

    private static bool IsOwnParquet(string path) => Holds(path, () => ParquetSheet.Wait(async () =>
    {
        await using var stream = new ParquetStream(path);
        await using ParquetReader reader = await stream.OpenReader();
        return reader.CustomMetadata.ContainsKey(Mark);
    }));

    private static bool Holds(string path, Func<bool> test)
    {
        try
        {
            return Sheet.Decode(path, test);
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }
}
