using System.Diagnostics;
using DeepLsmc.Batches;

namespace DeepLsmc.Tests.Batches;

/// <summary>Scripts for Slurm's programs, and a batch of five rows. A job is queued while the file "queued" exists.</summary>
internal sealed class MockSlurm : IDisposable
{
    /// <summary>Submits job 77 on the cluster "far", and waits as sbatch does.</summary>
    public const string Submit = "touch queued; echo '77;far'; exec sleep 60";

    private static readonly string Put = Make.ModelPath("put");
    private static readonly string Cli = Path.Combine(AppContext.BaseDirectory, "DeepLsmc.Cli");
    private static readonly string[] Small = ["simulation={training_paths=512, test_paths=512}", "contract.dates=[0.5, 1]"];

    private readonly TemporaryFolder folder = new();

    public MockSlurm()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Slurm runs on Linux.");
        File.WriteAllText(this["rows.csv"], "contract.strike\n36\n38\n40\n42\n44\n");
        Program("sbatch", "echo 77");
        Program("scancel", "rm -f queued");
        Program("squeue", "echo 'CLUSTER: far'; if [ -e queued ]; then echo PENDING; fi");
        Program("scontrol", "echo 'MaxArraySize = 1001'");
        Program("sacctmgr", "exit 1");
        Options = new SlurmOptions([Cli, "batch-task"], [])
        {
            Client = new SlurmClient { Folder = this[""], Pause = (time, _) => OnPause(Waited += time) },
        };
    }

    public SlurmOptions Options { get; set; }

    /// <summary>The sum of the pauses, which take no real time.</summary>
    public TimeSpan Waited { get; private set; }

    public Action<TimeSpan> OnPause { get; set; } = _ => { };

    public bool Queued => File.Exists(this["queued"]);

    public bool HasWorkFile => Directory.Exists(this["out/slurm"]) && Directory.GetFiles(this["out/slurm"], "work-*").Length > 0;

    public string this[string name] => folder[name];

    public void Dispose() => folder.Dispose();

    public void Program(string name, string body)
    {
        File.WriteAllText(this[name], $"#!/bin/sh\ncd \"${{0%/*}}\"\necho \"$*\" >> {name}.calls\n{body}\n");
        if (OperatingSystem.IsLinux())
            File.SetUnixFileMode(this[name], UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    public string[] Calls(string name) => File.Exists(this[$"{name}.calls"]) ? File.ReadAllLines(this[$"{name}.calls"]) : [];

    public BatchResult Run(CancellationToken cancellation = default)
    {
        var options = new BatchOptions { Overrides = Small, Slurm = Options };
        return Batch.Run(Put, this["rows.csv"], this["out"], options, null, cancellation);
    }

    /// <summary>Runs the rows here, and returns the action that shows their files to the batch on Slurm.</summary>
    public Action Prepare(out BatchResult local)
    {
        local = Batch.Run(Put, this["rows.csv"], this["local"], new BatchOptions { Overrides = Small });
        return () => Array.ForEach(
            Directory.GetFiles(this["local/rows"]), file => File.Move(file, this[$"out/rows/{Path.GetFileName(file)}"]));
    }

    /// <summary>Cancels the batch as soon as a script has made a file.</summary>
    public void InterruptAt(string file)
    {
        using var interrupt = new CancellationTokenSource();
        Task<BatchResult> run = Task.Factory.StartNew(() => Run(interrupt.Token), TaskCreationOptions.LongRunning);
        SpinWait.SpinUntil(() => File.Exists(this[file]) || run.IsCompleted);
        interrupt.Cancel();
        run.GetAwaiter().GetResult();
    }

    /// <summary>Runs the real program in a process group of its own, which a script may interrupt as a terminal does.</summary>
    public (int Code, string Error) RunProgram(params string[] flags)
    {
        string[] batch = [Cli, "batch", Put, this["rows.csv"], "--out", this["out"], .. Small.Select(key => $"--set={key}")];
        var start = new ProcessStartInfo("setsid", ["--wait", "env", "--default-signal", .. batch, .. flags])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["PATH"] = $"{this[""]}:{start.Environment["PATH"]}";
        start.Environment["SCANCEL_PARTITION"] = "another";
        using Process process = Process.Start(start);
        process.BeginOutputReadLine();
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, error);
    }
}
