using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Tests.Markets;

/// <summary>Files of monthly returns, valued on all their paths.</summary>
public sealed class ScenarioReturnsTests : IDisposable
{
    private const int Months = 6;

    private static readonly VanillaOption Put = new() { Right = OptionRight.Put, Strike = 1, Maturity = Months / 12.0 };

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(601, ScenarioValues.GrossReturns, "", "1,", false)]
    [InlineData(512, ScenarioValues.GrossReturns, "", "", true)]
    [InlineData(300, ScenarioValues.Returns, "", "0,", true)]
    [InlineData(100, ScenarioValues.Returns, "", "#,", false)]
    [InlineData(100, ScenarioValues.Returns, "", "s#,0,", false)]
    [InlineData(100, ScenarioValues.Returns, "0,1,2,3,4,5", "", false)]
    [InlineData(100, ScenarioValues.GrossReturns, "path,1M,2M,3M,4M,5M,6M", "#,", false)]
    public void Price_EveryPath_IsThePlainMean(int count, ScenarioValues values, string header, string start, bool martingale)
    {
        double[][] factors = Factors(count);
        double offset = values == ScenarioValues.Returns ? -1 : 0;
        ScenarioMarket market = Write(factors, offset, start, header) with { Values = values, Martingale = martingale };
        (double mean, double deviation) =
            factors.Select(path => Math.Max(0, 1 - path.Aggregate((price, step) => price * step))).MeanStandardDeviation();

        PriceResult result = Lsmc.Price(Put.On(market));

        Assert.Equal(count, result.TestPaths);
        Assert.Equal(mean, result.Value, 1e-6);
        Assert.Equal(1, result.StandardError / (deviation / Math.Sqrt(count)), 0.15);
    }

    [Theory]
    [InlineData(0, "1,", null, "does not grow")]
    [InlineData(-1, "0,", null, "does not grow")]
    [InlineData(0, "", null, "gross-returns")]
    [InlineData(0, "1,", ScenarioValues.Returns, "median")]
    [InlineData(-1, "0,", ScenarioValues.GrossReturns, "median")]
    public void Describe_MistakenReturns_AreRefused(double offset, string start, ScenarioValues? values, string cause)
    {
        ScenarioMarket market = Write(Factors(100), offset, start) with { Values = values };

        Assert.Contains(cause, Assert.Throws<InvalidInputException>(market.Describe).Message);
    }

    [Fact]
    public void Describe_StatedPrices_AreTakenAtTheirWord() =>
        Assert.Contains("100 paths", (Write(Factors(100), 0, "1,") with { Values = ScenarioValues.Prices }).Describe());

    [Fact]
    public void Describe_PricesTakenForReturns_AreRefused()
    {
        static double[] Prices(double[] path) => [.. path.Select((_, last) => path[..(last + 1)].Aggregate((a, b) => a * b))];
        ScenarioMarket market = Write([.. Factors(100).Select(Prices)], 0, "1,") with { Values = ScenarioValues.GrossReturns };

        Assert.Contains("grows with time", Assert.Throws<InvalidInputException>(market.Describe).Message);
    }

    [Fact]
    public void Price_DecisionsWithNoTrainingPaths_AreRefused()
    {
        ScenarioMarket market = Write(Factors(100), 0, "1,") with { Values = ScenarioValues.GrossReturns };
        VanillaOption american = Put with { Exercise = Exercise.American };

        Assert.Equal("market.test_share", Assert.Throws<InvalidInputException>(() => Lsmc.Price(american.On(market))).Key);
    }

    private static double[][] Factors(int count)
    {
        var month = new LogNormal(-0.00125, 0.05, new Random(1));
        return [.. Enumerable.Range(0, count).Select(_ => month.Samples().Take(Months).ToArray())];
    }

    /// <summary>In the start of a row, # stands for its number.</summary>
    private ScenarioMarket Write(double[][] paths, double offset, string start, string header = "")
    {
        string Row(double[] path, int index) =>
            start.Replace("#", $"{index + 1}") + string.Join(',', path.Select(figure => Invariant($"{figure + offset}")));
        File.WriteAllLines(folder["paths.csv"], [header, .. paths.Select(Row)]);
        return new ScenarioMarket { File = folder["paths.csv"], Rate = 0, Step = 1, TimeUnit = TimeUnit.Months, TestShare = 1 };
    }
}
