using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Tests.Cli;

public class IdleSpotTests
{
    private const string Small = "simulation={training_paths=1024, test_paths=1024, outer_paths=16}";

    [Theory]
    [InlineData("annuity-in-force", "set contract.fund", "market.spot=61")]
    [InlineData("variable-annuity", "set contract.fund", "Market.Spot = 61")]
    [InlineData("glwb", "set contract.fund", "market.spot=61")]
    [InlineData("gmwb", "contract.premium", "market.spot=61")]
    [InlineData("autocallable", "S0", "market.spot=[40, 100]")]
    [InlineData("put", "S0", "market.spot=61", "contract={type='formula', maturity=1, dates=2, final='max(S / S0, 1)'}")]
    public void Notices_SpotThatMovesNothing_NameWhatDoes(string name, string remedy, params string[] overrides) =>
        Assert.Contains(remedy, Assert.Single(Model.Load(Make.ModelPath(name), overrides).Notices));

    [Theory]
    [InlineData("annuity-in-force", "market.rate=0.02")]
    [InlineData("annuity-in-force", "market.spot=61", "market.dividends=[{time=1, amount=2}]")]
    [InlineData("put", "market.spot=61")]
    [InlineData("put", "market.spot=1000")]
    [InlineData("lookback", "market.spot=61")]
    [InlineData("put", "market.spot=61", "contract={type='formula', maturity=1, dates=2, final='max(S - S0, 0)'}")]
    [InlineData("put", "market.spot=61", "contract={type='formula', maturity=1, dates=2, final=100}")]
    public void Notices_SpotThatCountsOrHasNoDelta_AreNone(string name, params string[] overrides) =>
        Assert.Empty(Model.Load(Make.ModelPath(name), overrides).Notices);

    [Fact]
    public void Price_AnnuityAtAnotherSpot_IsTheSameAndSaysSo()
    {
        string[] words = ["price", Make.ModelPath("annuity-in-force"), "--set", Small];

        JsonNode plain = CommandLineTests.Json(words);
        JsonNode moved = CommandLineTests.Json([.. words, "--set", "market.spot=61"]);

        Assert.Equal(1, (double)moved["value"] / (double)plain["value"], 1e-4);
        Assert.StartsWith("market.spot does not move the value", (string)moved["notices"][0]);
    }

    [Fact]
    public void Batch_ColumnOfSpots_SaysSo()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["rows.csv"], "id,market.spot\na,\nb,61\n");

        (int code, string output, string error) = CommandLineTests.Run(
            ["batch", Make.ModelPath("annuity-in-force"), folder["rows.csv"], "--out", folder["out"], "--set", Small]);

        Assert.Equal(0, code);
        Assert.Contains("market.spot does not move the value", output + error);
    }
}
