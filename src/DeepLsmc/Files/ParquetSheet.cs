using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace DeepLsmc.Files;

/// <summary>A Parquet file, one row group in memory at a time. Its first row is the columns' names.</summary>
internal sealed class ParquetSheet : Sheet
{
    private const long MostCellsPerGroup = 1 << 28;

    private readonly string path;
    private readonly ParquetReader reader;
    private readonly PandasMetadata pandas;
    private readonly HashSet<string> halves = [];
    private readonly Dictionary<string, ParquetIntegers> integers = [];
    private readonly string[] names;

    // Empty while the names are the current row.
    private ParquetColumn[] columns = [];
    private int group;
    private long rowsBefore;
    private long rowsInGroup;
    private int row = -1;

    private ParquetSheet(string path, ParquetReader reader)
        : base(path, null)
    {
        this.path = path;
        this.reader = reader;

        // The library refuses half-precision numbers when it builds the schema. Unmarked, they come as bytes.
        foreach (SchemaElement element in reader.Metadata!.Schema.Where(element => element.LogicalType?.FLOAT16 is not null))
        {
            element.LogicalType = null;
            halves.Add(element.Name);
        }

        foreach (SchemaElement element in reader.Metadata.Schema)
        {
            if (ParquetIntegers.Of(element) is not { } meaning)
                continue;
            (element.LogicalType, element.ConvertedType) = (null, null);
            integers[element.Name] = meaning;
        }

        pandas = new PandasMetadata(reader.CustomMetadata, reader.Metadata.NumRows);
        names = [.. reader.Schema.Fields.Select(field => field.Name)];
        if (pandas.Range is { } range && !names.Contains(range.Name))
            names = [.. names, range.Name];
    }

    public override int Count => names.Length;

    public override bool IsRecord => true;

    public static IEnumerable<Sheet> All(string path)
    {
        using var stream = new ParquetStream(path);
        var options = new ParquetOptions { UseBigDecimal = true };
        ParquetReader reader = Decode(path, () => Wait(() => stream.OpenReader(options)));
        yield return Decode(path, () => new ParquetSheet(path, reader));
    }

    /// <summary>Runs the library's asynchronous calls to their end, clear of any context of the caller's.</summary>
    public static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    public override bool IsEmpty(int column) =>
        At(column) is { HoldsNumbers: true } numbers ? numbers.IsNull(row) : base.IsEmpty(column);

    public override bool IsDate(int column) => At(column) is { HoldsDates: true } dates && !dates.IsNull(row);

    public override string? Fault(int column)
    {
        if (At(column) is not { } cells)
            return null;
        string? content = cells.Fault(row) ?? (!cells.HoldsNumbers && ErrorIn(column) is { } error ? $"the error {error}" : null);
        return content is null ? null : $"the column {TextFile.Printable(names[column])} holds {content}";
    }

    public override double? Number(int column) =>
        At(column)?.Number(row) is { } number && double.IsFinite(number) ? number : base.Number(column);

    public override double? ShownNumber(int column) => base.Number(column);

    internal override bool IsIndex(int column) => column < Count
        && (column >= reader.Schema.Fields.Count || pandas.Indexes.Contains(names[column]) || IsIndexHeading(names[column]));

    protected override bool Advance()
    {
        if (Line++ == 0)
            return true;
        for (row++; row >= rowsInGroup; row = 0)
        {
            if (group == reader.RowGroupCount || names.Length == 0)
                return false;
            columns = Decode(path, () => Wait(ReadGroup));
        }

        return true;
    }

    protected override ReadOnlySpan<char> Cell(int column) => At(column) is { } cells ? cells.Text(row) : names[column];

    private ParquetColumn? At(int column) => column < columns.Length ? columns[column] : null;

    private async Task<ParquetColumn[]> ReadGroup()
    {
        using ParquetRowGroupReader part = reader.OpenRowGroupReader(group++);
        if (part.RowCount > MostCellsPerGroup / names.Length)
        {
            throw new InvalidInputException(
                $"{path} has a row group of more than {MostCellsPerGroup:N0} cells. Write it in smaller groups.");
        }

        rowsBefore += rowsInGroup;
        rowsInGroup = part.RowCount;
        if (rowsInGroup == 0)
            return [];
        List<ParquetColumn> read = [];
        foreach (Field field in reader.Schema.Fields)
        {
            read.Add(pandas.Durations.Contains(field.Name)
                ? ParquetColumn.Unreadable("durations. Give times as numbers")
                : await ParquetColumn.Read(part, field, halves.Contains(field.Name), integers.GetValueOrDefault(field.Name)));
        }

        if (pandas.Range is { } range && read.Count < names.Length)
            read.Add(ParquetColumn.Counting(range.Start + (rowsBefore * range.Step), range.Step, rowsInGroup));
        return [.. read];
    }
}
