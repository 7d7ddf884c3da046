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
            try
            {
                using Stream source = Shipped.GetManifestResourceStream(file)!, copy = new FileStream(file, FileMode.CreateNew);
                source.CopyTo(copy);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new InvalidInputException($"Cannot write {file}: {error.Message} Move it, or work in another folder.");
            }

            var report = new Report("New model") { Fields = { ["file"] = file } };
            report.Line("Saved", file);
            return report;
        });
    }
}
