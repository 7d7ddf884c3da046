namespace DeepLsmc.Markets.Fitting;

/// <summary>How a market is fitted to quotes.</summary>
public sealed record FitOptions
{
    /// <summary>The keys to hold at the market's own values, such as <c>hurst</c>, <c>jumps.mean</c> or <c>jumps</c>.</summary>
    public IReadOnlyList<string> Fix { get; init => field = [.. value]; } = [];

    /// <summary>The most threads to use. The result does not depend on it.</summary>
    public int Threads { get; init => field = Require.Count(value, 1, 4096); } = Environment.ProcessorCount;
}
