using System.CommandLine;
using System.Reflection;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static class NewCommand
{
    private static readonly Assembly Shipped = typeof(NewCommand).Assembly;

    public static Command Create(Terminal terminal)
    {
        string[] files = [.. Shipped.GetManifestResourceNames().Order(StringComparer.Ordinal)];
        string names = string.Join(",\n", files.Select(Path.GetFileNameWithoutExtension).Chunk(3).Select(line => string.Join(", ", line)));
        var name = new Argument<string?>("NAME") { Description = $"One of:\n{names}.", Arity = ArgumentArity.ZeroOrOne };
        return terminal.Define("new", "Write a commented model file to start from.", "variable-annuity", [name], (words, _) =>
        {
            string file = files.FirstOrDefault(file => words.GetValue(name) is { } typed && (typed == file || typed == Path.GetFileNameWithoutExtension(file)))
                ?? throw new InvalidInputException($"NAME must be one of:\n{names}.");
            string[] data = [.. files.Where(other => NamesFile(file, other))];
            if (data.Prepend(file).FirstOrDefault(Path.Exists) is { } taken)
                throw new InvalidInputException($"Cannot write {taken}: it already exists. Move it, or work in another folder.");
            foreach (string each in data.Prepend(file))
                Write(each);
            var report = new Report("New model") { Fields = { ["file"] = file } };
            report.Line("Saved", string.Join(", ", data.Prepend(file)));
            return report;
        });
    }

    /// <summary>Whether a shipped model reads another shipped file, or its comments tell the user to.</summary>
    private static bool NamesFile(string model, string other)
    {
        using var text = new StreamReader(Shipped.GetManifestResourceStream(model)!);
        return Path.GetExtension(other) == ".csv" && other != model && text.ReadToEnd().Contains(other, StringComparison.Ordinal);
    }

    private static void Write(string file)
    {
        try
        {
            using Stream source = Shipped.GetManifestResourceStream(file)!;
            using var copy = new FileStream(file, FileMode.CreateNew);
            source.CopyTo(copy);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot write {file}: {error.Message} Move it, or work in another folder.");
        }
    }
}
