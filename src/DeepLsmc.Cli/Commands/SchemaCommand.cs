using System.CommandLine;
using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static class SchemaCommand
{
    /// <summary>Without <c>--out</c> it prints the schema, with or without <c>--json</c>.</summary>
    public static Command Create(Terminal terminal, TextWriter output)
    {
        const string Description =
            "Give the JSON Schema of model files, for an editor.\n  deeplsmc schema --out model.schema.json";
        var file = new Option<string>("--out") { Description = "Write it there. Default: print it.", HelpName = "FILE" };
        var command = new Command("schema", Description) { file, terminal.Json };
        command.SetAction(words =>
        {
            if (words.GetValue(file) is { } path)
                return terminal.Execute(words, (_, _) => Save(path));
            output.Write(ModelSchema.ToJson());
            return 0;
        });
        return command;
    }

    private static Report Save(string path)
    {
        ModelSchema.Save(path);
        var report = new Report("Schema") { Fields = { ["file"] = path } };
        report.Line("Saved", path);
        return report;
    }
}
