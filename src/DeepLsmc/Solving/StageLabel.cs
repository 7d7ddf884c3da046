using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>Lets a driver that runs many valuations say which one the progress belongs to.</summary>
internal sealed class StageLabel(IProgress<ProgressReport>? inner) : IProgress<ProgressReport>
{
    /// <summary>Follows the name of each stage.</summary>
    public string Suffix { get; set; } = "";

    public void Report(ProgressReport value) => inner?.Report(value with { Stage = value.Stage + Suffix });
}
