using System.Globalization;
using System.Text;
using DeepLsmc.Files;
using DeepLsmc.Numerics;
using nietras.SeparatedValues;

namespace DeepLsmc.Batches;

/// <summary>The joined results of a batch, as CSV that a spreadsheet can open safely.</summary>
internal static class ResultsFile
{
    public const string Name = "results.csv";

    private static readonly string[] Figures =
    [
        "value", "standard_error", "upper_bound", "upper_bound_standard_error", "status", "message", "discretisation_error",
        "lower_bound", "lower_bound_standard_error",
    ];

    // How many of those columns each release has written.
    private static readonly int[] FigureCounts = [6, 7, 9];

    /// <summary>Refuses to overwrite a file that no batch wrote.</summary>
    public static void CheckReplaceable(string path) => Destination.Check(path, "file of a batch's results", IsResults);

    /// <summary>Writes the rows and their total, and returns that.</summary>
    public static BatchRow Write(string path, BatchJob job, BatchRow[] rows)
    {
        double weight = rows.Sum(row => row.Weight), divisor = job.Fee ? weight : 1;
        Estimate? Total(Func<BatchRow, Estimate?> figure) => rows.All(row => figure(row) is not null) && divisor != 0
            ? new(rows.Sum(row => row.Weight * figure(row)!.Value.Value) / divisor, rows.Sum(row => Math.Abs(row.Weight / divisor) * figure(row)!.Value.StandardError))
            : null;
        int failed = rows.Count(row => row.Value is null);
        var total = new BatchRow(
            "total", weight, Total(row => row.Value), rows.All(row => row.Weight >= 0) ? Total(row => row.UpperBound) : null,
            failed > 0 ? $"No total: {failed} row(s) failed." : job.Fee ? "The weighted mean." : "The weighted sum.")
        {
            DiscretisationError = Total(row => row.DiscretisationError is { } size ? new Estimate(0, size) : null)?.StandardError,
            LowerBound = rows.All(row => row.Weight >= 0) ? Total(row => row.LowerBound) : null,
        };
        WholeFile.Guard(path, () => WholeFile.Write(path, stream =>
        {
            // The byte-order mark tells Excel that this is UTF-8.
            using SepWriter writer = new Sep(',').Writer(options => options with { WriteHeader = false, Escape = true })
                .To(new StreamWriter(stream, new UTF8Encoding(true), leaveOpen: true) { NewLine = "\n" });
            void Add(IEnumerable<string> cells)
            {
                using SepWriter.Row line = writer.NewRow();
                foreach ((int column, string cell) in cells.Index())
                    line[column].Set(cell);
            }

            Add(["id", "weight", .. job.Table.Keys.Select(AsText), .. Figures]);
            foreach ((BatchRow row, Row given) in rows.Zip(job.Table.Rows))
                Add(Cells(row, given.Values, row.Value is null ? "failed" : "ok"));
            Add(Cells(total, job.Table.Keys.Select(_ => ""), "total"));
        }));
        return total;
    }

    /// <summary>The header and the total, as <see cref="Write"/> has them. Older results lack the last columns.</summary>
    private static bool IsResults(string path)
    {
        string header = TextFile.Start(path, 1 << 16).Split('\n')[0];
        return header.StartsWith("id,weight,", StringComparison.Ordinal)
            && FigureCounts.Any(count => header.EndsWith(string.Join(',', Figures[..count]), StringComparison.Ordinal))
            && File.ReadLines(path).Last().StartsWith("total,", StringComparison.Ordinal);
    }

    private static string[] Cells(BatchRow row, IEnumerable<string> values, string status) =>
    [
        AsText(row.Id), Show(row.Weight), .. values.Select(value => double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x) ? value : AsText(value)),
        Show(row.Value?.Value), Show(row.Value?.StandardError), Show(row.UpperBound?.Value), Show(row.UpperBound?.StandardError), status, AsText(row.Message),
        Show(row.DiscretisationError), Show(row.LowerBound?.Value), Show(row.LowerBound?.StandardError),
    ];

    private static string Show(double? number) => number?.ToString("R", CultureInfo.InvariantCulture) ?? "";

    /// <summary>An apostrophe keeps a spreadsheet from running the text as a formula.</summary>
    private static string AsText(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
}
