namespace DeepLsmc.Tests.Support;

internal static class Repository
{
    private static readonly string Root = Find(AppContext.BaseDirectory);

    public static string At(string path) => Path.Combine(Root, path);

    private static string Find(string folder) => File.Exists(Path.Combine(folder, "DeepLsmc.sln")) ? folder : Find(Path.GetDirectoryName(folder));
}
