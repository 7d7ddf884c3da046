using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using DeepLsmc.Reports;
using DeepLsmc.Solvers;

namespace DeepLsmc.Cli;

/// <summary>What every command shares: where it prints, and how its failures become exit codes.</summary>
/// <param name="output">Gets the result, and nothing else.</param>
/// <param name="error">Gets progress and errors.</param>
/// <param name="watched">Whether a person watches <paramref name="error"/>.</param>
/// <param name="cancellation">Ends the run.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, bool watched, CancellationToken cancellation)
{
    public const int Failed = 1;
    public const int BadInput = 2;

    public Option<bool> Json { get; } = new("--json") { Description = "Print one JSON object." };

    public Option<int?> Threads { get; } = new("--threads") { Description = "The most threads. Default: all.", HelpName = "N" };

    public Option<string> ReportFile { get; } = new("--report") { Description = "Write a page with plots.", HelpName = "FILE.html" };

    public Argument<string> ModelFile { get; } = new("MODEL") { Description = "A model file." };

    public Option<string[]> Overrides { get; } = new("--set") { Description = "Override a key. May be repeated.", HelpName = "KEY=VALUE" };

    public Option<string> SolveFor { get; } = new("--for") { Description = "A contract key. Default: fee.", HelpName = "KEY" };

    public Option<double?> Target { get; } = new("--target")
    {
        Description = "The price to meet. Default: the premium.",
        HelpName = "X",
        CustomParser = ParseTarget,
    };

    public CancellationToken Cancellation => cancellation;

    /// <param name="name">The command's word.</param>
    /// <param name="description">One sentence.</param>
    /// <param name="example">The arguments of a typical use.</param>
    /// <param name="symbols">Its arguments and flags.</param>
    /// <param name="work">Returns what to print.</param>
    public Command Define(string name, string description, string example, Symbol[] symbols, Func<ParseResult, IProgress<ProgressReport>, Report> work)
    {
        var command = new Command(name, $"{description}\n  deeplsmc {name} {example}");
        foreach (Argument argument in symbols.OfType<Argument>())
            command.Add(argument);
        foreach (Option flag in symbols.OfType<Option>().Append(Json))
            command.Add(flag);
        command.SetAction(words => Execute(words, work));
        return command;
    }

    /// <summary>A point is decimal in every locale, as in a model file.</summary>
    private static double? ParseTarget(ArgumentResult given)
    {
        string text = given.Tokens[0].Value;
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double price) && double.IsFinite(price))
            return price;
        given.AddError($"--target must be a number such as 99.5, but is '{text}'.");
        return null;
    }

    /// <summary>The page is named after the first file on the command line, and lists the words that were typed.</summary>
    private static void Save(Report report, ParseResult words, string page)
    {
        report.Title += $": {Path.GetFileName(words.GetValue((Argument<string>)words.CommandResult.Command.Arguments[0]))}";
        report.Inputs["command"] = $"deeplsmc {string.Join(' ', words.Tokens.Select(token => token.Value))}";
        report.Save(page);
    }

    /// <summary>Prints the result of the work or its failure, and gives the exit code.</summary>
    public int Execute(ParseResult words, Func<ParseResult, IProgress<ProgressReport>, Report> work)
    {
        try
        {
            string? page = words.CommandResult.Command.Options.Contains(ReportFile) ? words.GetValue(ReportFile) : null;
            if (page is not null)
                Report.CheckDestination(page);
            Report report = ProgressDisplay.While(error, watched, progress => work(words, progress));

            // The result is printed first, so that a page that fails loses nothing.
            output.Write(words.GetValue(Json) ? report.ToJson() : report.ToText());
            if (page is not null)
                Save(report, words, page);
            return report.Complete ? 0 : Failed;
        }
        catch (InvalidInputException refusal)
        {
            error.WriteLine($"error: {(refusal.Key is "threads" or "device" or "target" ? "--" : "")}{refusal.Message}");
            return BadInput;
        }
        catch (Exception failure)
        {
            error.WriteLine(failure switch
            {
                OperationCanceledException => "Cancelled.",
                OutOfMemoryException => "error: The memory ran out. Lower simulation.training_paths.",
                NumericalException or InvalidOperationException { InnerException: not null } => $"error: {failure.Message}",
                _ => $"error: This is a fault in DeepLsmc. Please report it with the model file.\n{failure}",
            });
            return Failed;
        }
    }
}
