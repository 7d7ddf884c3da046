using System.CommandLine;
using System.Diagnostics;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Cli;

/// <summary>The commands and their flags. Each parses, calls the library, and prints.</summary>
/// <param name="output">Gets the result, and nothing else.</param>
/// <param name="error">Gets progress and errors.</param>
/// <param name="terminal">Whether a person watches <paramref name="error"/>.</param>
/// <param name="cancellation">Ends the run.</param>
internal sealed class CommandLine(TextWriter output, TextWriter error, bool terminal, CancellationToken cancellation)
{
    private const int Failed = 1;
    private const int BadInput = 2;

    private readonly Argument<string> modelFile = new("MODEL") { Description = "A model file; see the folder models/." };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object." };
    private readonly Option<int?> threads = new("--threads") { Description = "The most threads to use. Default: all.", HelpName = "N" };
    private readonly Option<string[]> overrides = new("--set")
    {
        Description = "Override a key of the model. May be repeated.",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<bool> greeks = new("--greeks") { Description = "Add delta, gamma, vega and rho." };
    private readonly Option<string> policyFolder = new("--policy") { Description = "Use a saved policy.", HelpName = "DIR" };
    private readonly Option<string> outFolder = new("--out")
    {
        Description = "Where to save. Default: checkpoints/ and the model's name.",
        HelpName = "DIR",
    };

    private delegate Summary Verb(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress);

    public int Run(string[] args)
    {
        Command price = Define("price", "Train a policy, or load one, and value it on independent paths.", Price, policyFolder, greeks);
        price.Aliases.Add("solve");
        var root = new RootCommand("Regression Monte Carlo, with a standard error and an upper bound.")
        {
            price,
            Define("train", "Train a policy and save it.", Train, outFolder),
            Define("fee", "Find the fee at which the value equals the premium.", Fee),
        };
        ParseResult words = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (words.Errors.Count == 0)
            return words.Invoke(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false });
        error.WriteLine($"error: {string.Join(' ', words.Errors.Select(e => e.Message).Distinct())} Run with --help for the usage.");
        return BadInput;
    }

    private Summary Price(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        Policy? policy = words.GetValue(policyFolder) is { } folder ? Policy.Load(folder) : null;
        var clock = Stopwatch.StartNew();
        PriceResult result = Lsmc.Price(model.Problem, options, policy, progress, cancellation);
        Greeks? slopes = words.GetValue(greeks) ? Lsmc.Greeks(model.Problem, result.Policy, options, progress, cancellation) : null;
        return Summaries.Of(result with { Seconds = clock.Elapsed.TotalSeconds }, slopes, model.Problem);
    }

    private Summary Train(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string folder = words.GetValue(outFolder)
            ?? Path.Combine("checkpoints", Path.GetFileNameWithoutExtension(words.GetRequiredValue(modelFile)));
        Policy.CheckDestination(folder);
        var clock = Stopwatch.StartNew();
        Policy policy = Lsmc.Train(model.Problem, options, progress, cancellation);
        policy.Save(folder);
        return Summaries.Of(policy, folder, clock.Elapsed.TotalSeconds);
    }

    private Summary Fee(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress) =>
        Summaries.Of(Lsmc.FairFee(model.Problem, options, progress, cancellation), model.Problem);

    private Command Define(string name, string description, Verb verb, params Option[] flags)
    {
        var command = new Command(name, description) { modelFile };
        foreach (Option flag in (Option[])[.. flags, overrides, json, threads])
            command.Add(flag);
        command.SetAction(words => Execute(words, verb));
        return command;
    }

    private int Execute(ParseResult words, Verb verb)
    {
        Model? model = null;
        try
        {
            model = Model.Load(words.GetRequiredValue(modelFile), words.GetValue(overrides) ?? []);
            LsmcOptions options = words.GetValue(threads) is { } count ? model.Options with { Threads = count } : model.Options;
            Summary summary = ProgressDisplay.While(error, terminal, progress => verb(words, model, options, progress));
            output.Write(words.GetValue(json) ? summary.ToJson() : summary.ToText());
            return 0;
        }
        catch (InvalidInputException refusal)
        {
            string place = refusal.Key switch
            {
                "threads" => "--",
                { } key when model is not null => $"{model.PlaceOf(key)}: ",
                _ => "",
            };
            error.WriteLine($"error: {place}{refusal.Message}");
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
