using System.ComponentModel;
using System.Diagnostics;

namespace DeepLsmc.Batches;

/// <summary>What one of Slurm's programs printed, and whether it ended well.</summary>
internal sealed record SlurmReply(bool Succeeded, string Output, string Errors)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}

/// <summary>Runs Slurm's programs out of the reach of Ctrl+C and other signals, and pauses between them.</summary>
internal sealed record SlurmClient
{
    /// <summary>The exit code of a program that does not exist.</summary>
    public const int NotFound = 127;

    // A terminal signals its whole process group, and sbatch must live to say what it submitted. A signal that is
    // ignored stays so through exec. The command arrives as arguments, so nothing in it is expanded.
    private const string Shield = "trap '' INT HUP TERM; exec \"$@\"";

    /// <summary>Holds the programs. When empty, they are looked for on the search path.</summary>
    public string Folder { get; init; } = "";

    /// <summary>How long a program may take to answer.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Lets time pass, or less of it if the token is cancelled.</summary>
    public Action<TimeSpan, CancellationToken> Pause { get; init; } = (time, token) => token.WaitHandle.WaitOne(time);

    public static InvalidInputException Missing(string program) =>
        new($"Slurm's {program} was not found. Run this on a node that can submit jobs, or run the batch locally.");

    /// <summary>The option that addresses a cluster; none for the local one.</summary>
    public static string[] On(string? cluster) => cluster is null ? [] : [$"--clusters={cluster}"];

    public Process Start(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo("/bin/sh", ["-c", Shield, "sh", Path.Combine(Folder, program), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // These variables are filters, which would hide the job. The tasks inherit sbatch's environment, so that stays whole.
        if (program != "sbatch")
        {
            foreach (string name in start.Environment.Keys.Where(IsFilter).ToList())
                start.Environment.Remove(name);
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw Missing(program);
        }
    }

    public SlurmReply Ask(string program, IEnumerable<string> arguments, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using Process process = Start(program, arguments);
        Task<string> output = process.StandardOutput.ReadToEndAsync(CancellationToken.None);
        Task<string> errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
        try
        {
            return Task.WhenAll(output, errors, process.WaitForExitAsync(CancellationToken.None)).Wait(Patience, cancellation)
                ? new SlurmReply(process.ExitCode == 0, output.Result, errors.Result.Trim())
                : new SlurmReply(false, "", $"{program} did not answer.");
        }
        finally
        {
            process.Kill(entireProcessTree: !process.HasExited);
        }
    }

    /// <summary>A line for each job that fits the options; null if Slurm does not say.</summary>
    public string[]? Queue(string? cluster, IEnumerable<string> options, CancellationToken cancellation)
    {
        SlurmReply reply = Ask("squeue", [.. On(cluster), "--noheader", "--all", .. options], cancellation);
        if (reply.Succeeded)
            return [.. reply.Lines.Where(line => !line.StartsWith("CLUSTER:", StringComparison.Ordinal))];

        // Slurm forgets a job some minutes after its end.
        return reply.Errors.Contains("Invalid job id", StringComparison.Ordinal) ? [] : null;
    }

    private static bool IsFilter(string variable) =>
        variable.StartsWith("SCANCEL_", StringComparison.Ordinal) || variable.StartsWith("SQUEUE_", StringComparison.Ordinal);
}
