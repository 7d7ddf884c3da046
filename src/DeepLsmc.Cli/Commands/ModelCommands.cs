using System.CommandLine;
using System.Diagnostics;
using DeepLsmc.Estimators;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Cli.Commands;

/// <summary>The commands that run one model file.</summary>
internal sealed class ModelCommands(Terminal terminal)
{
    private readonly Option<bool> greeks = new("--greeks") { Description = "Add delta, gamma, vega and rho." };
    private readonly Option<string> policyFolder = new("--policy") { Description = "Use a saved policy.", HelpName = "DIR" };
    private readonly Option<string> outFolder = new("--out") { Description = "Where to save. Default: checkpoints/NAME.", HelpName = "DIR" };
    private readonly Option<string> saveFolder =
        new("--out") { Description = "Save the policy; resume if stopped.", HelpName = "DIR" };
    private readonly Option<string> outFile = new("--out") { Description = "A .csv or a .parquet file.", HelpName = "FILE", Required = true };
    private readonly Option<Device?> device = new("--device") { Description = "Where a network trains. Default: cpu.", HelpName = "cpu|cuda" };

    private delegate Report Verb(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress);

    public Command[] All()
    {
        Command price = Define(
            "price", "Train or load a policy, and value it on new paths.", "put.toml --greeks", Price,
            policyFolder, saveFolder, greeks, device);
        price.Aliases.Add("solve");
        return
        [
            price,
            Define("train", "Train and save; run it again to resume.", "put.toml --out checkpoints/put", Train, outFolder, device),
            Define(
                "fee", "Find the fair fee, or any key that meets a price.", "variable-annuity.toml", Fee,
                terminal.SolveFor, terminal.Target, saveFolder, device),
            Define("simulate", "Write the market's paths as a scenario file.", "put.toml --out paths.csv", Simulate, outFile),
        ];
    }

    private Report Price(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        var clock = Stopwatch.StartNew();
        PriceResult result = (words.GetValue(policyFolder), words.GetValue(saveFolder)) switch
        {
            (null, null) => Lsmc.Price(model.Problem, options, policy: null, progress, terminal.Cancellation),
            ({ } saved, null) => Lsmc.Price(model.Problem, options, Policy.Load(saved), progress, terminal.Cancellation),
            (null, { } folder) => Lsmc.PriceAndSave(model.Problem, folder, options, progress, terminal.Cancellation),
            _ => throw new InvalidInputException(
                "--out saves the policy that this run trains, but with --policy it trains none. Remove one."),
        };
        Greeks? slopes = words.GetValue(greeks) ? Lsmc.Greeks(model.Problem, result.Policy, options, progress, terminal.Cancellation) : null;
        return Report.Of(result with { Seconds = clock.Elapsed.TotalSeconds }, slopes);
    }

    private Report Train(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string folder = words.GetValue(outFolder)
            ?? Path.Combine("checkpoints", Path.GetFileNameWithoutExtension(words.GetRequiredValue(terminal.ModelFile)));
        var clock = Stopwatch.StartNew();
        Policy policy = Lsmc.TrainAndSave(model.Problem, folder, options, progress, terminal.Cancellation);
        return Report.OfTraining(model.Problem, options, policy, folder, clock.Elapsed.TotalSeconds);
    }

    private Report Fee(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        Unknown unknown = words.GetValue(terminal.SolveFor) is { } key ? model.Vary(key) : Unknown.Fee(model.Problem);
        double? target = words.GetValue(terminal.Target);
        return Report.Of(words.GetValue(saveFolder) is { } folder
            ? Lsmc.SolveForAndSave(unknown, folder, target, options, progress, terminal.Cancellation)
            : Lsmc.SolveFor(unknown, target, options, progress, terminal.Cancellation));
    }

    private Report Simulate(ParseResult words, Model model, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string file = words.GetRequiredValue(outFile);
        return Report.OfSimulation(model.Problem, options, file, Lsmc.Simulate(model.Problem, file, options, progress, terminal.Cancellation));
    }

    private Command Define(string name, string description, string example, Verb verb, params Option[] flags) =>
        terminal.Define(name, description, example, [terminal.ModelFile, .. flags, terminal.Overrides, terminal.ReportFile, terminal.Threads], (words, progress) =>
        {
            Model model = Model.Load(words.GetRequiredValue(terminal.ModelFile), words.GetValue(terminal.Overrides) ?? []);
            LsmcOptions options = words.GetValue(terminal.Threads) is { } count ? model.Options with { Threads = count } : model.Options;
            options = flags.Contains(device) ? options with { Device = words.GetValue(device) ?? Device.Cpu } : options;
            try
            {
                return verb(words, model, options, progress).WithNoticesOf(model);
            }
            catch (InvalidInputException refusal) when (refusal.Key is { } key and not ("device" or "target"))
            {
                throw new InvalidInputException($"{model.PlaceOf(key)}: {refusal.Message}");
            }
        });
}
