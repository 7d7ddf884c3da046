using System.Security.Cryptography;
using System.Text;

namespace DeepLsmc.Files;

/// <summary>Marks a property that names a file. A model file gives it relative to itself, and a policy records its checksum.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FilePathAttribute : Attribute;

/// <summary>What was last read from a few files, for as long as they do not change. Searches and batches ask again and again.</summary>
internal static class FileCache<T>
    where T : class
{
    private static readonly List<(string Version, T Content)> Recent = [];

    public static T Get(string path, int capacity, Func<T> read)
    {
        if (!Path.Exists(path))
            return read();
        IEnumerable<string> files = Directory.Exists(path) ? PartsFolder.Files(path) : [path];
        string version = string.Join('\n', files.Select(VersionOf).Prepend(Path.GetFullPath(path)));
        lock (Recent)
        {
            if (Recent.Find(entry => entry.Version == version).Content is { } known)
                return known;
            Recent.RemoveRange(0, Math.Max(0, Recent.Count + 1 - capacity));
            Recent.Add((version, read()));
            return Recent[^1].Content;
        }
    }

    private static string VersionOf(string path)
    {
        FileInfo file = Links.Follow(path);
        return file.Exists ? $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}" : "";
    }
}

internal static class FileChecksum
{
    /// <summary>Of a file's bytes, or of the names and bytes of a folder's parts.</summary>
    public static string Of(string path) => FileCache<string>.Get(
        path,
        16,
        () => Sheet.Guard(path, "file", long.MaxValue >> 20, () => Directory.Exists(path) ? OfParts(path) : OfFile(path)));

    private static string OfFile(string path)
    {
        using FileStream stream = LookAlikes.OpenShared(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    private static string OfParts(string folder)
    {
        IEnumerable<string> parts =
            PartsFolder.Files(folder).Select(part => $"{Path.GetRelativePath(folder, part).Replace('\\', '/')} {OfFile(part)}");
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))));
    }
}
