namespace DeepLsmc.Files;

/// <summary>Follows symbolic links. The size and the time that .NET gives for a link are those of the link itself.</summary>
internal static class Links
{
    private const int MostInAChain = 40;

    /// <summary>The file that a path leads to, which need not exist.</summary>
    /// <exception cref="InvalidInputException">The links form a circle.</exception>
    public static FileInfo Follow(string path)
    {
        var file = new FileInfo(path);
        for (int followed = 0; file.LinkTarget is { } target; followed++)
        {
            if (followed == MostInAChain)
                throw new InvalidInputException($"{path} leads nowhere: its symbolic links form a circle.");
            string next = Path.Combine(file.DirectoryName!, target);
            string folder = Posix.RealFolder(Path.GetDirectoryName(next) ?? next);
            file = new FileInfo(Path.Combine(folder, Path.GetFileName(next)));
        }

        return file;
    }
}
