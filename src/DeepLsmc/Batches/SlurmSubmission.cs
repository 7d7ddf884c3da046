using System.Diagnostics;

namespace DeepLsmc.Batches;

/// <summary>One run of <c>sbatch --wait</c>, to the job's end. The work file goes only when no task can need it.</summary>
internal sealed class SlurmSubmission : IDisposable
{
    // A shell reports death by a signal as this, plus the signal's number.
    private const int Signalled = 128;

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(1);

    private readonly SlurmOptions options;
    private readonly string workFile;
    private readonly int tasks;
    private readonly Process sbatch;
    private readonly TaskCompletionSource<SlurmJob?> job = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task<string> errors;
    private readonly Task ended;

    public SlurmSubmission(SlurmOptions options, IEnumerable<string> arguments, string workFile, int tasks)
    {
        this.options = options;
        this.workFile = workFile;
        this.tasks = tasks;
        sbatch = options.Client.Start("sbatch", arguments);
        errors = sbatch.StandardError.ReadToEndAsync();
        ended = Task.WhenAll(ReadJob(), errors, sbatch.WaitForExitAsync());
    }

    private string Complaint => errors.IsCompletedSuccessfully ? errors.Result.Trim() : "";

    // A request that got no answer may have been taken all the same.
    private bool Refused =>
        ended.IsCompleted
        && job.Task.Result is null
        && sbatch.ExitCode is > 0 and < Signalled
        && !Complaint.Contains("timed out", StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns null when the job has ended, or else the job, of which Slurm no longer answers.</summary>
    public SlurmJob? Wait(Action look, CancellationToken cancellation)
    {
        try
        {
            while (!ended.Wait(BetweenLooks, cancellation))
                look();

            // sbatch fails alike when a task has failed, and when it has lost sight of tasks that go on.
            if (job.Task.Result is { } followed && sbatch.ExitCode != 0 && !followed.Follow(options.Client, look, cancellation))
                return followed;
        }
        catch (Exception cause)
        {
            Withdraw(cause);
            throw;
        }

        if (job.Task.Result is null)
        {
            InvalidInputException failure = Failure();
            Withdraw(failure);
            throw failure;
        }

        File.Delete(workFile);
        return null;
    }

    public void Dispose()
    {
        Stop();
        sbatch.Dispose();
    }

    private void Stop() => sbatch.Kill(entireProcessTree: !sbatch.HasExited);

    private async Task ReadJob()
    {
        while (await sbatch.StandardOutput.ReadLineAsync().ConfigureAwait(false) is { } line)
        {
            if (SlurmJob.Parse(line) is { } named)
                job.TrySetResult(named);
        }

        job.TrySetResult(null);
    }

    private InvalidInputException Failure()
    {
        if (!Refused)
            return new InvalidInputException($"sbatch ended without naming its job, which was cancelled. {Complaint}".TrimEnd());
        if (sbatch.ExitCode == SlurmClient.NotFound)
            return SlurmClient.Missing("sbatch");
        string advice = !SlurmLimits.MayBeToBlame(Complaint) ? ""
            : tasks == 1 ? "\nThe array had one task, so --max-tasks cannot help. Check the options, or wait for your other jobs."
            : $"\nThe array had {tasks} tasks. If the cluster allows fewer, set --max-tasks (SlurmOptions.MaxTasks in C#).";
        return new InvalidInputException($"sbatch refused the job: {Complaint}{advice}");
    }

    /// <summary>Cancels whatever was submitted, or else keeps the work file and says what to do.</summary>
    private void Withdraw(Exception cause)
    {
        // The request may be on its way, so sbatch gets the time to say what became of it.
        SlurmClient client = options.Client;
        SlurmJob? named = job.Task.Wait(client.Patience) ? job.Task.Result : null;
        bool refused = named is null && job.Task.IsCompleted && ended.Wait(client.Patience) && Refused;
        Stop();
        SlurmJob[] submitted = refused ? [] : named is null ? Search(cause) : [named];
        foreach (SlurmJob each in submitted)
        {
            if (each.Cancel(client) is { } fault)
            {
                string remedy = $"Its files are kept. To cancel it, run: {each.CancelCommand}";
                throw new InvalidOperationException($"Slurm job {each.Id} could not be cancelled: {fault}\n{remedy}", cause);
            }
        }

        // A job that was found by its folder may be an earlier one, with this one still on its way.
        if (refused || named is not null)
            File.Delete(workFile);
    }

    private SlurmJob[] Search(Exception cause)
    {
        string home = Path.GetDirectoryName(workFile)!;
        IReadOnlyList<string?> clusters = new SbatchRequest(options.SbatchOptions).Clusters;

        // A search of all clusters would give ids without their clusters.
        SlurmJob[] found = [.. clusters.Where(name => name != "all").SelectMany(name => SlurmJob.In(home, name, options.Client))];
        if (found.Length > 0)
            return found;
        string[] where = SlurmClient.On(clusters is [null] ? null : string.Join(',', clusters));
        throw new InvalidOperationException(
            $"sbatch did not say whether it submitted the job, so its files are kept. {Complaint}".TrimEnd()
            + $"\nRun: {string.Join(' ', ["squeue", .. where])} --me --format='%F %Z'"
            + $"\nIf that lists a job in {home}, cancel it with scancel.",
            cause);
    }
}
