using System.CommandLine;
using DeepLsmc.Batches;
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
    private readonly Argument<string?> rows =
        new("ROWS") { Description = "A book: a table as for batch.", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> sheet = new("--sheet") { Description = "The sheet that holds the rows.", HelpName = "NAME" };

    private readonly Option<string> sharesFile =
        new("--shares") { Description = "Write each row's part of the shortfall.", HelpName = "FILE.csv" };

    private readonly Option<string> outFile =
        new("--out") { Description = "Write each scenario's state and loss.", HelpName = "FILE" };

    private readonly Option<string> saveFile = new("--save") { Description = "Save the fitted value.", HelpName = "FILE.zip" };
    private readonly Option<string> valueFile = new("--value") { Description = "Use a saved value.", HelpName = "FILE.zip" };

    private readonly Option<Device?> device =
        new("--device") { Description = "Where a network trains. Default: cpu.", HelpName = "cpu|cuda" };

    public Command Create() => terminal.Define(
        "risk", "Value at risk, expected shortfall and exposure.", "risk-guarantee.toml",
        [
            terminal.ModelFile, rows, outFile, saveFile, valueFile, sheet, sharesFile, device,
            terminal.Overrides, terminal.ReportFile, terminal.Threads,
        ],
        (words, progress) =>
        {
            if (words.GetValue(outFile) is { } losses)
                ScenarioLosses.CheckDestination(losses);
            return words.GetValue(rows) is { } book ? OfBook(words, book, progress) : OfContract(words, progress);
        });

    private Report OfContract(ParseResult words, IProgress<ProgressReport> progress)
    {
        Refuse(words, "needs ROWS, a book's rows file", sheet, sharesFile);
        string? saved = words.GetValue(saveFile);
        if (saved is not null)
        {
            Refuse(words, "cannot go with --save: a run that is given a value fits none", valueFile);
            FittedValue.CheckDestination(saved);
        }

        string file = words.GetRequiredValue(terminal.ModelFile);
        Model model = Model.Load(file, words.GetValue(terminal.Overrides) ?? []);
        RiskOptions risk = model.Risk
            ?? throw new InvalidInputException($"{file}: the section [risk] is missing. Add it, or --set risk.horizon=1.");
        LsmcOptions options = model.Options with
        {
            Threads = words.GetValue(terminal.Threads) ?? model.Options.Threads,
            Device = words.GetValue(device) ?? Device.Cpu,
        };
        FittedValue? value = words.GetValue(valueFile) is { } given ? FittedValue.Load(given) : null;
        try
        {
            RiskResult result = Lsmc.Risk(model.Problem, risk, options, value, progress, terminal.Cancellation);
            Report report = Report.Of(result).WithNoticesOf(model);
            Write(report, "value_file", "Fitted value", saved, result.FittedValue.Save);
            Write(report, "losses_file", "Losses", words.GetValue(outFile), result.Scenarios.Save);
            return report;
        }
        catch (InvalidInputException refusal) when (refusal.Key is { } key and not "device")
        {
            throw new InvalidInputException($"{model.PlaceOf(key)}: {refusal.Message}");
        }
    }

    private Report OfBook(ParseResult words, string book, IProgress<ProgressReport> progress)
    {
        Refuse(words, "serves one contract, and not a book", saveFile, valueFile, device);
        if (words.GetValue(sharesFile) is [_, ..] shares && words.GetValue(outFile) is { } losses
            && Path.GetFullPath(shares) == Path.GetFullPath(losses))
        {
            throw new InvalidInputException("--shares and --out name the same file. Give each its own.");
        }

        var options = new RiskBatchOptions
        {
            Sheet = words.GetValue(sheet),
            Overrides = words.GetValue(terminal.Overrides) ?? [],
            Threads = words.GetValue(terminal.Threads),
            SharesFile = words.GetValue(sharesFile),
        };
        BookRisk result = RiskBatch.Run(
            words.GetRequiredValue(terminal.ModelFile), book, options, progress, terminal.Cancellation);
        Report report = Report.Of(result);
        Mention(report, "shares_file", "Shares", options.SharesFile);
        Write(report, "losses_file", "Losses", words.GetValue(outFile), result.Scenarios.Save);
        return report;
    }

    private static void Refuse(ParseResult words, string reason, params Option[] flags)
    {
        if (flags.FirstOrDefault(flag => words.GetResult(flag) is { Implicit: false }) is { } given)
            throw new InvalidInputException($"{given.Name} {reason}. Remove it.");
    }

    private static void Write(Report report, string field, string label, string? file, Action<string> save)
    {
        if (file is not null)
            save(file);
        Mention(report, field, label, file);
    }

    private static void Mention(Report report, string field, string label, string? file)
    {
        if (file is null)
            return;
        report.Fields[field] = file;
        report.Line(label, $"saved in {file}");
    }
}
