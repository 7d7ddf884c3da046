using DeepLsmc.Markets;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Markets;

public sealed class ScenarioTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Price_OnSimulatedFiles_MatchesTheGridInEveryFormat()
    {
        foreach (string name in (string[])["a.csv", "a.parquet"])
            Lsmc.Simulate(Options.Put.On(Options.Market), folder[name], Make.Options(test: 32768));
        string[][] rows = [.. File.ReadLines(folder["a.csv"]).Skip(1).Select(line => line.Split(','))];
        File.WriteAllLines(folder["wide.csv"], [
            "Our generator", "", $"Scenario;{string.Join(';', rows[..9].Select(row => $"t={row[1]}"))}",
            .. rows.Chunk(9).Select(path => $"{path[0][0]};{string.Join(';', path.Select(row => row[2].Replace('.', ',')))}")]);
        File.WriteAllLines(folder["by-time.csv"], ["Price,Time,Path", .. rows.OrderByDescending(row => row[1]).Select(row => $"{row[2]},{row[1]},p{row[0]}")]);
        PriceResult Price(string name, bool martingale, double? rate = null) =>
            Lsmc.Price(Options.Put.On(new ScenarioMarket { File = folder[name], Martingale = martingale, DividendYield = 0.01, Rate = rate }));
        double exact = Options.GridValue(Options.Put, Options.Market);

        PriceResult plain = Price("a.csv", false), declared = Price("a.csv", true);

        Near.Equal(exact, plain.Estimate(), 0.1, bias: 0.05);
        Assert.Null(plain.UpperBound);
        Assert.Contains("market.martingale", Assert.Single(plain.Notices));
        Near.Bounds(exact, declared, 0.03, loss: 0.02, excess: 1);
        Assert.Equal((16384, 16384), (declared.TestPaths, declared.Policy.Provenance.TrainingPaths));
        Assert.Equal(declared.Value, Price("a.parquet", true).Value);
        Assert.Equal(declared.Value, Price("wide.csv", true, rate: 0.05).Value, 1e-4);
        Assert.Equal(declared.Value, Price("by-time.csv", true, rate: 0.05).Value, 1e-4);
        Assert.Equal("market.martingale", Assert.Throws<InvalidInputException>(() => Price("wide.csv", true, rate: 0.02)).Key);
    }

    [Fact]
    public void Price_FewPathsWithAVariance_TrainsOnAllThatAreNotTested()
    {
        Lsmc.Simulate(Annuities.Short.On(Annuities.Rough), folder["a.csv"], Make.Options(test: 1024));
        File.WriteAllLines(folder["a.csv"], File.ReadAllLines(folder["a.csv"])[..(1 + (21 * 1000))]);

        PriceResult result = Lsmc.Price(Annuities.Short.On(new ScenarioMarket { File = folder["a.csv"] }, Annuities.Volterra));

        Assert.Equal(512, result.TestPaths);
        Assert.Contains("variance", result.Policy.StateNames);
    }

    [Theory]
    [InlineData("path,time,price\n1,0,95\n1,1,x\n", "a.csv:3: the price \"x\"")]
    [InlineData("path,time,price\n1,0,95\n1,0,95\n", "a.csv:3: path 1 has the time 0 a second time")]
    [InlineData("path,time,price\n1,0,95\n1,1,95\nb,0,95\n", "path b lacks the time 1")]
    [InlineData("path,time,price,inflation\n1,0,95,0\n", "They must be path, time and price")]
    [InlineData("path,time,price\n1,0,95,5\n", "more cells than the header's 3")]
    [InlineData("path,time,price\n1,1,95\n", "must give each path at time 0")]
    [InlineData("0,1.5\n95,90\n96,90\n", "must start at 95")]
    [InlineData("0,1.5\n95,90\n95,91\n95,92\n95,93\n", "lacks the contract's date 0.1875")]
    [InlineData("PAR1 and no more", "is damaged")]
    public void Price_FaultyFile_NamesThePlaceAndTheCause(string text, string expected)
    {
        File.WriteAllText(folder["a.csv"], text);

        Assert.Contains(
            expected, Assert.Throws<InvalidInputException>(() => Lsmc.Price(Options.Put.On(new ScenarioMarket { File = folder["a.csv"], Rate = 0 }))).Message);
    }
}
