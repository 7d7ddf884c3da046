using System.CommandLine;
using System.Diagnostics;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Cli.Commands;

/// <summary>The commands that run one model file.</summary>
internal sealed class ModelCommands(Terminal terminal)
{
    private readonly Option<bool> greeks = new("--greeks") { Description = "Add delta, gamma, vega and rho." };
    private readonly Option<string> policyFolder = new("--policy") { Description = "Use a saved policy.", HelpName = "DIR" };
    private readonly Option<string> outFolder = new("--out") { Description = "Where to save. Default: checkpoints/NAME.", HelpName = "DIR" };
    private readonly Option<string> outFile = new("--out") { Description = "A .csv or a .parquet file.", HelpName = "FILE", Required = true };

    private delegate Summary Verb(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress);

    public Command[] All()
    {
        Command price = Define("price", "Train or load a policy, and value it on new paths.", "put.toml --greeks", Price, policyFolder, greeks);
        price.Aliases.Add("solve");
        return
        [
            price,
            Define("train", "Train a policy and save it.", "put.toml --out checkpoints/put", Train, outFolder),
            Define("fee", "Find the fee at which the value is the premium.", "variable-annuity.toml", Fee),
            Define("simulate", "Write the market's paths as a scenario file.", "put.toml --out paths.csv", Simulate, outFile),
        ];
    }

    private Summary Price(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        var clock = Stopwatch.StartNew();
        Policy? policy = words.GetValue(policyFolder) is { } folder ? Policy.Load(folder) : null;
        PriceResult result = Lsmc.Price(model.Problem, options, policy, progress, terminal.Cancellation);
        Greeks? slopes = words.GetValue(greeks) ? Lsmc.Greeks(model.Problem, result.Policy, options, progress, terminal.Cancellation) : null;
        return Summaries.Of(result with { Seconds = clock.Elapsed.TotalSeconds }, slopes, model.Problem);
    }

    private Summary Train(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string folder = words.GetValue(outFolder)
            ?? Path.Combine("checkpoints", Path.GetFileNameWithoutExtension(words.GetRequiredValue(terminal.ModelFile)));
        Policy.CheckDestination(folder);
        var clock = Stopwatch.StartNew();
        Policy policy = Lsmc.Train(model.Problem, options, progress, terminal.Cancellation);
        policy.Save(folder);
        return Summaries.Of(policy, folder, clock.Elapsed.TotalSeconds);
    }

    private Summary Fee(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress) =>
        Summaries.Of(Lsmc.FairFee(model.Problem, options, progress, terminal.Cancellation), model.Problem);

    private Summary Simulate(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string file = words.GetRequiredValue(outFile);
        int paths = Lsmc.Simulate(model.Problem, file, options, progress, terminal.Cancellation);
        var summary = new Summary { Fields = { ["file"] = file, ["paths"] = paths, ["seed"] = options.Simulation.Seed } };
        summary.Line("Saved", $"{file} ({paths:N0} paths, seed {options.Simulation.Seed})");
        return summary;
    }

    private Command Define(string name, string description, string example, Verb verb, params Option[] flags) =>
        terminal.Define(name, description, example, [terminal.ModelFile, .. flags, terminal.Overrides, terminal.Threads], (words, progress) =>
        {
            Model model = Model.Load(words.GetRequiredValue(terminal.ModelFile), words.GetValue(terminal.Overrides) ?? []);
            LsmcOptions options = words.GetValue(terminal.Threads) is { } count ? model.Options with { Threads = count } : model.Options;
            try
            {
                return verb(words, model, options, progress);
            }
            catch (InvalidInputException refusal) when (refusal.Key is { } key)
            {
                throw new InvalidInputException($"{model.PlaceOf(key)}: {refusal.Message}");
            }
        });
}
