using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Batches;

/// <summary>How to run a batch as a Slurm job array. The nodes must see the same files at the same paths.</summary>
/// <param name="TaskCommand">A program and its arguments. It gets one more, which it passes to <see cref="Batch.RunTask"/>.</param>
/// <param name="SbatchOptions">Each is one argument of <c>sbatch</c>, such as <c>--partition=main</c>. No shell sees them.</param>
public sealed record SlurmOptions(IReadOnlyList<string> TaskCommand, IReadOnlyList<string> SbatchOptions);

/// <summary>The rows that an array is to run, with the names of their files.</summary>
internal sealed record SlurmWork(BatchJob Job, string[] Names, int? Threads, int Tasks = 1);

/// <summary>Submits rows as a job array, and waits for it. Task i takes the rows i, i + tasks, and so on.</summary>
internal static partial class SlurmArray
{
    public const string Folder = "slurm";

    private const int MostTasks = 1000;

    // The script is constant. The command reaches it as arguments, so nothing in that is ever expanded.
    private static ReadOnlySpan<byte> Script => "#!/bin/sh\nexec \"$@\"\n"u8;

    public static void Submit(SlurmWork work, string folder, SlurmOptions options, Action report, CancellationToken cancellation)
    {
        if (options.SbatchOptions.FirstOrDefault(option => !option.StartsWith('-') || Reserved.IsMatch(option)) is { } stray)
        {
            throw new InvalidInputException(
                $"The sbatch option '{TextFile.Printable(stray)}' cannot be used. Write each as --name=value; the array, the script and the folder are the batch's own.");
        }

        Match limit = ArrayLimit.Match(Output("scontrol", "show", "config"));
        work = work with
        {
            Job = work.Job with { ModelPath = Path.GetFullPath(work.Job.ModelPath) },
            Tasks = Math.Clamp(limit.Success ? int.Parse(limit.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : MostTasks, 1, Math.Min(MostTasks, work.Names.Length)),
        };
        string home = Path.GetFullPath(Path.Combine(folder, Folder)), script = Path.Combine(home, "task.sh"), workFile = Path.Combine(home, $"work-{Guid.NewGuid():N}.json");
        WholeFile.Guard(folder, () =>
        {
            Directory.CreateDirectory(home);
            WholeFile.Write(script, Script.ToArray());
            WholeFile.Write(workFile, JsonSerializer.SerializeToUtf8Bytes(work, BatchJob.Json));
        });
        try
        {
            // Slurm expands % in the whole path of a log, its folder included.
            string log = Path.Combine(home.Replace("%", "%%", StringComparison.Ordinal), "%A_%a.log");
            using Process sbatch = Start("sbatch", [
                "--job-name=deeplsmc", $"--output={log}", .. options.SbatchOptions, "--parsable", "--wait", $"--array=0-{work.Tasks - 1}",
                $"--chdir={home}", script, .. options.TaskCommand, workFile]);
            Wait(sbatch, [.. work.Names.Select(name => Path.Combine(folder, BatchJob.RowsFolder, name))], report, cancellation);
        }
        finally
        {
            File.Delete(workFile);
        }
    }

    public static void RunTask(string workFile, CancellationToken cancellation)
    {
        SlurmWork work = TextFile.Guard(workFile, "work file", 2047, () => JsonSerializer.Deserialize<SlurmWork>(File.ReadAllBytes(workFile), BatchJob.Json))!;
        int task = Variable("SLURM_ARRAY_TASK_ID") ?? throw new InvalidInputException("This command is for the tasks that `batch --slurm` starts.");
        string folder = Path.GetDirectoryName(Path.GetDirectoryName(workFile))!;
        for (int row = task; row < work.Names.Length; row += work.Tasks)
        {
            if (work.Job.Check(work.Job.Table.Rows[row]) != work.Names[row])
                throw new InvalidInputException("A file or the program changed after the batch was submitted. Run the batch again.");
            if (BatchJob.Read(folder, work.Names[row]) is null)
                work.Job.Run(work.Job.Table.Rows[row], folder, work.Names[row], work.Threads ?? Variable("SLURM_CPUS_ON_NODE") ?? Environment.ProcessorCount, cancellation);
        }
    }

    private static void Wait(Process sbatch, List<string> awaited, Action report, CancellationToken cancellation)
    {
        Task<string> errors = sbatch.StandardError.ReadToEndAsync(CancellationToken.None);
        string job = sbatch.StandardOutput.ReadLine()?.Split(';')[0] ?? "";
        if (job == "" || !job.All(char.IsAsciiDigit))
            throw new InvalidInputException($"sbatch refused the job: {errors.GetAwaiter().GetResult().Trim()}");
        for (bool ended = false; !ended;)
        {
            ended = sbatch.WaitForExit(1000);
            if (cancellation.IsCancellationRequested)
            {
                Output("scancel", job);
                cancellation.ThrowIfCancellationRequested();
            }

            for (int done = awaited.RemoveAll(File.Exists); done > 0; done--)
                report();
        }
    }

    private static int? Variable(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int value) ? value : null;

    private static string Output(string program, params string[] arguments)
    {
        using Process process = Start(program, arguments);
        process.BeginErrorReadLine();
        return process.StandardOutput.ReadToEnd();
    }

    private static Process Start(string program, string[] arguments)
    {
        try
        {
            return Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        }
        catch (Win32Exception)
        {
            throw new InvalidInputException($"Slurm's {program} was not found. Run this on a node that can submit jobs, or run the batch locally.");
        }
    }

    [GeneratedRegex(@"^MaxArraySize\s*=\s*([0-9]{1,8})", RegexOptions.Multiline)]
    private static partial Regex ArrayLimit { get; }

    [GeneratedRegex(@"^(--(array|wrap|chdir|test-only|quiet)\b|-[aDQ]|--?$)")]
    private static partial Regex Reserved { get; }
}
