namespace DeepLsmc.Batches;

/// <summary>The shares that other machines are to write. Each is reported once, when it can be read here.</summary>
internal sealed class AwaitedRows(ProgressStore store, IEnumerable<Share> shares, Action<Share> report)
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(1);

    private readonly List<Share> unseen = [.. shares];

    public void Look()
    {
        try
        {
            store.Refresh();
        }
        catch (IOException)
        {
            // A file server's passing fault must not end the job. The next look tries again.
        }

        unseen.FindAll(share => store.Has(share.Name)).ForEach(report);
        unseen.RemoveAll(share => store.Has(share.Name));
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
