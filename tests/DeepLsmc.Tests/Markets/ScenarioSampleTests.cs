using System.Text.Json.Nodes;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Tests.Markets;

/// <summary>What is counted, tested and questioned on a file's paths.</summary>
public sealed class ScenarioSampleTests : IDisposable
{
    private static readonly VanillaOption Put = Options.Put with { Maturity = 1, Dates = 2 };

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(4, 2, 2)]
    [InlineData(200, 100, 100)]
    [InlineData(319, 159, 160)]
    [InlineData(400, 144, 256)]
    [InlineData(1000, 488, 512)]
    public void Price_AnyNumberOfPaths_CountsEachOnce(int count, int training, int test)
    {
        ScenarioMarket market = Market(count);
        float[] tested = [.. Ends(market, Purpose.Test, test).Distinct()];
        float[] trained = [.. Ends(market, Purpose.Training, training).Distinct()];
        (double mean, double deviation) = tested.Select(end => 1000.0 - end).MeanStandardDeviation();

        PriceResult result = Lsmc.Price((Put with { Strike = 1000, Exercise = Exercise.European }).On(market));

        Assert.Equal((training, test), (result.Policy.Provenance.TrainingPaths, result.TestPaths));
        Assert.Equal((training, test), (trained.Length, tested.Length));
        Assert.Empty(trained.Intersect(tested));
        Assert.Equal(mean, result.Value, 1e-3);
        Assert.Equal(1, result.StandardError / (deviation / Math.Sqrt(test)), test <= Rows.Width ? 1e-3 : 0.15);
    }

    [Fact]
    public void Price_FewPaths_SharesOutOnlyThoseThatStop()
    {
        PriceResult result = Lsmc.Price((Put with { Strike = 200 }).On(Market(202) with { Rate = 0.1 }));

        double stopped = 101 * result.StopRates[0].Rate;
        Assert.InRange(stopped, 1, 100);
        Assert.Equal(Math.Round(stopped), stopped, 1e-6);
        Assert.Contains(result.Notices, notice => notice.Contains("only 101 paths to train on"));
    }

    [Fact]
    public void Price_HedgeOnFewPaths_HasOneErrorForEach()
    {
        var network = new HedgingNetworkEstimator { HiddenLayers = [4], FirstEpochs = 2, Epochs = 1 };

        Assert.Equal(20, Lsmc.Price(Put.On(Market(40)), new LsmcOptions { Estimator = network }).Hedge.Errors.Count);
    }

    [Fact]
    public void Price_SavedPolicyUnderAnotherSplit_NeverTestsOnItsTrainingPaths()
    {
        ScenarioMarket market = Market(200);
        Policy policy = Lsmc.Train(Put.On(market));
        var reseeded = new LsmcOptions { Simulation = new SimulationOptions { Seed = 2 } };

        Assert.Equal(Lsmc.Price(Put.On(market), null, policy).Value, Lsmc.Price(Put.On(market), reseeded, policy).Value);
        Assert.Equal(50, Lsmc.Price(Put.On(market with { TestShare = 0.25 }), null, policy).TestPaths);
        Assert.Equal(
            "market.test_share",
            Assert.Throws<InvalidInputException>(() => Lsmc.Price(Put.On(market with { TestShare = 0.9 }), null, policy)).Key);
    }

    [Theory]
    [InlineData(false, 0, false)]
    [InlineData(true, 0, false)]
    [InlineData(false, 0.1, true)]
    [InlineData(true, 0.025, true)]
    public void Price_DiscountedMeanFarFromTheSpot_GetsANotice(bool martingale, double rate, bool noticed)
    {
        PriceResult result = Lsmc.Price(Put.On(Market(1000) with { Rate = rate, Martingale = martingale }));

        Assert.Equal(noticed, result.Notices.Any(notice => notice.Contains("discounted mean")));
    }

    [Fact]
    public void Report_OnAFile_SaysWhatWasRead()
    {
        Report report = Report.Of(Lsmc.Price(Put.On(Market(200))));

        JsonNode read = report.Fields["scenarios"];
        Assert.Equal((200, "months", 1.0), ((int)read["paths"], (string)read["time_unit"], (double)read["last_time"]));
        Assert.Contains("a.csv: a row per path, with no header; 200 paths", report.ToText());
        Assert.Contains("100 training, 100 test", report.ToText());
    }

    [Fact]
    public void Train_WholeTimesAndNoNewKeys_QuestionsTheUnitAndKeepsTheFingerprintsKeys()
    {
        File.WriteAllText(folder["a.csv"], "0,1,2\n9,8,7\n9,10,11\n9,7,8\n9,11,10\n");

        Policy policy = Lsmc.Train((Put with { Maturity = 2 }).On(new ScenarioMarket { File = folder["a.csv"], Rate = 0 }));

        Assert.Contains(policy.Notices, notice => notice.Contains("were read as years"));
        Assert.Equal(
            ["market.class", "market.dividend_yield", "market.file", "market.martingale", "market.rate", "market.test_share"],
            policy.Provenance.Model.Keys.Where(key => key.StartsWith("market.", StringComparison.Ordinal)));
    }

    /// <summary>The last price in each column of the blocks that hold so many paths.</summary>
    private static List<float> Ends(ScenarioMarket market, Purpose purpose, int paths)
    {
        MarketSimulator simulator = market.CreateSimulator(market.GridOn([0, 1], null));
        List<float> ends = [];
        for (int block = 0; block < Rows.BlocksFor(paths); block++)
        {
            simulator.Start(new Draw(1, purpose, block));
            simulator.Advance(1);
            ends.AddRange(simulator.Prices[0]);
        }

        return ends;
    }

    /// <summary>Paths without a header, whose ends are the quantiles of a lognormal with the spot as its mean.</summary>
    private ScenarioMarket Market(int count)
    {
        IEnumerable<double> ends = Enumerable.Range(0, count).Select(path => LogNormal.InvCDF(-0.02, 0.2, (path + 0.5) / count));
        File.WriteAllLines(folder["a.csv"], ends.Select(end => Invariant($"100,{100 * Math.Sqrt(end)},{100 * end}")));
        return new ScenarioMarket { File = folder["a.csv"], Rate = 0, Step = 6, TimeUnit = TimeUnit.Months };
    }
}
