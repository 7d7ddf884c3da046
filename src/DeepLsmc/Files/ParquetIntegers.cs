using Parquet.Meta;

namespace DeepLsmc.Files;

/// <summary>Dates and decimals that are stored as integers. The library decodes differences only in plain integers.</summary>
/// <param name="Show">The text of a stored number.</param>
/// <param name="AreDates">Or decimals.</param>
internal sealed record ParquetIntegers(Func<long, string> Show, bool AreDates)
{
    /// <summary>Null for a column of any other kind.</summary>
    public static ParquetIntegers? Of(SchemaElement column) => column switch
    {
        { Type: not (Parquet.Meta.Type.INT32 or Parquet.Meta.Type.INT64) } => null,
        { LogicalType.DATE: not null } or { ConvertedType: ConvertedType.DATE } => Dates(TimeSpan.TicksPerDay),
        { LogicalType.TIMESTAMP.Unit.MILLIS: not null } or { ConvertedType: ConvertedType.TIMESTAMP_MILLIS } =>
            Dates(TimeSpan.TicksPerMillisecond),
        { LogicalType.TIMESTAMP.Unit.MICROS: not null } or { ConvertedType: ConvertedType.TIMESTAMP_MICROS } =>
            Dates(TimeSpan.TicksPerMicrosecond),
        { LogicalType.TIMESTAMP.Unit.NANOS: not null } => Dates(1m / TimeSpan.NanosecondsPerTick),
        { LogicalType.DECIMAL.Scale: var scale } => Decimals(scale),
        { ConvertedType: ConvertedType.DECIMAL } => Decimals(column.Scale ?? 0),
        _ => null,
    };

    private static ParquetIntegers Dates(decimal ticks) =>
        new(count => Sheet.Text(DateTime.UnixEpoch.AddTicks((long)(count * ticks))), AreDates: true);

    private static ParquetIntegers Decimals(int scale) => new(count => ParquetColumn.Digits(count, scale), AreDates: false);
}
