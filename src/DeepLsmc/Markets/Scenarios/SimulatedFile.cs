using System.Globalization;
using System.Text;
using DeepLsmc.Files;
using DeepLsmc.Numerics;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>
/// Tells the output of <see cref="ScenarioWriter"/> from a user's scenarios, which may have the same headings. A mark in a CSV
/// file would break the programs that read it, so the whole file must be spelt as the writer spells it.
/// </summary>
internal static class SimulatedFile
{
    // Single precision often needs this many digits. Figures that were rounded to as many are no shortest forms.
    private const int FullDigits = 8;

    private const int LongestHeader = 1 << 12;

    public static bool Is(string path) =>
        TextFile.Head(path, 4).AsSpan().SequenceEqual("PAR1"u8) ? IsParquet(path) : IsText(path);

    private static bool AreHeadings(string[] headings)
    {
        int assets = headings.Count(heading => heading.StartsWith("price", StringComparison.Ordinal));
        string[] fields = ScenarioWriter.Fields(
            assets, headings.Contains(ScenarioSet.Variance), headings.Contains(ScenarioSet.ShortRate));
        return assets > 0 && headings.SequenceEqual(["path", "time", .. fields]);
    }

    /// <summary>Whole blocks of paths, numbered from 1, each on the same times, with figures in single precision.</summary>
    private static bool IsText(string path)
    {
        string header = Encoding.Latin1.GetString(TextFile.Head(path, LongestHeader)).Split('\n')[0];
        string[] headings = header.Split(',');
        if (!AreHeadings(headings))
            return false;
        List<string> times = [];
        long rows = 0;
        bool unrounded = false;
        bool varied = false;
        string? lastOfFirstPath = null;
        foreach (string line in File.ReadLines(path).Skip(1))
        {
            string[] cells = line.Split(',');
            if (cells.Length != headings.Length || !cells.Skip(2).All(IsShortestSingle))
                return false;
            if (rows == times.Count && cells[0] == "1")
            {
                times.Add(cells[1]);
                lastOfFirstPath = cells[2];
            }

            if (times is not ["0", ..])
                return false;
            (long before, long date) = Math.DivRem(rows++, times.Count);
            if (cells[0] != (before + 1).ToString(CultureInfo.InvariantCulture) || cells[1] != times[(int)date])
                return false;
            unrounded = unrounded || cells[2].TrimStart('0', '.').Count(char.IsAsciiDigit) >= FullDigits;
            varied |= date == times.Count - 1 && cells[2] != lastOfFirstPath;
        }

        return times.Count > 1 && rows % (times.Count * Rows.Width) == 0 && (unrounded || !varied);
    }

    private static bool IsShortestSingle(string cell)
    {
        Span<char> digits = stackalloc char[32];
        return float.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out float figure)
            && figure.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture)
            && digits[..length].SequenceEqual(cell);
    }

    /// <summary>From the writer's library, with its columns and their types, and a row group for each block.</summary>
    private static bool IsParquet(string path) => ParquetSheet.Wait(async () =>
    {
        using var stream = new ParquetStream(path);
        try
        {
            await using ParquetReader reader = await stream.OpenReader();
            DataField[] columns = reader.Schema.GetDataFields();
            string[] headings = [.. columns.Select(column => column.Name)];
            return reader.Metadata is { CreatedBy: { } creator, RowGroups: [var first, ..] groups }
                && creator.StartsWith("Parquet.Net", StringComparison.Ordinal)
                && AreHeadings(headings)
                && columns.Zip(ScenarioWriter.Schema(headings[2..])).All(pair => AreAlike(pair.First, pair.Second))
                && groups.All(group => group.NumRows == first.NumRows && group.NumRows % Rows.Width == 0);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // The library may throw anything at a damaged file, and nothing then shows who wrote it.
            return false;
        }
    });

    private static bool AreAlike(DataField found, DataField written) =>
        found.ClrType == written.ClrType && found.IsNullable == written.IsNullable;
}
