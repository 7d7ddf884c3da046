using System.Text.Json.Nodes;

namespace DeepLsmc.Files;

/// <summary>What pandas notes about a frame in a Parquet file's footer. All is empty for a file from elsewhere.</summary>
internal sealed class PandasMetadata
{
    /// <param name="footer">The file's keys and values.</param>
    /// <param name="rows">How many the file has.</param>
    public PandasMetadata(IReadOnlyDictionary<string, string> footer, long rows)
    {
        JsonNode? frame = footer.TryGetValue("pandas", out string? json) ? JsonNode.Parse(json) : null;
        JsonArray indexes = frame?["index_columns"] as JsonArray ?? [];
        JsonArray columns = frame?["columns"] as JsonArray ?? [];
        Indexes = [.. indexes.OfType<JsonValue>().Select(name => name.ToString())];
        Durations = [.. columns.OfType<JsonObject>()
            .Where(column => $"{column["numpy_type"]}".StartsWith("timedelta", StringComparison.Ordinal))
            .Select(column => $"{column["field_name"]}")];
        if (indexes is not [JsonObject range] || range["name"] is not JsonValue named)
            return;

        // A program that filters rows may copy the footer as it was.
        long start = (long)range["start"]!;
        long step = (long)range["step"]!;
        if (Math.Ceiling(((long)range["stop"]! - start) / (decimal)step) == rows)
            Range = (named.ToString(), start, step);
    }

    /// <summary>The names of the columns that hold the index.</summary>
    public HashSet<string> Indexes { get; }

    /// <summary>The names of the columns whose whole numbers count fractions of a second.</summary>
    public HashSet<string> Durations { get; }

    /// <summary>A named index in even steps, such as of ages. It has no column in the file.</summary>
    public (string Name, long Start, long Step)? Range { get; }
}
