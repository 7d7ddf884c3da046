using System.CommandLine;
using System.CommandLine.Help;
using DeepLsmc.Cli.Commands;

namespace DeepLsmc.Cli;

/// <summary>Parses the words, and runs their command. The parameters are those of <see cref="Terminal"/>.</summary>
internal sealed class CommandLine(TextWriter output, TextWriter error, bool terminal, CancellationToken cancellation)
{
    public int Run(string[] args)
    {
        var shared = new Terminal(output, error, terminal, cancellation);
        var root = new Command("deeplsmc", "Regression Monte Carlo, with a standard error and an upper bound.") { new HelpOption(), new VersionOption() };
        Command[] commands =
        [
            NewCommand.Create(shared),
            SchemaCommand.Create(shared, output),
            .. new ModelCommands(shared).All(),
            new RiskCommand(shared).Create(),
            FitCommand.Create(shared),
            CalibrateCommand.Create(shared),
            .. BatchCommands.All(shared),
        ];
        foreach (Command command in commands)
            root.Add(command);
        ParseResult words = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (words.Errors.Count == 0)
            return words.Invoke(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false });
        error.WriteLine($"error: {string.Join(' ', words.Errors.Select(e => e.Message).Distinct())} Run with --help for the usage.");
        return Terminal.BadInput;
    }
}
