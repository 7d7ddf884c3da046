using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Batches;

/// <summary>Reads how many tasks a cluster takes in one array. A limit that cannot be read is left to sbatch.</summary>
internal sealed partial class SlurmLimits(SlurmClient client, SbatchRequest request, CancellationToken cancellation)
{
    [GeneratedRegex(@"^MaxArraySize\s*=\s*([0-9]+)", RegexOptions.Multiline)]
    private static partial Regex ArraySize { get; }

    [GeneratedRegex(@"^SchedulerParameters\s*=.*\bmax_array_tasks=([0-9]+)", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex ArrayTasks { get; }

    [GeneratedRegex(@"^AccountingStorageEnforce\s*=(?!.*\b(limits|safe|all)\b)", RegexOptions.Multiline)]
    private static partial Regex LimitsUnenforced { get; }

    [GeneratedRegex(@"^ClusterName\s*=\s*(\S+)", RegexOptions.Multiline)]
    private static partial Regex ClusterName { get; }

    [GeneratedRegex("(Max|Grp)Submit|job submit limit|job array specification|MaxJobCount|temporarily (unable|unavailable)")]
    private static partial Regex LimitRefusal { get; }

    /// <summary>Whether a smaller array may escape what sbatch complains of.</summary>
    public static bool MayBeToBlame(string complaint) => LimitRefusal.IsMatch(complaint);

    /// <summary>At least one: where there is no room, sbatch says why.</summary>
    public int Fit(int tasks) => Math.Max(1, request.Clusters.SelectMany(Of).Append(tasks).Min() ?? tasks);

    private static int? Number(string? text) => int.TryParse(text, CultureInfo.InvariantCulture, out int value) ? value : null;

    private int?[] Of(string? cluster)
    {
        string config = client.Ask("scontrol", [.. SlurmClient.On(cluster), "show", "config"], cancellation).Output;
        int? size = Number(ArraySize.Match(config).Groups[1].Value);
        if (size == 0)
            throw new InvalidInputException("The cluster takes no job arrays: its MaxArraySize is 0. Run without --slurm.");
        int? room = LimitsUnenforced.IsMatch(config) ? null : RoomInQueue(cluster, ClusterName.Match(config).Groups[1].Value);
        return [size, Number(ArrayTasks.Match(config).Groups[1].Value), room];
    }

    /// <summary>MaxSubmitJobs, less the jobs that count against it. The QOS's limit overrides the association's.</summary>
    private int? RoomInQueue(string? cluster, string clusterName)
    {
        if (FindAssociation(clusterName) is not { } association)
            return null;
        string qos = request.Qos ?? association.DefaultQos;
        string[] ofQos = Table("qos", $"name={qos}", "format=MaxSubmitJobsPerUser").FirstOrDefault([""]);
        return Number(ofQos[0]) is { } limit
            ? limit - Queued(cluster, $"--qos={qos}")
            : association.MaxSubmitJobs is { } own ? own - Queued(cluster, $"--account={association.Account}") : null;
    }

    private Association? FindAssociation(string clusterName)
    {
        string user = Environment.UserName;
        string[] here = clusterName == "" ? [] : [$"cluster={clusterName}"];
        string? account = request.Account
            ?? Table(["user", $"name={user}", .. here, "format=DefaultAccount"]).FirstOrDefault()?[0];
        return Table(["assoc", $"user={user}", .. here, "format=Account,Partition,MaxSubmitJobs,DefaultQOS,QOS"])
            .Where(fields => fields.Length == 5)
            .Select(Association.Parse)
            .Where(found => found.Account.Equals(account, StringComparison.OrdinalIgnoreCase))
            .Where(found => found.Partition == "" || found.Partition == request.Partition)
            .MaxBy(found => found.Partition.Length);
    }

    // Each task of an array counts as a job.
    private int Queued(string? cluster, string filter) =>
        client.Queue(cluster, ["--me", "--array", filter, "--format=%i"], cancellation)?.Length ?? 0;

    private IEnumerable<string[]> Table(params string[] query)
    {
        SlurmReply reply = client.Ask("sacctmgr", ["--noheader", "--parsable2", "show", .. query], cancellation);
        return reply.Succeeded ? reply.Lines.Select(line => line.Split('|')) : [];
    }

    /// <summary>A user's terms under one account: on one partition, or on any if that is empty.</summary>
    private sealed record Association(string Account, string Partition, int? MaxSubmitJobs, string DefaultQos)
    {
        public static Association Parse(string[] fields)
        {
            string allowed = fields[4];
            string implied = allowed == "" || allowed.Contains(',') ? "normal" : allowed;
            return new Association(fields[0], fields[1], Number(fields[2]), fields[3] == "" ? implied : fields[3]);
        }
    }
}
