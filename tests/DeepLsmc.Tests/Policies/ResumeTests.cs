using System.Diagnostics;
using DeepLsmc.Cli;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Policies;

public sealed class ResumeTests : IDisposable
{
    private const string Network = "estimator={type='network', hidden_layers=[16, 16], batch_size=512, first_epochs=3}";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("put", "contract.dates=8", "estimator.type=spline")]
    [InlineData("put", "contract.dates=8", Network, "estimator.transform=log")]
    [InlineData("put", "contract.dates=8", "estimator={type='hedging-network', first_epochs=2}", "market.drift=0.1")]
    [InlineData("gmwb", "contract.withdrawal_rate=0.2", Network)]
    [InlineData("dice", "economy.periods=5", Network)]
    public void TrainAndSave_CancelledAfterEveryDate_EndsAsAnUnbrokenRun(string name, params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), [.. settings, "simulation.training_paths=1024"]);
        Lsmc.Train(model.Problem, model.Options).Save(folder["whole"]);
        int runs = 0;

        for (bool finished = false; !finished;)
        {
            using var interrupt = new CancellationTokenSource();
            int steps = 0, allowed = ++runs;
            var progress = new Callback<ProgressReport>(report =>
            {
                if (report.Stage.StartsWith("Training", StringComparison.Ordinal) && report.Done > 0 && ++steps == allowed)
                    interrupt.Cancel();
            });
            finished = Record.Exception(() => Lsmc.TrainAndSave(model.Problem, folder["broken"], model.Options, progress, interrupt.Token)) switch
            {
                null => true,
                OperationCanceledException => false,
                var fault => throw fault,
            };
            Assert.Equal(finished ? 0 : runs, Steps("broken").Length);
        }

        Assert.True(runs > 3);
        Assert.Equal(Manifest("whole"), Manifest("broken"));
    }

    [Fact]
    public void Train_KilledInterruptedAndDamaged_KeepsTheOldPolicyAndEndsAsAnUnbrokenRun()
    {
        string[] Words(string name) => ["train", Make.ModelPath("put"), "--set", Network, "--set", "contract.dates=100", "--set", "simulation.training_paths=4096", "--out", folder[name]];
        CommandLineTests.Json(Words("whole"));
        CommandLineTests.Json([.. Words("p"), "--set", "contract.dates=3"]);

        foreach ((int steps, string signal) in ((int, string)[])[(1, "KILL"), (15, "INT"), (30, "KILL"), (45, "KILL")])
        {
            using Process run = Process.Start(new ProcessStartInfo("dotnet", [typeof(CommandLine).Assembly.Location, .. Words("p")]) { RedirectStandardError = true });
            SpinWait.SpinUntil(() => run.HasExited || Steps("p").Length >= steps);
            if (signal == "INT" && !OperatingSystem.IsWindows())
                Process.Start("sh", ["-c", $"kill -INT {run.Id}"]).WaitForExit();
            else
                run.Kill();

            // A shell's background job ignores the interrupt, and then it is killed too.
            SpinWait.SpinUntil(() => run.HasExited || Steps("p").Length >= steps + 12);
            run.Kill();
            run.WaitForExit();
            Assert.Equal(4, Policy.Load(folder["p"]).Dates.Count);
        }

        string[] kept = Steps("p");
        File.WriteAllBytes(kept[^3], File.ReadAllBytes(kept[^3])[..^100]);
        CommandLineTests.Json(Words("p"));

        Assert.Equal(Manifest("whole"), Manifest("p"));
        Assert.Equal(Directory.GetFileSystemEntries(folder["whole"]).Length, Directory.GetFileSystemEntries(folder["p"]).Length);
    }

    [Fact]
    public void TrainAndSave_WhileAnotherRunHoldsTheFolder_IsRefusedAndItsStepsAreNotBorrowed()
    {
        LsmcOptions options = Make.Options(1024);
        string[] second = ["train", Make.ModelPath("put"), "--out", folder["p"]];
        var progress = new Callback<ProgressReport>(report =>
        {
            if (report is not { Stage: "Training", Done: 5 })
                return;
            using Process other = Process.Start(new ProcessStartInfo("dotnet", [typeof(CommandLine).Assembly.Location, .. second]) { RedirectStandardError = true });
            Assert.Contains("Another run is writing", other.StandardError.ReadToEnd());
            throw new OperationCanceledException();
        });
        Assert.Throws<OperationCanceledException>(() => Lsmc.TrainAndSave(Annuities.Simple, folder["p"], options, progress));

        Lsmc.TrainAndSave(Annuities.Simple, folder["p"], Make.Options(1024, seed: 8));

        Lsmc.Train(Annuities.Simple, Make.Options(1024, seed: 8)).Save(folder["whole"]);
        Assert.Equal(Manifest("whole"), Manifest("p"));
    }

    [Fact]
    public void Price_OnParallelThreads_GivesWhatEachGivesAlone()
    {
        Model[] models = [.. Enumerable.Range(0, 8).Select(i => Model.Load(
            Make.ModelPath(i % 2 == 0 ? "put" : "gmwb"), i % 2 == 0 ? "contract.dates=6" : "contract.withdrawal_rate=0.25", i < 4 ? Network : "estimator={}",
            $"simulation={{seed={i}, training_paths=2048, test_paths=512, outer_paths=8}}"))];
        static (double, double) Price(Model model) => Lsmc.Price(model.Problem, model.Options) is var result ? (result.Value, result.UpperBound.Value.Value) : default;

        Assert.Equal(models.Select(Price), models.AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(Price).ToArray());
    }

    // It lists the checksum of every date's weights.
    private string Manifest(string name) => File.ReadAllText(folder[$"{name}/manifest.json"]);

    private string[] Steps(string name) => [.. Directory.GetFiles(folder[name], "step-*", SearchOption.AllDirectories).Order()];
}
