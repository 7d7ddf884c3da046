using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace DeepLsmc.Files;

/// <summary>The cells of one column in one row group.</summary>
internal abstract class ParquetColumn
{
    public virtual bool HoldsDates => false;

    /// <summary>Whether <see cref="Number"/> applies. Other cells are text, which may spell a number.</summary>
    public virtual bool HoldsNumbers => false;

    /// <param name="group">Holds the cells.</param>
    /// <param name="field">The column.</param>
    /// <param name="half">Whether its pairs of bytes are half-precision numbers.</param>
    /// <param name="integers">What its integers stand for, if not for themselves.</param>
    public static async Task<ParquetColumn> Read(ParquetRowGroupReader group, Field field, bool half, ParquetIntegers? integers)
    {
        if (field is not DataField { IsArray: false } data)
            return Unreadable("lists or records. Give each number a column, or write the cells as text");
        if (data is TimeDataField)
            return Unreadable("times of day. Give times as numbers");
        Type type = data.ClrType;
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Int64 when integers is not null => await TextsOf(group, data, integers.Show, integers.AreDates),
            TypeCode.Int32 when integers is not null =>
                await TextsOf<int>(group, data, count => integers.Show(count), integers.AreDates),
            TypeCode.Double => await NumbersOf<double>(group, data),
            TypeCode.Single => await NumbersOf<float>(group, data),
            TypeCode.Int64 => await NumbersOf<long>(group, data),
            TypeCode.UInt64 => await NumbersOf<ulong>(group, data),
            TypeCode.Int32 => await NumbersOf<int>(group, data),
            TypeCode.UInt32 => await NumbersOf<uint>(group, data),
            TypeCode.Int16 => await NumbersOf<short>(group, data),
            TypeCode.UInt16 => await NumbersOf<ushort>(group, data),
            TypeCode.SByte => await NumbersOf<sbyte>(group, data),
            TypeCode.Byte => await NumbersOf<byte>(group, data),

            // The library decodes the other encoding of truth values wrongly.
            TypeCode.Boolean when group.GetMetadata(data)?.MetaData?.Encodings.Contains(Parquet.Meta.Encoding.PLAIN) == false =>
                Unreadable("true and false in version 2 data pages. Write the file with version 1 pages, or the cells as text"),
            TypeCode.Boolean => await TextsOf<bool>(group, data, truth => truth ? "true" : "false"),
            TypeCode.DateTime => await TextsOf<DateTime>(group, data, Sheet.Text, dates: true),
            _ when type == typeof(BigDecimal) =>
                await TextsOf<BigDecimal>(group, data, big => Digits(big.UnscaledValue, big.Scale)),
            _ when type == typeof(Guid) => await TextsOf<Guid>(group, data, id => id.ToString()),
            _ when type == typeof(ReadOnlyMemory<char>) => await StringsOf(group, data),
            _ when half => await HalvesOf(group, data),
            _ when type == typeof(ReadOnlyMemory<byte>) =>
                await TextsOf<ReadOnlyMemory<byte>>(group, data, bytes => Encoding.UTF8.GetString(bytes.Span)),
            _ => Unreadable("neither numbers nor text"),
        };
    }

    /// <summary>A column whose every cell is a fault.</summary>
    /// <param name="content">Follows "the column holds".</param>
    public static ParquetColumn Unreadable(string content) => new Faulty(content);

    public static ParquetColumn Counting(long start, long step, long count) =>
        new Numbers<long>([.. Enumerable.Range(0, (int)count).Select(row => start + (row * step))], null);

    /// <summary>Null for a null. Whole numbers and decimals keep every digit.</summary>
    public abstract string? Text(int row);

    public virtual bool IsNull(int row) => Text(row) is null;

    public virtual double Number(int row) => double.NaN;

    /// <summary>What a cell holds in place of a value; else null.</summary>
    public virtual string? Fault(int row) => null;

    public static string Digits(BigInteger unscaled, int scale)
    {
        string digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture);
        digits = digits.PadLeft(scale + 1, '0');
        string unsigned = $"{digits[..^scale]}.{digits[^scale..]}".TrimEnd('0').TrimEnd('.');
        return unscaled.Sign < 0 ? $"-{unsigned}" : unsigned;
    }

    private static async Task<T?[]> Optional<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        if (!field.IsNullable)
            return Array.ConvertAll(await Required<T>(group, field), value => (T?)value);
        var values = new T?[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        return values;
    }

    private static async Task<T[]> Required<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        var values = new T[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        return values;
    }

    private static async Task<ParquetColumn> NumbersOf<T>(ParquetRowGroupReader group, DataField field)
        where T : struct, INumber<T> =>
        field.IsNullable ? Numbers<T>.Of(await Optional<T>(group, field)) : new Numbers<T>(await Required<T>(group, field), null);

    private static async Task<ParquetColumn> HalvesOf(ParquetRowGroupReader group, DataField field) =>
        Numbers<Half>.Of(Array.ConvertAll(
            await Optional<ReadOnlyMemory<byte>>(group, field),
            bytes => bytes is { } pair ? BinaryPrimitives.ReadHalfLittleEndian(pair.Span) : (Half?)null));

    private static async Task<ParquetColumn> TextsOf<T>(
        ParquetRowGroupReader group, DataField field, Func<T, string> show, bool dates = false)
        where T : struct
    {
        T?[] values = await Optional<T>(group, field);
        string?[] texts = Array.ConvertAll(values, value => value is { } given ? show(given) : null);
        return new Texts(texts, dates);
    }

    private static async Task<ParquetColumn> StringsOf(ParquetRowGroupReader group, DataField field)
    {
        var values = new string?[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        return new Texts(values, dates: false);
    }

    private sealed class Texts(string?[] values, bool dates) : ParquetColumn
    {
        public override bool HoldsDates => dates;

        public override string? Text(int row) => values[row];
    }

    private sealed class Faulty(string content) : ParquetColumn
    {
        public override string? Text(int row) => "";

        public override string? Fault(int row) => content;
    }

    private sealed class Numbers<T>(T[] values, bool[]? nulls) : ParquetColumn
        where T : struct, INumber<T>
    {
        public override bool HoldsNumbers => true;

        public static Numbers<T> Of(T?[] values) =>
            new(Array.ConvertAll(values, value => value.GetValueOrDefault()), Array.ConvertAll(values, value => value is null));

        public override bool IsNull(int row) => nulls is not null && nulls[row];

        public override double Number(int row) => IsNull(row) ? double.NaN : double.CreateChecked(values[row]);

        public override string? Text(int row) => IsNull(row) ? null
            : values[row] is double wide ? Sheet.Text(wide)
            : values[row].ToString(null, CultureInfo.InvariantCulture);

        // pandas writes a missing value as a null, so a NaN is what a calculation left.
        public override string? Fault(int row) =>
            T.IsNaN(values[row]) ? "NaN. Write a number, or a null for an empty cell" : null;
    }
}
