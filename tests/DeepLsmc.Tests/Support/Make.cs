using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Support;

internal static class Make
{
    public static readonly Workers Workers = new(2);

    public static readonly NetworkEstimator SmallNetwork = new() { HiddenLayers = [24, 24], BatchSize = 1024, FirstEpochs = 100 };

    public static LsmcOptions Options(int training = 16384, int test = 32768, Estimator estimator = null, long seed = 7) => new()
    {
        Estimator = estimator ?? new SplineEstimator(),
        Simulation = new SimulationOptions { TrainingPaths = training, TestPaths = test, Seed = seed },
    };

    public static Rows Rows(int count, Func<int, int, double> value)
    {
        var rows = new Rows(count);
        for (int row = 0; row < count; row++)
        {
            for (int path = 0; path < DeepLsmc.Numerics.Rows.Width; path++)
                rows[row][path] = (float)value(row, path);
        }

        return rows;
    }

    public static Rows RandomRows(int count, int seed)
    {
        var random = new Random(seed);
        return Rows(count, (_, _) => (2 * random.NextDouble()) - 1);
    }

    public static string ModelPath(string name) => Path.Combine(AppContext.BaseDirectory, "models", $"{name}.toml");
}

internal sealed class TemporaryFolder : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("deeplsmc-test-");

    public string this[string name] => Path.Combine(root.FullName, name);

    public void Dispose() => root.Delete(recursive: true);
}

/// <summary>Unlike <see cref="Progress{T}"/>, calls back at once.</summary>
internal sealed class Callback<T>(Action<T> action) : IProgress<T>
{
    public void Report(T value) => action(value);
}
