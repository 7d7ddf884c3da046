using static DeepLsmc.Tests.Cli.CommandLineTests;

namespace DeepLsmc.Tests.Cli;

/// <summary>What a market cannot do is explained.</summary>
public sealed class MarketLimitTests : IDisposable
{
    private const string Curve = "{times=[1, 2], implied=[0.2, 0.3]}";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData($"type='gbm', spot=100, rate=0, assets=2, volatility=[{Curve}, 0.2]", "market.volatility cannot list curves")]
    public void Curve_WhereNoneIsTaken_IsRefusedWithARemedy(string market, string expected)
    {
        (int code, _, string error) = Run(["price", Put(market)]);

        Assert.Contains(expected, error);
        Assert.Equal(2, code);
    }

    [Fact]
    public void Greeks_OfAScenarioFile_SayThatItsPathsCannotBeShifted()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 1024).Select(path => $"{path},0,100\n{path},1,{80 + (path % 41)}");
        File.WriteAllLines(folder["paths.csv"], ["path,time,price", .. rows]);

        (_, string output, _) = Run(["price", Put("type='scenarios', file='paths.csv', rate=0.02"), "--greeks"]);

        Assert.Matches("Rho +none: a file's paths cannot be shifted", output);
    }

    private string Put(string market)
    {
        const string Contract = "contract = {type='vanilla', right='put', strike=100, maturity=1, dates=1}";
        File.WriteAllText(folder["m.toml"], $"market = {{{market}}}\n{Contract}");
        return folder["m.toml"];
    }
}
