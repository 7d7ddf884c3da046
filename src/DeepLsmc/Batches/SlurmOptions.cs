namespace DeepLsmc.Batches;

/// <summary>How to run a batch as a Slurm job array. The nodes must see the same files at the same paths.</summary>
/// <param name="TaskCommand">
/// A program and its arguments. It gets one more, which it passes to <see cref="Batch.RunTask"/>.
/// </param>
/// <param name="SbatchOptions">
/// Each is one argument of <c>sbatch</c>, such as <c>--partition=main</c>. No shell expands them.
/// </param>
public sealed record SlurmOptions(IReadOnlyList<string> TaskCommand, IReadOnlyList<string> SbatchOptions)
{
    /// <summary>The most tasks in the array, which share the rows. The cluster's limits hold too, as does one of 1,000.</summary>
    public int? MaxTasks { get; init => field = Require.Count(value, 1, int.MaxValue); }

    /// <summary>
    /// How long after the job's end a row's file may take to appear. When null, 90: NFS may hide a new file for a minute.
    /// </summary>
    public int? FileWaitSeconds { get; init => field = Require.Count(value, 0, int.MaxValue); }

    internal SlurmClient Client { get; init; } = new();
}
