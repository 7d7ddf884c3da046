using System.Diagnostics;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Storage;

namespace DeepLsmc.Solvers;

/// <summary>How far one stage of a valuation has come.</summary>
/// <param name="Stage">What is being done, in words.</param>
/// <param name="Done">Units of work finished.</param>
/// <param name="Total">Units of work in the stage.</param>
public readonly record struct ProgressReport(string Stage, int Done, int Total);

/// <summary>The threads, the progress and the clocks of one call by a user.</summary>
internal sealed class Run(Workers workers, IProgress<ProgressReport>? progress)
{
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly OrderedDictionary<string, double> seconds = [];
    private readonly Lock gate = new();

    public Workers Workers => workers;

    /// <summary>Where networks train.</summary>
    public Device Device { get; init; }

    /// <summary>A training that is expected to take longer is refused.</summary>
    public double MaxHours { get; init; } = double.PositiveInfinity;

    /// <summary>Whether a control fit that has blown up ends the run. A pilot goes on, as nothing of it is reported.</summary>
    public bool StopsOnDivergence { get; init; }

    /// <summary>False for the check of a training that another machine will do. A training itself always checks.</summary>
    public bool ChecksMemory { get; set; } = true;

    /// <summary>Null unless the training is to survive its process.</summary>
    public Journal? Journal { get; set; }

    /// <summary>Follows the name of each stage.</summary>
    private string Suffix { get; init; } = "";

    /// <summary>For work on the side: the same threads and progress, with clocks of its own and no journal.</summary>
    public Run Aside(string suffix) => new(workers, progress) { Device = Device, Suffix = Suffix + suffix };

    public FitContext Context(int inputs, long seed) => new(inputs, seed, workers) { Device = Device };

    public double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public IReadOnlyDictionary<string, double> StageSeconds => new OrderedDictionary<string, double>(seconds);

    /// <summary>Starts a stage, and returns the action that reports one more unit of it. Any thread may call that.</summary>
    public Action Begin(string stage, int total)
    {
        int done = 0;
        stage += Suffix;
        progress?.Report(new ProgressReport(stage, 0, total));
        return () =>
        {
            lock (gate)
                progress?.Report(new ProgressReport(stage, ++done, total));
        };
    }

    /// <summary>Adds the time until the result is disposed to a named clock.</summary>
    public Clock Time(string name) => new(seconds, name);

    public T Time<T>(string name, Func<T> work)
    {
        using Clock clock = Time(name);
        return work();
    }

    internal readonly struct Clock(OrderedDictionary<string, double> seconds, string name) : IDisposable
    {
        private readonly long started = Stopwatch.GetTimestamp();

        public void Dispose() => seconds[name] = seconds.GetValueOrDefault(name) + Stopwatch.GetElapsedTime(started).TotalSeconds;
    }
}
