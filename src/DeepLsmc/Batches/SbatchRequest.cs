namespace DeepLsmc.Batches;

/// <summary>Where the user sends the job, as sbatch reads it: the last option wins, and then the environment.</summary>
internal sealed class SbatchRequest(IReadOnlyList<string> options)
{
    /// <summary>Those that sbatch may choose from. Null stands for the local one.</summary>
    public IReadOnlyList<string?> Clusters =>
        Value(["--clusters=", "--cluster=", "-M"], "SBATCH_CLUSTERS", "SLURM_CLUSTERS") is { } names
            ? [.. names.Split(',')]
            : [null];

    public string? Account => Value(["--account=", "-A"], "SBATCH_ACCOUNT");

    public string? Partition => Value(["--partition=", "-p"], "SBATCH_PARTITION");

    public string? Qos => Value(["--qos=", "-q"], "SBATCH_QOS");

    private string? Value(string[] prefixes, params string[] variables)
    {
        IEnumerable<string?> given =
            from option in options.Reverse()
            from prefix in prefixes
            where option.StartsWith(prefix, StringComparison.Ordinal)
            select option[prefix.Length..];
        IEnumerable<string?> inherited = variables.Select(Environment.GetEnvironmentVariable);
        return given.Concat(inherited).FirstOrDefault(value => !string.IsNullOrEmpty(value));
    }
}
