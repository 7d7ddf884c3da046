using System.Globalization;
using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Policies;

/// <summary>Prices and searches that save their policy.</summary>
public sealed class SavingTests : IDisposable
{
    private const string Small = "simulation={training_paths=1024, test_paths=2048, outer_paths=4}";
    private const string Network = "estimator={type='network', hidden_layers=[8], batch_size=512, first_epochs=3}";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("put", "contract.dates=4", Network)]
    [InlineData("put", "contract.dates=4", "contract.exercise=american")]
    [InlineData("gmwb", "contract.withdrawal_rate=0.25")]
    public void PriceAndSave_CancelledInTrainingAndInPricing_EndsAsAPlainPrice(string name, params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), [Small, .. settings]);
        PriceResult whole = Lsmc.Price(model.Problem, model.Options);
        PriceResult Run(IProgress<ProgressReport> progress) =>
            Lsmc.PriceAndSave(model.Problem, folder["p"], model.Options, progress);

        Interrupt(Run, seen => DatesTrained(seen) == 2);
        Assert.Equal(2, Kept("step-*").Length);
        Interrupt(Run, seen => DatesTrained(seen) == 4 && !IsTraining(seen[^1]));
        Assert.Equal(5, Policy.Load(folder["p"]).Dates.Count);
        List<ProgressReport> last = [];
        PriceResult resumed = Run(new Callback<ProgressReport>(last.Add));

        // Measuring what given dates lose trains rough policies, but only after the test pass.
        Assert.Equal(0, DatesTrained([.. last.Take(6)]));
        AssertSame(whole, Report.Of(whole), Report.Of(resumed));
    }

    [Theory]
    [InlineData("variable-annuity-gbm", null, "contract.dates_per_year=1", "contract.maturity=4", "solver.retrain=always")]
    [InlineData("gmwb", null, "contract.withdrawal_rate=0.25")]
    [InlineData("put", "strike", "contract.dates=4")]
    public void SolveForAndSave_CancelledTwice_TrainsNothingAgainAndEndsAsAPlainSearch(
        string name, string key, params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), [Small, "solver.tolerance=1e-4", .. settings]);
        Unknown unknown = key is null ? Unknown.Fee(model.Problem) : model.Vary(key);
        double? target = key is null ? null : 3;
        FeeResult whole = Lsmc.SolveFor(unknown, target, model.Options);
        FeeResult Run(IProgress<ProgressReport> progress) =>
            Lsmc.SolveForAndSave(unknown, folder["p"], target, model.Options, progress);

        Interrupt(Run, seen => DatesTrained(seen) == 2);
        Assert.Equal(2, Kept("step-*").Length);
        Interrupt(Run, seen => DatesTrained(seen) == 4 && !IsTraining(seen[^1]));
        Assert.False(File.Exists(folder["p/manifest.json"]));
        List<ProgressReport> last = [];
        FeeResult resumed = Run(new Callback<ProgressReport>(last.Add));

        Assert.Equal(4 * (whole.Trainings - 1), DatesTrained(last));
        AssertSame(whole, Report.Of(whole), Report.Of(resumed));
        string recorded = Policy.Load(folder["p"]).Provenance.Model[resumed.Key];
        Assert.Equal(resumed.TrainedFee, double.Parse(recorded, CultureInfo.InvariantCulture));
    }

    [Fact]
    public void FairFeeAndSave_KeptPolicyDamaged_TrainsItAgain()
    {
        Model model = Model.Load(
            Make.ModelPath("variable-annuity-gbm"), Small, "contract.dates_per_year=1", "contract.maturity=4");
        FeeResult whole = Lsmc.FairFee(model.Problem, model.Options);
        FeeResult Run(IProgress<ProgressReport> progress) =>
            Lsmc.FairFeeAndSave(model.Problem, folder["p"], model.Options, progress);
        Interrupt(Run, seen => DatesTrained(seen) == 4 && !IsTraining(seen[^1]));

        File.WriteAllText(Kept("date-*")[1], "cut short");

        AssertSame(whole, Report.Of(whole), Report.Of(Run(null)));
    }

    [Fact]
    public void Fee_Out_GivesAPolicyThatRepeatsItsPriceAndOutlastsAFailedSearch()
    {
        string[] model = [Make.ModelPath("put"), "--set", Small, "--set", "contract.dates=4"];
        JsonNode fee = CommandLineTests.Json(["fee", .. model, "--for", "strike", "--target", "3", "--out", folder["p"]]);

        int failed = CommandLineTests.Run(["fee", .. model, "--for", "strike", "--target", "-3", "--out", folder["p"]]).Code;
        JsonNode price = CommandLineTests.Json(
            ["price", .. model, "--policy", folder["p"], "--set", $"contract.strike={fee["priced_fee"].ToJsonString()}"]);

        Assert.Equal(2, failed);
        Assert.Equal(folder["p"], (string)fee["policy"]);
        Assert.Equal((double)fee["price"], (double)price["value"]);
    }

    [Theory]
    [InlineData("is not a policy folder", "price")]
    [InlineData("is not a policy folder", "fee")]
    [InlineData("with --policy it trains none", "price", "--policy", "any")]
    public void Out_ThatCannotServe_IsRefusedAndLeftAlone(string reason, string command, params string[] flags)
    {
        File.WriteAllText(folder["notes.txt"], "mine");

        var run = CommandLineTests.Run([command, Make.ModelPath("variable-annuity-gbm"), "--out", folder[""], .. flags]);

        Assert.Equal(2, run.Code);
        Assert.Contains(reason, run.Error);
        Assert.Equal([folder["notes.txt"]], Directory.GetFileSystemEntries(folder[""]));
    }

    private static bool IsTraining(ProgressReport report) => report.Stage.StartsWith("Training", StringComparison.Ordinal);

    private static int DatesTrained(List<ProgressReport> seen) => seen.Count(report => IsTraining(report) && report.Done > 0);

    private static void Interrupt(Func<IProgress<ProgressReport>, object> run, Func<List<ProgressReport>, bool> now)
    {
        List<ProgressReport> seen = [];
        Assert.Throws<OperationCanceledException>(() => run(new Callback<ProgressReport>(report =>
        {
            seen.Add(report);
            if (now(seen))
                throw new OperationCanceledException();
        })));
    }

    private static string Figures(Report report)
    {
        foreach (string field in (string[])["seconds", "stage_seconds", "policy", "trained_fee"])
            report.Fields.Remove(field);
        return report.ToJson();
    }

    private void AssertSame(ValuationResult whole, Report expected, Report resumed)
    {
        whole.Policy.Save(folder["whole"]);
        Assert.Equal(Figures(expected), Figures(resumed));
        Assert.Equal(File.ReadAllText(folder["whole/manifest.json"]), File.ReadAllText(folder["p/manifest.json"]));
        Assert.Empty(Directory.GetDirectories(folder["p"]));
    }

    private string[] Kept(string pattern) =>
        [.. Directory.GetDirectories(folder["p"]).SelectMany(training => Directory.GetFiles(training, pattern))];
}
