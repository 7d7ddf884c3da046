namespace DeepLsmc.Files;

/// <summary>Writes a file beside its place and renames it, so that no reader and no crash ever sees half of it.</summary>
internal static class WholeFile
{
    private const string Partial = ".partial";

    public static void Write(string path, byte[] bytes) => Write(path, stream => stream.Write(bytes));

    public static void Write(string path, Action<Stream> write)
    {
        string partial = $"{path}.{Environment.ProcessId}-{Environment.CurrentManagedThreadId}{Partial}";
        try
        {
            using (FileStream stream = File.Create(partial))
            {
                write(stream);
                if (stream.CanWrite)
                    stream.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
        }
        catch (Exception) when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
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
}
