using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Risk;

public class RiskFileTests
{
    private const string Dates = "contract.dates=[1, 2, 3, 4]";

    private static readonly string Fixture = Repository.At("tests/DeepLsmc.Tests/Fixtures/value-1/guarantee.zip");

    private static readonly string[] Command =
        ["risk", Make.ModelPath(Risks.Guarantee), "--set", Risks.Small, "--set", Dates, "--set", "risk.checked_scenarios=16"];

    [Fact]
    public void Command_WithItsFiles_WritesTheLossesTheValueAndThreePlots()
    {
        using var folder = new TemporaryFolder();

        JsonNode result = CommandLineTests.Json(
            [.. Command, "--out", folder["losses.csv"], "--save", folder["value.zip"], "--report", folder["risk.html"]]);
        JsonNode again = CommandLineTests.Json([.. Command, "--out", folder["losses.csv"], "--value", folder["value.zip"]]);

        string[] lines = File.ReadAllLines(folder["losses.csv"]);
        Assert.Equal("scenario,price,in_force,discount,value,paid,fund_gain,outside_fit,loss", lines[0]);
        Assert.Equal((int)result["scenarios"], lines.Length - 1);
        double[] first = [.. lines[1].Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        Assert.Equal(Risks.Loss(first[1]), first[^1], tolerance: 0.3);
        Assert.Equal((double)result["expected_shortfall"], (double)again["expected_shortfall"]);
        Assert.Equal(6, result["series"]["exposure"]["q95"].AsArray().Count);
        Assert.True((double)result["value_at_risk_standard_error"] > 0);
        Assert.Equal(3, File.ReadAllText(folder["risk.html"]).AsSpan().Count("<img "));
    }

    [Theory]
    [InlineData("--out", "mine.csv")]
    [InlineData("--out", "mine.parquet")]
    [InlineData("--save", "mine.zip")]
    [InlineData("--value", "mine.zip")]
    [InlineData("--shares", "mine.csv")]
    public void Command_SomebodyElsesFile_IsRefusedAndKept(string flag, string name)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder[name], "scenario,loss\n1,2\n");

        Assert.Equal(2, CommandLineTests.Run([.. Command, flag, folder[name]]).Code);
        Assert.Equal("scenario,loss\n1,2\n", File.ReadAllText(folder[name]));
    }

    /// <summary>The fixture has format 1, and was fitted where no price falls to 5.</summary>
    [Fact]
    public void SavedValue_NewScenarios_ValuesThemAndTellsOfThoseOutsideItsRange()
    {
        using var folder = new TemporaryFolder();
        double[] prices = [5, 4, .. Risks.Prices(398)];

        RiskResult result = Risks.Of(
            Risks.OnFile(Risks.Guarantee, Risks.Write(folder["paths.csv"], prices), Dates), FittedValue.Load(Fixture));

        Assert.All(prices.Zip(result.Scenarios.Losses), pair =>
            Assert.Equal(Risks.Loss(pair.First), pair.Second, tolerance: 0.2));
        Assert.Equal([1, 1, 0], result.Scenarios["outside_fit"].Take(3));
        Assert.Contains(result.Notices, notice =>
            notice.StartsWith("2 of the 400 scenarios lie outside", StringComparison.Ordinal));
        Assert.Equal(prices.Take(20).Average(Risks.Loss), result.ExpectedShortfall.Value, tolerance: 0.3);
    }

    [Fact]
    public void SavedValue_FarWilderScenarios_GivesTheExactFiguresOrAsksForANewFit()
    {
        using var folder = new TemporaryFolder();
        double[] prices = [.. Risks.Prices(1000).Select(price => 100 * Math.Pow(price / 100, 5))];
        FittedValue saved = FittedValue.Load(Fixture);
        Model Wild(double[] ends) => Risks.OnFile(Risks.Guarantee, Risks.Write(folder[$"{ends.Length}.csv"], ends), Dates);

        RiskResult result = Risks.Of(Wild(prices), saved);
        var refusal = Assert.Throws<InvalidInputException>(() => Risks.Of(Wild([.. Enumerable.Repeat(2.0, 3000)]), saved));

        Assert.True(result.ScenariosOutside > 50);
        Assert.Equal(Risks.Loss(prices[50]), result.ValueAtRisk.Value, tolerance: 0.3);
        Assert.Equal(prices.Take(50).Average(Risks.Loss), result.ExpectedShortfall.Value, tolerance: 0.3);
        Assert.Contains("Fit it again", refusal.Message);
    }

    [Fact]
    public void SavedValue_ControlProblem_GivesTheSameFigures()
    {
        using var folder = new TemporaryFolder();
        var model = Risks.Load("gmwb", "contract.withdrawal_rate=0.34", "risk.horizon=1", "risk.level=0.9");
        RiskResult fitted = Risks.Of(model);

        fitted.FittedValue.Save(folder["value.zip"]);
        fitted.Scenarios.Save(folder["losses.parquet"]);
        fitted.Scenarios.Save(folder["losses.parquet"]);

        Assert.Equal(fitted.ValueAtRisk, Risks.Of(model, FittedValue.Load(folder["value.zip"])).ValueAtRisk);
    }

    [Theory]
    [InlineData("contract.strike=100", "that of another model: contract.strike was 110 and is 100")]
    [InlineData("risk.horizon=1.5", "the fitted value is known only on its dates")]
    public void SavedValue_OtherModelOrHorizon_IsRefused(string key, string message) => Assert.Contains(
        message,
        Assert.Throws<InvalidInputException>(() =>
            Risks.Of(Risks.Load(Risks.Guarantee, Dates, key), FittedValue.Load(Fixture))).Message);

    [Theory]
    [InlineData("deeplsmc-value.json", "{\"format_version\": 2}", "has format version 2")]
    [InlineData("deeplsmc-value.json", "[", "is damaged")]
    [InlineData("value.safetensors", "other", "does not match its checksums")]
    [InlineData("policy/manifest.json", "{}", "does not match its checksums")]
    public void Load_ChangedEntry_IsRefused(string entry, string text, string message)
    {
        using var folder = new TemporaryFolder();
        File.Copy(Fixture, folder["value.zip"]);
        using (ZipArchive archive = ZipFile.Open(folder["value.zip"], ZipArchiveMode.Update))
        {
            archive.GetEntry(entry).Delete();
            using var writer = new StreamWriter(archive.CreateEntry(entry).Open());
            writer.Write(text);
        }

        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => FittedValue.Load(folder["value.zip"])).Message);
    }
}
