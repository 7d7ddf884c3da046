using System.CommandLine;
using DeepLsmc.Batches;
using DeepLsmc.Reports;

namespace DeepLsmc.Cli.Commands;

internal static class BatchCommands
{
    private const string TaskName = "batch-task";

    public static Command[] All(Terminal terminal)
    {
        var rows = new Argument<string>("ROWS") { Description = "CSV, xlsx or Parquet: a column per model key, id and weight." };
        var sheet = new Option<string>("--sheet") { Description = "The sheet that holds the rows.", HelpName = "NAME" };
        var folder = new Option<string>("--out") { Description = "The folder for the results.", HelpName = "DIR", Required = true };
        var fee = new Option<bool>("--fee") { Description = "Solve for each row's fee, and not its price." };
        var slurm = new Option<bool>("--slurm") { Description = "Run the rows as a Slurm job array." };
        var sbatch = new Option<string[]>("--sbatch") { Description = "As in --sbatch=--time=10. May be repeated.", HelpName = "OPTION" };
        Symbol[] symbols =
        [
            terminal.ModelFile, rows, sheet, folder, fee, slurm, sbatch,
            terminal.Overrides, terminal.ReportFile, terminal.Threads,
        ];
        Command batch = terminal.Define("batch", "Run a model once for each row of a table.", "put.toml rows.csv --out results", symbols, (words, progress) =>
        {
            string[] passed = words.GetValue(sbatch) ?? [];
            var options = new BatchOptions
            {
                Fee = words.GetValue(fee),
                Sheet = words.GetValue(sheet),
                Overrides = words.GetValue(terminal.Overrides) ?? [],
                Threads = words.GetValue(terminal.Threads),
                Slurm = words.GetValue(slurm) ? new SlurmOptions([.. OwnCommand(), TaskName], passed)
                    : passed.Length == 0 ? null : throw new InvalidInputException("--sbatch needs --slurm."),
            };
            return Report.Of(
                Batch.Run(words.GetRequiredValue(terminal.ModelFile), words.GetRequiredValue(rows), words.GetRequiredValue(folder), options, progress, terminal.Cancellation));
        });

        var work = new Argument<string>("WORK");
        Command task = terminal.Define(TaskName, "Run one task of a Slurm array.", "work.json", [work], (words, _) =>
        {
            Batch.RunTask(words.GetRequiredValue(work), terminal.Cancellation);
            var report = new Report("Task");
            report.Line("Task", "finished");
            return report;
        });
        task.Hidden = true;
        return [batch, task];
    }

    private static string[] OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(BatchCommands).Assembly.Location]
        : [Environment.ProcessPath!];
}
