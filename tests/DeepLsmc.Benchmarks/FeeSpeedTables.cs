using System.Diagnostics;
using System.Runtime.Intrinsics;
using System.Text.Json;
using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>The annuity's fee by the spline and the network. Each run has a process of its own.</summary>
internal static class FeeSpeedTables
{
    public const string ChildWord = "--fee";

    private static readonly string[] Estimators = ["spline", "network"];

    public static Table Stages()
    {
        bool[] widths = Vector512.IsHardwareAccelerated ? [true, false] : [false];
        (string Name, Measured Run)[] columns =
        [
            .. from wide in widths
               from estimator in Estimators
               select ($"`{estimator}`, {(wide ? "AVX-512" : "AVX2")}", InChild(estimator, threads: 2, wide)),
        ];
        var table = new Table(["", .. columns.Select(column => column.Name)]);
        void Add(string name, Func<Measured, string> cell) => table.Add([name, .. columns.Select(column => cell(column.Run))]);
        Add("Fair fee, %", run => run.Fee);
        Add("Upper bound, %", run => run.UpperBound);
        foreach (string stage in columns[0].Run.Stages.Keys)
            Add($"`{stage}`, s", run => run.Stages.TryGetValue(stage, out double seconds) ? $"{seconds:F1}" : "");
        Add("Total, s", run => $"{run.Seconds:F1}");
        Add("Peak memory, GB", run => $"{run.Gigabytes:F2}");
        Add("On one core, s", run => $"{InChild(run.Estimator, threads: 1, run.Wide).Seconds:F1}");
        return table;
    }

    /// <summary>Prints one run as JSON.</summary>
    public static void Measure(string estimator, int threads)
    {
        Model model = Load("variable-annuity", $"estimator={{type='{estimator}'}}");
        FeeResult fee = Lsmc.FairFee(model.Problem, model.Options with { Threads = threads });
        Console.Write(JsonSerializer.Serialize(new Measured(
            estimator, Vector512.IsHardwareAccelerated, Show(fee, 5, 0.01), Show(fee.UpperBound, 5, 0.01), fee.Seconds,
            Process.GetCurrentProcess().PeakWorkingSet64 / 1e9, new(fee.StageSeconds))));
    }

    private static Measured InChild(string estimator, int threads, bool wide)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(FeeSpeedTables).Assembly.Location, ChildWord, estimator, $"{threads}"])
        {
            RedirectStandardOutput = true,
        };
        if (!wide)
        {
            start.Environment["DOTNET_EnableAVX512"] = "0";
            start.Environment["ATEN_CPU_CAPABILITY"] = "avx2";
            start.Environment["MKL_ENABLE_INSTRUCTIONS"] = "AVX2";
        }

        using Process child = Process.Start(start);
        return JsonSerializer.Deserialize<Measured>(child.StandardOutput.ReadToEnd());
    }

    private sealed record Measured(
        string Estimator, bool Wide, string Fee, string UpperBound, double Seconds, double Gigabytes,
        OrderedDictionary<string, double> Stages);
}
