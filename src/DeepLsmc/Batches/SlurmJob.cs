using System.Text.RegularExpressions;

namespace DeepLsmc.Batches;

/// <summary>A submitted array. Each cluster numbers its own jobs, so the id alone may be another job's.</summary>
/// <param name="Id">The array's.</param>
/// <param name="Cluster">Null for the local one.</param>
internal sealed partial record SlurmJob(string Id, string? Cluster)
{
    private const int Attempts = 3;

    private static readonly TimeSpan BetweenAttempts = TimeSpan.FromSeconds(2);

    // Slurm's manual asks that squeue be called sparingly.
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(10);

    public string CancelCommand => string.Join(' ', ["scancel", .. SlurmClient.On(Cluster), Id]);

    [GeneratedRegex(@"^([0-9]+)(?:;([\w.-]+))?$")]
    private static partial Regex Parsable { get; }

    /// <summary>Reads <c>id</c> or <c>id;cluster</c>. Null for any other line, such as a site's greeting.</summary>
    public static SlurmJob? Parse(string line) => Parsable.Match(line.Trim()) is { Success: true } match
        ? new SlurmJob(match.Groups[1].Value, match.Groups[2].Success ? match.Groups[2].Value : null)
        : null;

    /// <summary>The user's jobs on a cluster that work in a folder.</summary>
    public static IEnumerable<SlurmJob> In(string folder, string? cluster, SlurmClient client) =>
        (client.Queue(cluster, ["--me", "--format=%F %Z"], CancellationToken.None) ?? [])
            .Select(line => line.Split(' ', 2))
            .Where(fields => fields.Length == 2 && fields[1] == folder)
            .Select(fields => new SlurmJob(fields[0], cluster))
            .Distinct();

    /// <summary>Returns null once no task can run any more, or else what went wrong.</summary>
    public string? Cancel(SlurmClient client)
    {
        for (int attempt = 1; ; attempt++)
        {
            SlurmReply reply = client.Ask("scancel", [.. SlurmClient.On(Cluster), Id], CancellationToken.None);

            // scancel may report success and leave tasks, or failure for a job that has just ended. The queue decides.
            string[]? states = States(client, CancellationToken.None);
            if (states?.All(state => state is "COMPLETING" or "CANCELLED") ?? reply.Succeeded)
                return null;

            // If neither answers, the controller is out of reach, and both have already tried several times.
            if (states is null || attempt == Attempts)
                return reply.Errors == "" ? "it is still in the queue" : reply.Errors;
            client.Pause(BetweenAttempts, CancellationToken.None);
        }
    }

    /// <summary>Waits until the job has left the queue. False if Slurm does not say whether it has.</summary>
    public bool Follow(SlurmClient client, Action look, CancellationToken cancellation)
    {
        for (int failures = 0; failures < Attempts;)
        {
            string[]? states = States(client, cancellation);
            if (states is [])
                return true;
            failures = states is null ? failures + 1 : 0;
            look();
            client.Pause(states is null ? BetweenAttempts : BetweenLooks, cancellation);
        }

        return false;
    }

    private string[]? States(SlurmClient client, CancellationToken cancellation) =>
        client.Queue(Cluster, [$"--jobs={Id}", "--format=%T"], cancellation);
}
