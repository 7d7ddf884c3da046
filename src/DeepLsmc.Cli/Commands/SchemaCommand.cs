using System.CommandLine;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Cli.Commands;

internal static class SchemaCommand
{
    /// <summary>It prints JSON with or without <c>--json</c>.</summary>
    public static Command Create(Terminal terminal, TextWriter output)
    {
        const string Description = "Print the JSON Schema of model files, for an editor.\n  deeplsmc schema > model.schema.json";
        var command = new Command("schema", Description) { terminal.Json };
        command.SetAction(_ => output.Write(ModelSchema.ToJson()));
        return command;
    }
}
