using System.CommandLine;
using DeepLsmc.Estimators;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Cli.Commands;

/// <summary>Risk at a horizon, of one model or of a book.</summary>
internal sealed class RiskCommand(Terminal terminal)
{
    private readonly Option<string> outFile =
        new("--out") { Description = "Write each scenario's state and loss.", HelpName = "FILE" };

    private readonly Option<string> saveFile = new("--save") { Description = "Save the fitted value.", HelpName = "FILE.zip" };
    private readonly Option<string> valueFile = new("--value") { Description = "Use a saved value.", HelpName = "FILE.zip" };

    private readonly Option<Device?> device =
        new("--device") { Description = "Where a network trains. Default: cpu.", HelpName = "cpu|cuda" };

    public Command Create() => terminal.Define(
        "risk", "Value at risk, expected shortfall and exposure.", "risk-guarantee.toml",
        [terminal.ModelFile, outFile, saveFile, valueFile, device, terminal.Overrides, terminal.ReportFile, terminal.Threads],
        Run);

    private Report Run(ParseResult words, IProgress<ProgressReport> progress)
    {
        string file = words.GetRequiredValue(terminal.ModelFile);
        Model model = Model.Load(file, words.GetValue(terminal.Overrides) ?? []);
        RiskOptions risk = model.Risk
            ?? throw new InvalidInputException($"{file}: the section [risk] is missing. Add it, or --set risk.horizon=1.");
        LsmcOptions options = model.Options with
        {
            Threads = words.GetValue(terminal.Threads) ?? model.Options.Threads,
            Device = words.GetValue(device) ?? Device.Cpu,
        };
        try
        {
            return OfContract(words, model, risk, options, progress);
        }
        catch (InvalidInputException refusal) when (refusal.Key is { } key and not "device")
        {
            throw new InvalidInputException($"{model.PlaceOf(key)}: {refusal.Message}");
        }
    }

    private Report OfContract(
        ParseResult words, Model model, RiskOptions risk, LsmcOptions options, IProgress<ProgressReport> progress)
    {
        string? losses = words.GetValue(outFile);
        string? saved = words.GetValue(saveFile);
        string? given = words.GetValue(valueFile);
        if (saved is not null && given is not null)
            throw new InvalidInputException("--save keeps the value that this run fits, but with --value it fits none. Remove one.");
        if (losses is not null)
            ScenarioLosses.CheckDestination(losses);
        if (saved is not null)
            FittedValue.CheckDestination(saved);
        FittedValue? value = given is null ? null : FittedValue.Load(given);
        RiskResult result = Lsmc.Risk(model.Problem, risk, options, value, progress, terminal.Cancellation);
        Report report = Report.Of(result);
        Write(report, "value_file", "Fitted value", saved, result.FittedValue.Save);
        Write(report, "losses_file", "Losses", losses, result.Scenarios.Save);
        return report;
    }

    private static void Write(Report report, string field, string label, string? file, Action<string> save)
    {
        if (file is null)
            return;
        save(file);
        report.Fields[field] = file;
        report.Line(label, $"saved in {file}");
    }
}
