using System.CommandLine;
using System.Text.Json.Nodes;
using DeepLsmc.Batches;

namespace DeepLsmc.Cli.Commands;

internal static class BatchCommands
{
    private const string TaskName = "batch-task";
    private const int MostFailuresShown = 10;

    public static Command[] All(Terminal terminal)
    {
        var rows = new Argument<string>("ROWS") { Description = "CSV or xlsx: a column per model key, and id and weight." };
        var folder = new Option<string>("--out") { Description = "The folder for the results.", HelpName = "DIR", Required = true };
        var fee = new Option<bool>("--fee") { Description = "Solve for each row's fee, and not its price." };
        var slurm = new Option<bool>("--slurm") { Description = "Run the rows as a Slurm job array." };
        var sbatch = new Option<string[]>("--sbatch") { Description = "Pass on, as in --sbatch=--time=10. May be repeated.", HelpName = "OPTION" };
        Symbol[] symbols = [terminal.ModelFile, rows, folder, fee, slurm, sbatch, terminal.Overrides, terminal.Threads];
        Command batch = terminal.Define("batch", "Run a model once for each row of a table.", "put.toml rows.csv --out results", symbols, (words, progress) =>
        {
            string[] passed = words.GetValue(sbatch) ?? [];
            var options = new BatchOptions
            {
                Fee = words.GetValue(fee),
                Overrides = words.GetValue(terminal.Overrides) ?? [],
                Threads = words.GetValue(terminal.Threads),
                Slurm = words.GetValue(slurm) ? new SlurmOptions([.. OwnCommand(), TaskName], passed)
                    : passed.Length == 0 ? null : throw new InvalidInputException("--sbatch needs --slurm."),
            };
            return Summarise(
                Batch.Run(words.GetRequiredValue(terminal.ModelFile), words.GetRequiredValue(rows), words.GetRequiredValue(folder), options, progress, terminal.Cancellation),
                options.Fee);
        });

        var work = new Argument<string>("WORK");
        Command task = terminal.Define(TaskName, "Run one task of a Slurm array.", "work.json", [work], (words, _) =>
        {
            Batch.RunTask(words.GetRequiredValue(work), terminal.Cancellation);
            var summary = new Summary();
            summary.Line("Task", "finished");
            return summary;
        });
        task.Hidden = true;
        return [batch, task];
    }

    private static string[] OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(BatchCommands).Assembly.Location]
        : [Environment.ProcessPath!];

    private static Summary Summarise(BatchResult result, bool fee)
    {
        BatchRow[] failed = [.. result.Rows.Where(row => row.Value is null)];
        var summary = new Summary { Complete = failed.Length == 0 };
        summary.Fields["value"] = result.Total?.Value;
        summary.Fields["standard_error"] = result.Total?.StandardError;
        summary.Fields["rows"] = result.Rows.Count;
        summary.Fields["reused"] = result.Reused;
        summary.Fields["failed"] = new JsonArray([.. failed.Select(row => new JsonObject { ["id"] = row.Id, ["message"] = row.Message })]);
        summary.Fields["file"] = result.File;
        summary.Fields["seconds"] = Math.Round(result.Seconds, 3);
        summary.Line(fee ? "Mean fee" : "Total", result.Total is { } total ? fee ? Summaries.FormatFee(total) : Summaries.Format(total) : "none");
        summary.Line("Rows", $"{result.Rows.Count:N0}, of which {result.Reused:N0} were finished before and {failed.Length:N0} failed");
        foreach (BatchRow row in failed.Take(MostFailuresShown))
            summary.Line("Failed", $"{row.Id}: {row.Message}");
        summary.Line("Results", result.File);
        summary.Line("Time", $"{result.Seconds:F1} s");
        return summary;
    }
}
