namespace DeepLsmc.Batches;

/// <summary>The files that other machines are to write. Each is reported once, when it can be read here.</summary>
internal sealed class AwaitedRows(string folder, IEnumerable<string> names, Action report)
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(1);

    private readonly HashSet<string> unseen = [.. names];

    public void Look()
    {
        try
        {
            // NFS remembers that a name was not found, so only names that the folder lists are asked for.
            foreach (string path in Directory.GetFiles(Path.Combine(folder, BatchJob.RowsFolder)))
            {
                string name = Path.GetFileName(path);
                if (unseen.Contains(name) && BatchJob.Read(folder, name) is not null && unseen.Remove(name))
                    report();
            }
        }
        catch (IOException)
        {
            // A file server's passing fault must not end the job. The next look tries again.
        }
    }

    /// <summary>Looks until all are seen, or the time is over.</summary>
    public void Wait(TimeSpan most, SlurmClient client, CancellationToken cancellation)
    {
        Look();
        for (TimeSpan waited = TimeSpan.Zero; unseen.Count > 0 && waited < most; waited += BetweenLooks)
        {
            client.Pause(BetweenLooks, cancellation);
            cancellation.ThrowIfCancellationRequested();
            Look();
        }
    }
}
