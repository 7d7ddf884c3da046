using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>Lists the files of a table that Spark, Dask or pandas wrote as a folder.</summary>
internal static partial class PartsFolder
{
    private const int DeepestPartition = 16;
    private const string NullPartition = "__HIVE_DEFAULT_PARTITION__";

    /// <summary>In the order of their numbers. Names that start with a dot or an underscore are the writer's own notes.</summary>
    public static List<string> Files(string folder)
    {
        try
        {
            List<string> parts = [.. Walk(folder, 0)];
            return parts.Count > 0
                ? parts
                : throw new InvalidInputException($"{folder} is a folder with no Parquet or CSV parts in it. Name a file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot read the folder {folder}: {error.Message}");
        }
    }

    /// <summary>The columns that a part's folders stand for, as in sex=male/year=2020.</summary>
    public static (string Name, string Value)[] Partitions(string folder, string part) =>
    [
        .. from name in Path.GetRelativePath(folder, part).Split(Path.DirectorySeparatorChar).SkipLast(1)
           let pair = name.Split('=', 2)
           select (Uri.UnescapeDataString(pair[0]), pair[1] == NullPartition ? "" : Uri.UnescapeDataString(pair[1])),
    ];

    private static IEnumerable<string> Walk(string folder, int depth)
    {
        foreach (string entry in Directory.GetFileSystemEntries(folder).OrderBy(SortKey, StringComparer.Ordinal))
        {
            string name = Path.GetFileName(entry);
            if (name == "_temporary")
            {
                throw new InvalidInputException(
                    $"{folder} holds _temporary, so its writer has not finished. Wait, or write it again.");
            }

            if (name is "_delta_log" or ".hoodie")
            {
                throw new InvalidInputException(
                    $"{folder} is a Delta or Hudi table, which keeps deleted rows. Write it as plain Parquet.");
            }

            bool partition = name.Contains('=') && Directory.Exists(entry) && depth < DeepestPartition;
            if (name[0] == '.' || (name[0] == '_' && !partition))
                continue;
            if (!partition && !(File.Exists(entry) && PartName.IsMatch(name)))
            {
                throw new InvalidInputException(
                    $"{folder} is a folder, and {TextFile.Printable(name)} in it is no Parquet or CSV part. "
                    + "Name a file, or move that out.");
            }

            foreach (string part in partition ? Walk(entry, depth + 1) : [entry])
                yield return part;
        }
    }

    // So that part-10 follows part-2.
    private static string SortKey(string entry) =>
        Digits.Replace(Path.GetFileName(entry), number => number.Value.PadLeft(20, '0'));

    [GeneratedRegex(@"^part[-.]|\.(parquet|parq|pq|csv|tsv|part)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PartName { get; }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits { get; }
}
