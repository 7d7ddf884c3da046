using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using DeepLsmc.Books;
using DeepLsmc.Files;

namespace DeepLsmc.Batches;

/// <summary>The first line of an array's work file. A line for each share follows, so that a task parses only its own.</summary>
internal sealed record SlurmWork(BatchJob Job, int? Threads, int Tasks = 1);

/// <summary>Submits shares as a job array, and waits for it. Task i takes the shares i, i + tasks, and so on.</summary>
internal static partial class SlurmArray
{
    public const string Folder = "slurm";
    public const string Lost = $"Its task ended without a result; see the logs in {Folder}/. Run the batch again.";

    private const int MostTasks = 1000;
    private const int DefaultFileWaitSeconds = 90;

    // The script is constant. The command reaches it as arguments, so nothing in that is ever expanded.
    private static ReadOnlySpan<byte> Script => "#!/bin/sh\nexec \"$@\"\n"u8;

    /// <summary>Returns what to say of a row that has no result afterwards.</summary>
    public static string Submit(
        SlurmWork work, Share[] shares, string folder, SlurmOptions options, AwaitedRows rows, CancellationToken cancellation)
    {
        if (options.SbatchOptions.FirstOrDefault(option => !option.StartsWith('-') || Reserved.IsMatch(option)) is { } stray)
        {
            throw new InvalidInputException(
                $"The sbatch option '{TextFile.Printable(stray)}' cannot be used. Write each as --name=value; the array, the script and the folder are the batch's own.");
        }

        var limits = new SlurmLimits(options.Client, new SbatchRequest(options.SbatchOptions), cancellation);
        int wanted = Math.Min(shares.Length, Math.Min(options.MaxTasks ?? MostTasks, MostTasks));
        work = work with
        {
            Job = work.Job with { ModelPath = Path.GetFullPath(work.Job.ModelPath), Table = work.Job.Table with { Rows = [] } },
            Tasks = limits.Fit(wanted),
        };
        string home = Path.GetFullPath(Path.Combine(folder, Folder));
        string script = Path.Combine(home, "task.sh");
        string workFile = Path.Combine(home, $"work-{Guid.NewGuid():N}.json");
        Destination.Check(
            script, "script of a batch", file => TextFile.Head(file, Script.Length + 1).AsSpan().SequenceEqual(Script));
        cancellation.ThrowIfCancellationRequested();
        WholeFile.Guard(folder, () =>
        {
            Directory.CreateDirectory(home);
            WholeFile.Write(script, Script.ToArray());
            WholeFile.Write(workFile, stream =>
            {
                foreach (object line in shares.Prepend<object>(work))
                    stream.Write([.. JsonSerializer.SerializeToUtf8Bytes(line, BatchJob.Json), (byte)'\n']);
            });
        });

        // Slurm expands % in the whole path of a log, its folder included.
        string log = Path.Combine(home.Replace("%", "%%", StringComparison.Ordinal), "%A_%a.log");
        string[] arguments = [
            "--job-name=deeplsmc", $"--output={log}", .. options.SbatchOptions, "--parsable", "--wait",
            $"--array=0-{work.Tasks - 1}", $"--chdir={home}", script, .. options.TaskCommand, workFile];
        using var submission = new SlurmSubmission(options, arguments, workFile, work.Tasks);
        SlurmJob? unfinished = submission.Wait(rows.Look, cancellation);
        rows.Wait(TimeSpan.FromSeconds(options.FileWaitSeconds ?? DefaultFileWaitSeconds), options.Client, cancellation);
        return unfinished is null
            ? Lost
            : $"It is without a result, and squeue does not say whether job {unfinished.Id} has ended. "
                + $"Run the batch again once it has, or cancel it with: {unfinished.CancelCommand}";
    }

    public static void RunTask(string workFile, CancellationToken cancellation)
    {
        int task = Variable("SLURM_ARRAY_TASK_ID") ?? throw new InvalidInputException("This command is for the tasks that `batch --slurm` starts.");
        (SlurmWork work, Share[] shares) = TextFile.Guard(workFile, "work file", 1 << 14, () => ReadWork(workFile, task));
        string folder = Path.GetDirectoryName(Path.GetDirectoryName(workFile))!;
        string name = $"{Path.GetFileNameWithoutExtension(workFile)}-{task}";
        ProgressStore store = WholeFile.Guard(folder, () => new ProgressStore(folder, name));
        int threads = work.Threads ?? Variable("SLURM_CPUS_ON_NODE") ?? Environment.ProcessorCount;
        var runner = new ShareRunner(work.Job, threads, cancellation);
        foreach (Share share in shares.Where(share => !store.Has(share.Name)))
        {
            // The run checks the memory, so that a row that is too large fails alone.
            if (!runner.IsCurrent(share))
                throw new InvalidInputException("A file or the program changed after the batch was submitted. Run the batch again.");
            BookValues values = runner.Run(share);
            WholeFile.Guard(folder, () => store.Append(share, values));
        }
    }

    private static (SlurmWork Work, Share[] Shares) ReadWork(string workFile, int task)
    {
        SlurmWork work = JsonSerializer.Deserialize<SlurmWork>(File.ReadLines(workFile).First(), BatchJob.Json)!;
        IEnumerable<string> own = File.ReadLines(workFile).Skip(1).Where((_, share) => share % work.Tasks == task);
        return (work, [.. own.Select(line => JsonSerializer.Deserialize<Share>(line, BatchJob.Json)!)]);
    }

    private static int? Variable(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int value) ? value : null;

    [GeneratedRegex(@"^(--(array|wrap|chdir|test-only|quiet)\b|-[aDQ]|--?$)")]
    private static partial Regex Reserved { get; }
}
