namespace DeepLsmc.Files;

/// <summary>Every command replaces its own kind of output or an empty file, and nothing else.</summary>
internal static class Destination
{
    /// <summary>Refuses a place that holds something else, or that cannot be written. Call it before long work.</summary>
    /// <param name="path">As the user gave it. Its folder is created.</param>
    /// <param name="kind">Ends the sentence "It exists, and is no …".</param>
    /// <param name="isOwn">Whether the content of a file shows that this command wrote it.</param>
    public static void Check(string path, string kind, Func<string, bool> isOwn) => WholeFile.Guard(path, () =>
    {
        FileInfo file = Links.Follow(path);
        if (Directory.Exists(file.FullName))
            throw new InvalidInputException($"{path} is a folder. Choose another name.");
        if (file.Exists && !(file.Length == 0 ? IsOrdinary(file) : isOwn(file.FullName)))
            throw new InvalidInputException($"{path} exists, and is no {kind}. Move it, or choose another place.");
        string folder = Directory.CreateDirectory(file.DirectoryName!).FullName;
        File.Create(Path.Combine(folder, $".{Guid.NewGuid():N}"), 1, FileOptions.DeleteOnClose).Dispose();
    });

    /// <summary>Pipes and devices look like empty files, but their length cannot be set.</summary>
    private static bool IsOrdinary(FileInfo empty)
    {
        try
        {
            using FileStream stream = empty.Open(FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            stream.SetLength(stream.Length);
            return true;
        }
        catch (Exception error) when (error is IOException or NotSupportedException)
        {
            return false;
        }
    }
}
