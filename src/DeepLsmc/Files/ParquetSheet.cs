using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Files;

/// <summary>A Parquet file, one row group in memory at a time. Its first row is the columns' names.</summary>
internal sealed class ParquetSheet(string path, ParquetReader reader) : Sheet(path, null)
{
    private const long MostCellsPerGroup = 1 << 28;

    private readonly string file = path;

    // pandas saves a frame's row labels under this name.
    private readonly DataField[] fields = [.. reader.Schema.GetDataFields().Where(field => !field.Name.StartsWith("__index_level_", StringComparison.Ordinal))];

    // Each is an array of strings, or of doubles with NaN for a missing value.
    private Array[] columns = [];
    private int group;
    private int row = -1;

    public override int Count => fields.Length;

    public static IEnumerable<Sheet> All(string path)
    {
        using FileStream stream = File.OpenRead(path);
        yield return Decode(path, () => new ParquetSheet(path, Wait(async () => await ParquetReader.CreateAsync(stream))));
    }

    /// <summary>Runs the library's asynchronous calls to their end, clear of any context of the caller's.</summary>
    public static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    public override bool IsEmpty(int column) => Line > 1 && column < Count && columns[column] is double[] numbers ? double.IsNaN(numbers[row]) : base.IsEmpty(column);

    public override double? Number(int column) =>
        Line > 1 && columns[column] is double[] numbers ? double.IsFinite(numbers[row]) ? numbers[row] : null : base.Number(column);

    protected override bool Advance()
    {
        if (Line++ == 0)
            return true;
        for (row++; columns.Length == 0 || row >= columns[0].Length; row = 0)
        {
            if (group == reader.RowGroupCount || fields.Length == 0)
                return false;
            columns = ReadGroup();
        }

        return true;
    }

    protected override ReadOnlySpan<char> Cell(int column) =>
        Line == 1 ? fields[column].Name : columns[column] is double[] numbers ? Text(numbers[row]) : ((string?[])columns[column])[row];

    private Array[] ReadGroup() => Decode(file, () => Wait(async () =>
    {
        using ParquetRowGroupReader part = reader.OpenRowGroupReader(group++);
        if (part.RowCount > MostCellsPerGroup / fields.Length)
            throw new InvalidInputException($"{file} has a row group of more than {MostCellsPerGroup:N0} cells. Write it in smaller groups.");
        var read = new Array[fields.Length];
        foreach ((int column, DataField field) in fields.Index())
        {
            read[column] = await (Type.GetTypeCode(field.ClrType) switch
            {
                TypeCode.Double => Numbers<double>(part, field),
                TypeCode.Single => Numbers<float>(part, field),
                TypeCode.Decimal => Numbers<decimal>(part, field),
                TypeCode.Int64 => Numbers<long>(part, field),
                TypeCode.Int32 => Numbers<int>(part, field),
                TypeCode.UInt32 => Numbers<uint>(part, field),
                TypeCode.Int16 => Numbers<short>(part, field),
                _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => Strings(part, field),
                _ => throw new InvalidInputException($"{file}: the column {TextFile.Printable(field.Name)} holds neither numbers nor text. Give times in years."),
            });
        }

        return read;
    }));

    private static async Task<Array> Strings(ParquetRowGroupReader part, DataField field)
    {
        var values = new string?[part.RowCount];
        await part.ReadAsync(field, values.AsMemory());
        return values;
    }

    private static async Task<Array> Numbers<T>(ParquetRowGroupReader part, DataField field)
        where T : struct, INumber<T>
    {
        if (field.IsNullable)
        {
            var optional = new T?[part.RowCount];
            await part.ReadAsync(field, optional.AsMemory());
            return Array.ConvertAll(optional, value => value is { } number ? double.CreateChecked(number) : double.NaN);
        }

        var values = new T[part.RowCount];
        await part.ReadAsync(field, values.AsMemory());
        return values as double[] ?? Array.ConvertAll(values, double.CreateChecked);
    }
}
