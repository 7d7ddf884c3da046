using System.Buffers.Binary;
using System.Security.Cryptography;
using DeepLsmc.Books;
using DeepLsmc.Files;

namespace DeepLsmc.Batches;

/// <summary>
/// The finished shares of a batch. Each process appends records to a file of its own, and reads everyone's. A record is its
/// body's length, its name, its flags, the body, and the SHA-256 of all that. A file counts up to its first record that is not
/// whole.
/// </summary>
internal sealed class ProgressStore
{
    public const string Folder = "rows";

    /// <summary>In hexadecimal digits.</summary>
    public const int NameLength = 32;

    private const string Extension = ".progress";
    private const int FlagsAt = sizeof(int) + (NameLength / 2);
    private const int HeadBytes = FlagsAt + 1;

    private readonly string folder;
    private readonly string own;
    private readonly Dictionary<string, Entry> entries = [];

    // By file, where its whole records end.
    private readonly Dictionary<string, long> ends = [];
    private int records;

    /// <summary>Reads what is there. Shares that failed before count as missing.</summary>
    /// <param name="results">The batch's folder.</param>
    /// <param name="task">
    /// Names a Slurm task, which reads only its own file. Null for the process that holds the folder's lock.
    /// </param>
    public ProgressStore(string results, string? task = null)
    {
        folder = Path.Combine(results, Folder);
        own = Path.Combine(folder, (task ?? "batch") + Extension);
        Directory.CreateDirectory(folder);
        foreach (string file in Files().Where(file => task is null || file == own))
            Scan(file);
        foreach ((string name, _) in entries.Where(entry => entry.Value.Flags.HasFlag(Flags.Failed)).ToArray())
            entries.Remove(name);
    }

    [Flags]
    private enum Flags : byte
    {
        None = 0,
        Failed = 1,
        Shared = 2,
    }

    public bool Has(string name) => entries.ContainsKey(name);

    /// <summary>Reads what other processes have added.</summary>
    public void Refresh() => Array.ForEach(Files(), Scan);

    /// <summary>Null if the share has not run.</summary>
    public BookValues? Read(string name) =>
        entries.TryGetValue(name, out Entry? entry) ? ShareBytes.Read(BytesOf(entry)[HeadBytes..]) : null;

    /// <summary>The record takes the place of a torn one at the file's end.</summary>
    public void Append(Share share, BookValues values)
    {
        byte[] body = ShareBytes.Of(values);
        Flags flags = share.Grid is null ? Flags.None : Flags.Shared;
        if (values.Rows.Any(row => row.Failed))
            flags |= Flags.Failed;
        byte[] record = [0, 0, 0, 0, .. Convert.FromHexString(share.Name), (byte)flags, .. body];
        BinaryPrimitives.WriteInt32LittleEndian(record, body.Length);
        long start = ends.GetValueOrDefault(own);
        using (var file = new FileStream(own, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite))
        {
            file.SetLength(start);
            file.Position = start;
            file.Write([.. record, .. SHA256.HashData(record)]);
            file.Flush(flushToDisk: true);
        }

        Note(share.Name, new Entry(own, start, record.Length + SHA256.HashSizeInBytes, flags));
    }

    /// <summary>
    /// Joins the files into one. Rows that ran alone all stay, as a later batch may want them again. Shares of other books go, as
    /// they are large and quick to run.
    /// </summary>
    public void Tidy(IEnumerable<Share> current)
    {
        HashSet<string> names = [.. current.Select(share => share.Name)];
        Entry[] kept =
            [.. from entry in entries where names.Contains(entry.Key) || entry.Value.Flags == Flags.None select entry.Value];
        WholeFile.Sweep(own);
        string[] others = [.. ends.Keys.Where(file => file != own)];
        if (kept.Length == records && others.Length == 0)
            return;
        WholeFile.Replace(own, stream => Array.ForEach(kept, entry => stream.Write(BytesOf(entry))));
        Array.ForEach(others, File.Delete);
    }

    private static FileStream Open(string file) =>
        new(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private static byte[] BytesOf(Entry entry)
    {
        using FileStream file = Open(entry.File);
        var bytes = new byte[entry.Length];
        file.Position = entry.Start;
        file.ReadExactly(bytes);
        return bytes;
    }

    // NFS remembers that a name was not found, so only names that the folder lists are asked for.
    private string[] Files() => Directory.GetFiles(folder, $"*{Extension}");

    private void Scan(string path)
    {
        using FileStream file = Open(path);
        long length = file.Length;
        file.Position = ends[path] = ends.GetValueOrDefault(path);
        var head = new byte[HeadBytes];
        while (file.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false) == HeadBytes)
        {
            long rest = (long)BinaryPrimitives.ReadUInt32LittleEndian(head) + SHA256.HashSizeInBytes;
            if (rest > Math.Min(length - file.Position, int.MaxValue / 2))
                return;
            var record = new byte[HeadBytes + rest];
            head.CopyTo(record, 0);
            file.ReadExactly(record.AsSpan(HeadBytes));
            if (!record.AsSpan().EndsWith(SHA256.HashData(record.AsSpan(..^SHA256.HashSizeInBytes))))
                return;
            string name = Convert.ToHexStringLower(head, sizeof(int), NameLength / 2);
            Note(name, new Entry(path, ends[path], record.Length, (Flags)head[FlagsAt]));
        }
    }

    /// <summary>A failure never hides a result.</summary>
    private void Note(string name, Entry entry)
    {
        if (!entry.Flags.HasFlag(Flags.Failed) || !entries.ContainsKey(name))
            entries[name] = entry;
        ends[entry.File] = entry.Start + entry.Length;
        records++;
    }

    private sealed record Entry(string File, long Start, int Length, Flags Flags);
}
