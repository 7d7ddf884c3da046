using System.Globalization;
using DeepLsmc.Files;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Valuation;

/// <summary>Writes the table of scenarios' losses. Its headings tell it from any other file.</summary>
internal static class LossFile
{
    public const string Scenario = "scenario";

    private const int LongestHeader = 1 << 14;

    private static readonly string[] LastHeadings = [ScenarioLosses.FundGain, ScenarioLosses.Outside, ScenarioLosses.Loss];

    public static void CheckDestination(string file) => WholeFile.Guard(file, () =>
    {
        if (Path.GetExtension(file).ToLowerInvariant() is not (".csv" or ".parquet"))
            throw new InvalidInputException($"{file} must end in .csv or .parquet.");
        Destination.Check(file, "table of scenarios' losses", IsOwn);
    });

    public static void Write(string file, OrderedDictionary<string, double[]> columns)
    {
        CheckDestination(file);
        WholeFile.Guard(file, () => WholeFile.Write(file, stream =>
        {
            if (file.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
                WriteText(stream, columns);
            else
                ParquetSheet.Wait(() => WriteParquet(stream, columns));
        }));
    }

    /// <summary>Paths are single precision, so no more digits are written.</summary>
    private static void WriteText(Stream stream, OrderedDictionary<string, double[]> columns)
    {
        using var text = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        text.Write(string.Join(',', columns.Keys.Prepend(Scenario).Select(Heading)));
        double[][] figures = [.. columns.Values];
        Span<char> digits = stackalloc char[32];
        digits[0] = ',';
        for (int row = 0; row < figures[0].Length; row++)
        {
            text.Write($"\n{row + 1}");
            foreach (double[] column in figures)
            {
                ((float)column[row] + 0f).TryFormat(digits[1..], out int length, provider: CultureInfo.InvariantCulture);
                text.Write(digits[..(1 + length)]);
            }
        }

        text.Write('\n');
    }

    /// <summary>A state's name may be a user's own. It must stay one cell, and no formula.</summary>
    private static string Heading(string name) =>
        string.Concat(name.Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));

    private static async Task<bool> WriteParquet(Stream stream, OrderedDictionary<string, double[]> columns)
    {
        DataField[] fields = [new DataField<int>(Scenario), .. columns.Keys.Select(name => new DataField<double>(name))];
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        await group.WriteAsync<int>(fields[0], Enumerable.Range(1, columns[ScenarioLosses.Loss].Length).ToArray());
        foreach (DataField field in fields[1..])
            await group.WriteAsync<double>(field, columns[field.Name]);
        return true;
    }

    private static bool IsOwn(string file)
    {
        string[] headings = TextFile.Head(file, 4).AsSpan().SequenceEqual("PAR1"u8)
            ? ParquetSheet.Wait(() => ParquetHeadings(file))
            : System.Text.Encoding.UTF8.GetString(TextFile.Head(file, LongestHeader)).Split('\n')[0].Split(',');
        return headings is [Scenario, ..] && headings.AsSpan().EndsWith(LastHeadings);
    }

    private static async Task<string[]> ParquetHeadings(string file)
    {
        using var stream = new ParquetStream(file);
        try
        {
            await using ParquetReader reader = await stream.OpenReader();
            return [.. reader.Schema.GetDataFields().Select(field => field.Name)];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // The library may throw anything at a damaged file, and nothing then shows who wrote it.
            return [];
        }
    }
}
