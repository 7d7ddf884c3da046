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
        var greeks = new Option<bool>("--greeks") { Description = "Add delta, gamma, vega and rho." };
        var formats = new Option<ResultsFormat[]>("--format")
        {
            Description = "Write this too. May be repeated.",
            HelpName = "xlsx|parquet",
        };
        var slurm = new Option<bool>("--slurm") { Description = "Run the rows as a Slurm job array." };
        var sbatch = new Option<string[]>("--sbatch") { Description = "As in --sbatch=--time=10. May be repeated.", HelpName = "OPTION" };
        Option<int?> maxTasks = SlurmCount("--max-tasks", "The most tasks in the Slurm array.", "N", 1, slurm);
        Option<int?> fileWait = SlurmCount("--file-wait", "Wait for Slurm's late files. Default: 90.", "SECONDS", 0, slurm);
        Symbol[] symbols =
        [
            terminal.ModelFile, rows, sheet, folder, fee, terminal.SolveFor, terminal.Target, greeks, formats, slurm, sbatch,
            maxTasks, fileWait, terminal.Overrides, terminal.ReportFile, terminal.Threads,
        ];
        Command batch = terminal.Define("batch", "Run a model once for each row of a table.", "put.toml rows.csv --out results", symbols, (words, progress) =>
        {
            string[] passed = words.GetValue(sbatch) ?? [];
            var options = new BatchOptions
            {
                Fee = words.GetValue(fee),
                For = words.GetValue(terminal.SolveFor),
                Target = words.GetValue(terminal.Target),
                Greeks = words.GetValue(greeks),
                Formats = words.GetValue(formats) ?? [],
                Sheet = words.GetValue(sheet),
                Overrides = words.GetValue(terminal.Overrides) ?? [],
                Threads = words.GetValue(terminal.Threads),
                Slurm = words.GetValue(slurm)
                    ? new SlurmOptions([.. OwnCommand(), TaskName], passed)
                    {
                        MaxTasks = words.GetValue(maxTasks),
                        FileWaitSeconds = words.GetValue(fileWait),
                    }
                    : passed.Length == 0 ? null : throw new InvalidInputException("--sbatch needs --slurm."),
            };

            // A job on a cluster would outlive this process.
            using Termination? guard = options.Slurm is null ? null : new Termination(terminal.Cancellation);
            return Report.Of(Batch.Run(
                words.GetRequiredValue(terminal.ModelFile), words.GetRequiredValue(rows), words.GetRequiredValue(folder),
                options, progress, guard?.Cancellation ?? terminal.Cancellation));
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

    /// <summary>A whole number that has a meaning only with <paramref name="slurm"/>.</summary>
    private static Option<int?> SlurmCount(string name, string description, string unit, int least, Option<bool> slurm)
    {
        var flag = new Option<int?>(name) { Description = description, HelpName = unit };
        flag.Validators.Add(given =>
        {
            if (given.GetResult(slurm) is not { Implicit: false })
                given.AddError($"{name} needs --slurm.");
            else if (given.Tokens is [var token] && int.TryParse(token.Value, out int value) && value < least)
                given.AddError($"{name} must be at least {least}, but is {value}.");
        });
        return flag;
    }

    private static string[] OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(BatchCommands).Assembly.Location]
        : [Environment.ProcessPath!];
}
