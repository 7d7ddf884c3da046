using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>Writes a file beside its place and renames it, so that no reader and no crash ever sees half of it.</summary>
internal static class WholeFile
{
    private const string Partial = ".partial";

    public static void Write(string path, byte[] bytes) => Write(path, stream => stream.Write(bytes));

    /// <summary>Writes through a symbolic link. The caller has checked the place with <see cref="Destination"/>.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        string target = Links.Follow(path).FullName;
        Sweep(target);
        Replace(target, write);
    }

    /// <summary>Takes the place of a symbolic link, and leaves what that led to. The file keeps its permissions.</summary>
    public static void Replace(string path, Action<Stream> write)
    {
        string partial = $"{path}.{Environment.ProcessId}-{Environment.CurrentManagedThreadId}{Partial}";
        FileInfo old = Links.Follow(path);
        try
        {
            using (FileStream stream = Create(partial, old))
            {
                write(stream);
                if (stream.CanWrite)
                    stream.Flush(flushToDisk: true);
            }

            if (OperatingSystem.IsWindows() && old.Exists)
                File.Replace(partial, path, destinationBackupFileName: null);
            else
                File.Move(partial, path, overwrite: true);
        }
        catch (Exception) when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
        }

        Posix.FlushFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    /// <summary>Deletes what killed runs left half written beside a file. A living writer keeps its own.</summary>
    public static void Sweep(string path)
    {
        var left = new Regex($@"^{Regex.Escape(Path.GetFileName(path))}\.(?<process>[0-9]{{1,9}})-[0-9]+\{Partial}$");
        foreach (string file in Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!, $"*{Partial}"))
        {
            if (left.Match(Path.GetFileName(file)) is not { Success: true } name || IsRunning(name.Groups["process"].Value))
                continue;
            try
            {
                new FileStream(file, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose).Dispose();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A process on another machine holds it, or it is another user's.
            }
        }
    }

    /// <summary>Turns a failure to write into a message.</summary>
    public static T Guard<T>(string place, Func<T> write)
    {
        if (string.IsNullOrWhiteSpace(place))
            throw new InvalidInputException("The place to write to has an empty name.");
        try
        {
            return write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot write to {place}: {error.Message} Free some space, or choose another place.");
        }
    }

    public static void Guard(string place, Action write) => Guard(place, () =>
    {
        write();
        return 0;
    });

    /// <summary>Keeps other runs out of a folder until it is disposed. The system releases it if the process dies.</summary>
    public static IDisposable Lock(string folder)
    {
        Directory.CreateDirectory(folder);
        string path = Path.Combine(folder, ".lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new InvalidInputException($"Another run is writing to {folder}. Wait for it, or choose another folder.");
        }
    }

    private static bool IsRunning(string id)
    {
        try
        {
            using var process = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    /// <summary>With the old file's permissions from the start, so that private figures are never open to others.</summary>
    private static FileStream Create(string partial, FileInfo old)
    {
        if (OperatingSystem.IsWindows() || !old.Exists)
            return File.Create(partial);
        var options = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.ReadWrite,
            UnixCreateMode = old.UnixFileMode,
        };
        var stream = new FileStream(partial, options);

        // The umask may have taken some away. A file system with one mode for all files refuses to set any.
        if (File.GetUnixFileMode(stream.SafeFileHandle) != old.UnixFileMode)
            File.SetUnixFileMode(stream.SafeFileHandle, old.UnixFileMode);
        return stream;
    }
}
