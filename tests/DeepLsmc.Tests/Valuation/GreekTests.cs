using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Valuation;

public class GreekTests
{
    private static readonly VanillaOption American = new()
    {
        Right = OptionRight.Put,
        Strike = 40,
        Maturity = 1,
        Exercise = Exercise.American,
    };

    private static readonly Gbm Market = new() { Spot = 33.5, Rate = 0.06, Volatility = 0.2 };

    [Fact]
    public void Greeks_NearTheExerciseBoundary_MatchFiniteDifferences()
    {
        Greeks greeks = GreeksOf(American.On(Market));

        Near.Equal(-0.93667, greeks.Delta.Value, largestError: 0.002);
        Near.Equal(0.1057, greeks.Gamma.Value, largestError: 0.005);
        Near.Equal(2.809, greeks.Vega.Value, largestError: 0.2);
    }

    // The larger of two prices is the second and Margrabe's option to exchange it for the first.
    [Fact]
    public void Greeks_OfTheBestOfAssetsOfEqualVolatility_MatchMargrabe()
    {
        var market = new Gbm { Spot = [100, 90], Rate = 0.03, Volatility = 0.2 };
        double deviation = 0.2 * Math.Sqrt(2);
        double d = (Math.Log(100.0 / 90) / deviation) + (deviation / 2);
        double vega = 100 * Normal.PDF(0, 1, d) * 0.2 / deviation;

        Greeks greeks = GreeksOf(new MaxCall { Strike = 1, Maturity = 1, Dates = 2 }.On(market));

        Near.Equal(Normal.CDF(0, 1, d), greeks.Deltas[0], largestError: 0.01);
        Near.Equal(Normal.CDF(0, 1, deviation - d), greeks.Deltas[1], largestError: 0.01);
        Assert.Equal(2, greeks.Vegas.Count);
        Assert.All(greeks.Vegas, estimate => Near.Equal(vega, estimate, largestError: 0.4));
    }

    [Fact]
    public void Greeks_OfAlikeAssets_MatchMargrabe_AndShareTheWhole()
    {
        var market = new Gbm { Assets = 2, Spot = 100, Rate = 0.03, Volatility = 0.2 };
        double d = 0.2 * Math.Sqrt(2) / 2;

        Greeks greeks = GreeksOf(new MaxCall { Strike = 1, Maturity = 1, Dates = 2 }.On(market));

        Near.Equal(Normal.CDF(0, 1, d), greeks.Deltas[0], largestError: 0.005);
        Near.Equal(100 * Normal.PDF(0, 1, d) / Math.Sqrt(2), greeks.Vegas[1], largestError: 0.4);
        Assert.Equal(greeks.Delta.Value.Value, greeks.Deltas.Sum(delta => delta.Value));
    }

    [Fact]
    public void Greeks_OfAlikeAssetsInUnlikeWeights_AreTheWeights()
    {
        var market = new Gbm { Assets = 2, Spot = 100, Rate = 0.03, Volatility = 0.2 };
        var forward = new BasketOption { Right = OptionRight.Call, Strike = 1, Maturity = 1, Dates = 2, Weights = [0.25, 0.75] };

        Greeks greeks = GreeksOf(forward.On(market));

        Assert.Equal([0.25, 0.75], greeks.Deltas.Select(delta => Math.Round(delta.Value, 2)));
    }

    [Fact]
    public void Greeks_JustInsideTheExerciseRegion_AreThoseOfThePayoff()
    {
        Greeks greeks = GreeksOf(American.On(Market with { Spot = 32.6 }));

        Assert.Equal(new Estimate(-1, 0), greeks.Delta);
        Assert.Equal(new Estimate(0, 0), greeks.Gamma);
        Assert.Empty(greeks.Notices);
    }

    [Fact]
    public void Greeks_OnTheBoundary_CoverBothSidesAndSaySo()
    {
        Greeks greeks = GreeksOf(American.On(Market with { Spot = 32.91 }));

        Near.Equal(0, greeks.Gamma.Value, largestError: 0.1);
        Near.Equal(0.11, greeks.Gamma.Value, largestError: 0.1);
        Assert.Contains("exercise boundary", Assert.Single(greeks.Notices));
    }

    [Fact]
    public void Greeks_OnePercentFromADailyBarrier_MatchTheGrid()
    {
        var call = new BarrierOption
        {
            Right = OptionRight.Call,
            Knock = Knock.DownAndOut,
            Strike = 100,
            Barrier = 99,
            Maturity = 1,
            Dates = 252,
        };

        Greeks greeks = GreeksOf(call.On(new Gbm { Spot = 100, Rate = 0.05, Volatility = 0.3 }));

        Near.Equal(1.0645, greeks.Delta.Value, largestError: 0.012);
    }

    [Theory]
    [InlineData(0.002, 0.5, 102)]
    [InlineData(0.2, 0.0005, 100)]
    public void Greeks_WhenThePriceHardlyMoves_MatchBlackAndScholes(double volatility, double maturity, double strike)
    {
        var put = new VanillaOption { Right = OptionRight.Put, Strike = strike, Maturity = maturity };
        double deviation = volatility * Math.Sqrt(maturity);
        double d = ((Math.Log(100 / strike) + (0.04 * maturity)) / deviation) + (deviation / 2);
        double gamma = Normal.PDF(0, 1, d) / (100 * deviation);
        double vega = 100 * Normal.PDF(0, 1, d) * Math.Sqrt(maturity);

        Greeks greeks = GreeksOf(put.On(new Gbm { Spot = 100, Rate = 0.04, Volatility = volatility }));

        Near.Equal(-Normal.CDF(0, 1, -d), greeks.Delta.Value, largestError: 0.002);
        Near.Equal(gamma, greeks.Gamma.Value, largestError: 0.05 * gamma);
        Near.Equal(vega, greeks.Vega.Value, largestError: 0.01 * vega);
    }

    [Fact]
    public void Greeks_OfSeveralAssets_AreGivenForEach()
    {
        // A call on the higher of two independent prices, struck near 0, is the second plus Margrabe's option.
        var market = new Gbm { Spot = [100, 90], Volatility = [0.2, 0.3], Rate = 0.03 };
        var call = new MaxCall { Strike = 1, Maturity = 1, Dates = 8 };
        double deviation = double.Hypot(0.2, 0.3);
        double d = (Math.Log(100.0 / 90) / deviation) + (deviation / 2);
        PriceResult price = Lsmc.Price(call.On(market), Make.Options(test: 65536));

        Greeks greeks = Lsmc.Greeks(price.Problem, price.Policy, price.Options);

        Near.Equal(Normal.CDF(0, 1, d), greeks.Deltas[0], largestError: 0.005);
        Near.Equal(Normal.CDF(0, 1, deviation - d), greeks.Deltas[1], largestError: 0.005);
        Near.Equal(100 * Normal.PDF(0, 1, d) * 0.2 / deviation, greeks.Vegas[0], largestError: 0.5);
        Near.Equal(100 * Normal.PDF(0, 1, d) * 0.3 / deviation, greeks.Vegas[1], largestError: 0.5);
        Assert.Equal(2, Report.Of(price, greeks).Fields["vegas_standard_error"].AsArray().Count);
    }

    [Fact]
    public void Greeks_OnCoarseSteps_HaveErrorsThatCoverTheirBias()
    {
        var market = new Heston
        {
            Spot = 100,
            Rate = 0,
            InitialVariance = 0.04,
            LongRunVariance = 0.04,
            MeanReversion = 0.5,
            VolOfVariance = 1,
            Correlation = -0.9,
            Scheme = VarianceScheme.Euler,
        };
        StoppingProblem problem = new VanillaOption { Right = OptionRight.Put, Strike = 100, Maturity = 2, Dates = 8 }.On(market);
        var options = new LsmcOptions { Simulation = new() { TrainingPaths = 8192, TestPaths = 131072, StepsPerDate = 4 } };
        double Value(double spot) => RoughHestonTransform.Put(market with { Spot = spot }, 100, 2);

        Greeks greeks = Lsmc.Greeks(problem, Lsmc.Train(problem, options), options);

        Near.Equal(Value(100.5) - Value(99.5), greeks.Delta.Value, largestError: 0.06);
    }

    private static Greeks GreeksOf(StoppingProblem problem)
    {
        LsmcOptions options = Make.Options(16384, 32768);
        return Lsmc.Greeks(problem, Lsmc.Train(problem, options), options);
    }
}
