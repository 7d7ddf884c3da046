using System.Security.Cryptography;

namespace DeepLsmc.Files;

/// <summary>Marks a property that names a file. A model file gives it relative to itself, and a policy records its checksum.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FilePathAttribute : Attribute;

/// <summary>What was last read from a few files, for as long as they do not change. Searches and batches ask again and again.</summary>
internal static class FileCache<T>
    where T : class
{
    private static readonly List<((string, long, DateTime) Version, T Content)> Recent = [];

    public static T Get(string path, int capacity, Func<T> read)
    {
        if (!File.Exists(path))
            return read();
        var file = new FileInfo(path);
        var version = (file.FullName, file.Length, file.LastWriteTimeUtc);
        lock (Recent)
        {
            if (Recent.Find(entry => entry.Version == version).Content is { } known)
                return known;
            Recent.RemoveRange(0, Math.Max(0, Recent.Count + 1 - capacity));
            Recent.Add((version, read()));
            return Recent[^1].Content;
        }
    }
}

internal static class FileChecksum
{
    public static string Of(string path) => FileCache<string>.Get(path, 16, () => TextFile.Guard(path, "file", long.MaxValue >> 20, () =>
    {
        using FileStream stream = File.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }));
}
