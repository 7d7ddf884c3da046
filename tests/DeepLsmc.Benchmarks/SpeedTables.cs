using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using DeepLsmc.ModelFiles;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

internal static class SpeedTables
{
    public const string ChildWord = "--measure";

    private const string Spline = "estimator.type=spline";

    public static Table Machine()
    {
        string name = File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(": ")[1] : null;
        var table = new Table("Processor", "Cores", "AVX-512", "System", "Runtime");
        table.Add(name ?? $"{RuntimeInformation.ProcessArchitecture}", Environment.ProcessorCount, Vector512.IsHardwareAccelerated ? "yes" : "no", RuntimeInformation.OSDescription, RuntimeInformation.FrameworkDescription);
        return table;
    }

    public static Table Put() => Compare(4.47781, 0.002, Ours("put", 2048, 2048), [
        ("QuantLib, degree 2", Peers.QuantLib("put", 2, 40_000, 4)), ("QuantLib, degree 4", Peers.QuantLib("put", 4, 40_000, 4)),
        ("QLNet, degree 2", Peers.QLNetPut(2, 40_000, 4)), ("QLNet, degree 4", Peers.QLNetPut(4, 40_000, 4))]);

    public static Table MaxCall() => Compare(26.16, 0.03, Ours("max-call", 32_768, 32_768), [
        ("QuantLib, degree 2", Peers.QuantLib("max-call", 2, 80_000, 3)), ("QuantLib, degree 3", Peers.QuantLib("max-call", 3, 80_000, 3))]);

    public static Table Recipe()
    {
        var table = new Table("", "Fee, %", "Trainings", "Seconds", "Ratio");
        string[] smaller = ["contract.dates_per_year=2", "simulation={training_paths=32768, test_paths=32768}"];
        FeeResult ours = Fee("variable-annuity", smaller);
        FeeResult paper = Fee("variable-annuity", [.. smaller, "solver={martingale=false, retrain='always', tolerance=1e-4}"]);
        foreach ((string name, FeeResult fee) in ((string, FeeResult)[])[("Defaults", ours), ("The paper's recipe", paper)])
            table.Add(name, Show(fee, 4, 0.01), fee.Trainings, $"{fee.Seconds:F0}", $"{fee.Seconds / ours.Seconds:F1}");
        return table;
    }

    /// <summary>Each row runs in a process of its own, for its peak memory.</summary>
    public static Table Scaling()
    {
        var table = new Table("Training paths", "Test paths", "Dates", "Seconds", "Ratio", "Peak memory, MB");
        double first = 0;
        foreach ((int training, int test, int perYear) in ((int, int, int)[])[(25_600, 25_600, 12), (256_000, 256_000, 12), (25_600, 256_000, 12), (25_600, 25_600, 120)])
        {
            string[] words = [ChildWord, Spline, $"simulation={{training_paths={training}, test_paths={test}}}", $"contract.dates_per_year={perYear}"];
            using Process child = Process.Start(new ProcessStartInfo("dotnet", [typeof(SpeedTables).Assembly.Location, .. words]) { RedirectStandardOutput = true });
            double[] figures = [.. child.StandardOutput.ReadToEnd().Split(' ').Select(word => double.Parse(word, null))];
            first = first == 0 ? figures[0] : first;
            table.Add($"{training:N0}", $"{test:N0}", $"{20 * perYear:N0}", $"{figures[0]:F2}", $"{figures[0] / first:F1}", $"{figures[1]:N0}");
        }

        return table;
    }

    /// <summary>Prints the seconds and the peak megabytes of pricing the annuity, after a tiny run that compiles the code.</summary>
    public static void Measure(string[] overrides)
    {
        Price("variable-annuity", Spline, "simulation={training_paths=2048, test_paths=2048}");
        Console.Write($"{Price("variable-annuity", overrides).Seconds} {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6}");
    }

    /// <summary>A row of the mean value, the root mean square error and the median time.</summary>
    public static void AddRow(
        Table table, string name, double exact, string errorFormat, string timeFormat, params Trial[] trials) =>
        table.Add(
            name,
            $"{trials.Average(trial => trial.Value):F3}",
            Math.Sqrt(trials.Average(trial => Math.Pow(trial.Value - exact, 2))).ToString(errorFormat, null),
            trials.Select(trial => trial.Seconds).Order().ElementAt(trials.Length / 2).ToString(timeFormat, null));

    // One thread, as the peers have. They give no upper bound, so ours is the cheapest.
    public static Trial[] Ours(string name, int training, int test, params string[] overrides)
    {
        Trial Run(int seed)
        {
            string simulation = $"simulation={{training_paths={training}, test_paths={test}, seed={seed}}}";
            string bound = Load(name).Problem is StoppingProblem ? "solver.upper_bound=martingale" : "simulation.outer_paths=256";
            Model model = Load(name, [.. overrides, simulation, bound]);
            PriceResult result = Lsmc.Price(model.Problem, model.Options with { Threads = 1 });
            return new Trial(result.Value, result.StandardError, result.Seconds);
        }

        Trial[] trials = [.. Enumerable.Range(0, 33).Select(Run)];
        return trials[1..];
    }

    private static Table Compare(double exact, double target, Trial[] ours, (string Name, Trial[] Trials)[] peers)
    {
        var table = new Table("", "Mean", "Error", "Seconds", $"Seconds to {target}", "Ratio");
        double ourSeconds = ours.Average(trial => trial.Seconds), ourError = Math.Sqrt(ours.Average(trial => Math.Pow(trial.Value - exact, 2)));
        ourSeconds *= Math.Max(1, Math.Pow(ourError / target, 2));
        table.Add("DeepLsmc", $"{ours.Average(trial => trial.Value):F4}", $"{ourError:G2}", $"{ours.Average(trial => trial.Seconds):F3}", $"{ourSeconds:F3}", "1");
        foreach ((string name, Trial[] trials) in peers)
        {
            double mean = trials.Average(trial => trial.Value), variance = trials.Average(trial => trial.StandardError * trial.StandardError);
            double squared = variance + Math.Max(0, Math.Pow(mean - exact, 2) - (variance / trials.Length)), seconds = trials.Average(trial => trial.Seconds);
            table.Add(name, $"{mean:F4}", $"{Math.Sqrt(squared):G2}", $"{seconds:F1}", $"{seconds * squared / target / target:N0}", $"{seconds * squared / target / target / ourSeconds:N0}");
        }

        return table;
    }
}
