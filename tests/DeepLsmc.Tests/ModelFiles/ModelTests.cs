using System.Text;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.ModelFiles;

public class ModelTests
{
    private static readonly string Baseline = File.ReadAllText(Make.ModelPath("variable-annuity"));

    [Fact]
    public void Load_Baseline_GivesTheSameObjectsAsCSharp()
    {
        Model model = Model.Load(Make.ModelPath("variable-annuity"));

        Assert.Equal(Annuities.Rough, model.Problem.Deal.Market);
        Assert.Equal(Annuities.Volterra, model.Problem.Deal.Mortality);
        Assert.IsType<NetworkEstimator>(model.Options.Estimator);
        Assert.Equal(new SimulationOptions { TrainingPaths = 131072, TestPaths = 131072, Seed = 1 }, model.Options.Simulation);
    }

    [Fact]
    public void Parse_Overrides_SetWordsNumbersListsAndSections()
    {
        Model model = Model.Parse(
            Baseline, "m.toml", "market.scheme=euler", "solver.retrain = \"always\"", "simulation={test_paths=1e5}",
            "estimator.hidden_layers=[8, 4]", "estimator.signature_level=2", "market.rate=0.5", "market.rate=0");

        Assert.Equal(Annuities.Rough with { Scheme = VarianceScheme.Euler, Rate = 0 }, model.Problem.Deal.Market);
        Assert.Equal(Retraining.Always, model.Options.Solver.Retrain);
        Assert.Equal(new SimulationOptions { TestPaths = 100_000 }, model.Options.Simulation);
        Assert.Equal([8, 4], ((NetworkEstimator)model.Options.Estimator).HiddenLayers);
        Assert.Equal(new SignatureFeatures { Level = 2 }, model.Options.Features);
    }

    [Theory]
    [InlineData("hurst = 0.0286", "hurts = 0.0286", "m.toml:14: market.hurts is not a key of the type rough-heston. Did you mean hurst?")]
    [InlineData("-0.7445", "-74.45", "m.toml:13: market.correlation must be between -1 and 1, but is -74.45. If you meant -74.45%, write -0.7445.")]
    [InlineData("rate = 0.04", "rate = nan", "m.toml:8: market.rate must be between -1 and 1, but is NaN.")]
    [InlineData("rate = 0.04", "rate = true", "m.toml:8: market.rate must be a number")]
    [InlineData("rate = 0.04", "rate = 0.0.4", "m.toml:8: `rate = 0.0.4` is not valid TOML")]
    [InlineData("rate = 0.04", "rate = 0.04\nrate = 0.05", "m.toml:9: ")]
    [InlineData("rate = 0.04", "", "m.toml:5: market.rate is missing.")]
    [InlineData("[mortality]", "[mortalty]", "m.toml:16: mortalty is not a section. Did you mean mortality?")]
    [InlineData("[mortality]", "[[mortality]]", "m.toml:16: mortality must be a table of keys")]
    [InlineData("\"volterra\"", "\"voltera\"", "m.toml:17: mortality.type cannot be the text \"voltera\". Did you mean volterra?")]
    [InlineData("dates_per_year = 12", "dates_per_year = 12.5", "contract.dates_per_year must be a whole number")]
    [InlineData("seed = 1", "seed = 1\n[simulation.extra]", "simulation.extra is not a key")]
    public void Parse_FaultInTheFile_NamesTheLineAndTheCause(string old, string replacement, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Model.Parse(Baseline.Replace(old, replacement), "m.toml")).Message);

    [Theory]
    [InlineData("market.rate", "write key=value")]
    [InlineData("rate=0.1", "rate is not a section")]
    [InlineData("market.rate.x=1", "rate is 0.04, so it has no keys")]
    [InlineData("estimator.hidden_layers=[64,", "not valid TOML")]
    [InlineData("estimator.hidden_layers=[]", "estimator.hidden_layers must list 1 to 16 widths")]
    [InlineData("estimator.signature_level=40", "estimator.signature_level must be between 1 and 6")]
    [InlineData("estimator={features=\"state\", signature_level=2}", "needs features = \"signature\"")]
    [InlineData("estimator={degree=3}", "estimator.degree is not a key of the type spline")]
    [InlineData("simulation.training_paths=99999999999", "memory")]
    public void Parse_FaultInAnOverride_NamesIt(string assignment, string expected)
    {
        string message = Assert.Throws<InvalidInputException>(() => Model.Parse(Baseline, "m.toml", assignment)).Message;

        Assert.StartsWith($"--set {assignment}: ", message);
        Assert.Contains(expected, message);
    }

    [Fact]
    public void Parse_DeepNesting_IsRefused() =>
        Assert.Throws<InvalidInputException>(() => Model.Parse($"a = {new string('[', 100_000)}{new string(']', 100_000)}"));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Load_SavedOnWindows_ReadsTheSame(string encoding)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["m.toml"], Baseline.Replace("rate = 0.04", "Rate = 4%").Replace("0.0286", "0,0286").Replace("market]", "MARKET]").ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding));

        Assert.Equal(Model.Parse(Baseline).Problem, Model.Load(folder["m.toml"]).Problem);
    }
}
