using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

/// <summary>The exact values are those of finite differences with exercise at any time.</summary>
public class AmericanTests
{
    private const double LongPutValue = 15.6243;
    private const double DividendPutValue = 23.877;

    private static readonly VanillaOption LongPut = new()
    {
        Right = OptionRight.Put,
        Strike = 100,
        Maturity = 10,
        Exercise = Exercise.American,
    };

    private static readonly Gbm Market = new() { Spot = 85, Rate = 0.08, Volatility = 0.2 };

    private static readonly Gbm Paying = Market with
    {
        Spot = 80,
        Dividends = [.. new[] { 0.25, 0.75, 1.25, 1.75 }.Select(time => new Dividend { Time = time, Amount = 4 })],
    };

    private static readonly LsmcOptions Few = Make.Options(16384, 16384);

    [Fact]
    public void Price_TenYearPut_IsWithinATenthOfAPercent() => AssertContinuous(LongPutValue, LongPut.On(Market));

    [Fact]
    public void Price_PutAroundDividends_IsExercisedJustAfterThem() =>
        AssertContinuous(DividendPutValue, (LongPut with { Maturity = 2 }).On(Paying));

    [Fact]
    public void Price_BasketOfCopies_IsThePutOnOne()
    {
        var basket = new BasketOption { Right = OptionRight.Put, Strike = 100, Maturity = 10, Exercise = Exercise.American };

        AssertContinuous(LongPutValue, basket.On(Market with { Assets = 3, Correlation = 1 }));
    }

    [Theory]
    [InlineData(Knock.DownAndOut, 85, 8.7934)]
    [InlineData(Knock.UpAndOut, 115, 6.7045)]
    [InlineData(Knock.DownAndIn, 85, 9.5595)]
    public void Price_BarrierWithoutDates_IsWatchedAtAllTimes(Knock knock, double barrier, double exact)
    {
        var put = new BarrierOption
        {
            Right = OptionRight.Put,
            Strike = 100,
            Maturity = 2,
            Exercise = Exercise.American,
            Knock = knock,
            Barrier = barrier,
        };

        PriceResult result = Lsmc.Price(put.On(new Gbm { Spot = 100, Rate = 0.06, Volatility = 0.25 }), Few);

        Near.Bounds(exact, result, largestError: 0.006, loss: 0.001 * exact, excess: 0.015 * exact);
    }

    [Fact]
    public void Price_KnockOutHeldToMaturity_IsTheEuropeanOneAndTouchesCountAsExercise()
    {
        var put = new BarrierOption
        {
            Right = OptionRight.Put,
            Strike = 100,
            Maturity = 1,
            Exercise = Exercise.American,
            Knock = Knock.DownAndOut,
            Barrier = 90,
        };

        PriceResult result = Lsmc.Price(put.On(new Gbm { Spot = 100, Rate = 0.05, Volatility = 0.25 }), Few);

        // Reiner and Rubinstein's formula, and the chance that a Brownian motion reaches the barrier.
        Near.Equal(0.0851, result.ValueWithoutStopping.Value, largestError: 0.01);
        Assert.InRange(result.StopRates[0].Rate, 0.64, 0.70);
    }

    [Fact]
    public void Price_WithoutVolatility_CoversTheBestTimeByItsError()
    {
        // K·e^(−rt) − S·e^(−qt) peaks at 25, when e^(−rt) = ½.
        var market = new Gbm { Spot = 100, Rate = 0.1, DividendYield = 0.2, Volatility = 0 };

        PriceResult result = Lsmc.Price(LongPut.On(market), Make.Options(2048, 2048));

        Assert.InRange(result.DiscretisationError.Value, 0, 0.025);
        Assert.Equal(25, result.Value, 2 * result.DiscretisationError.Value + 1e-5);
    }

    [Theory]
    [InlineData(10, 50, LongPutValue)]
    [InlineData(2, 8, DividendPutValue)]
    public void Price_GivenDates_StayAndGetANoticeOfWhatTheyLose(double maturity, int dates, double exact)
    {
        Gbm market = maturity == 2 ? Paying : Market;
        VanillaOption put = LongPut with { Maturity = maturity, Dates = dates };

        PriceResult result = Lsmc.Price(put.On(market), Few);

        double onDates = Options.GridValue(put, market);
        Near.Equal(onDates, result.Estimate(), largestError: 0.01, bias: 0.003);
        Assert.InRange(result.DiscretisationError.Value / (exact - onDates), 0.9, 1.1);
        Assert.Contains("contract.dates", Assert.Single(result.Notices));
    }

    [Fact]
    public void Price_PolicyReleasedOnFiftyDates_KeepsItsValueAndGetsANoticeAndATrueBound()
    {
        string folder = Repository.At("tests/DeepLsmc.Tests/Fixtures/format-1/american");
        Model model = Model.Load($"{folder}/model.toml", []);

        PriceResult result = Lsmc.Price(model.Problem, model.Options, Policy.Load($"{folder}/policy"));

        Assert.InRange(result.DiscretisationError.Value / (LongPutValue - result.Value), 0.9, 1.1);
        Assert.True(result.UpperBound.Value.Value > LongPutValue);
        Assert.Contains(result.Notices, notice => notice.Contains("50 dates") && notice.Contains("Train a new policy"));
    }

    [Fact]
    public void Price_SavedPolicy_GivesTheSameFiguresAndItsPlots()
    {
        using var folder = new TemporaryFolder();
        StoppingProblem problem = (LongPut with { Maturity = 2 }).On(Paying);
        LsmcOptions options = Make.Options(2048, 2048);
        PriceResult direct = Lsmc.Price(problem, options);
        Lsmc.TrainAndSave(problem, folder["policy"], options);

        PriceResult loaded = Lsmc.Price(problem, options, Policy.Load(folder["policy"]));

        Assert.Equal(direct.Value, loaded.Value);
        Assert.Equal(direct.DiscretisationError, loaded.DiscretisationError);
        Assert.NotNull(Charts.ExerciseBoundary(problem, loaded.Policy));
    }

    [Fact]
    public void Price_ScenarioFile_ExercisesOnItsTimesAndSaysSo()
    {
        using var folder = new TemporaryFolder();
        VanillaOption monthly = LongPut with { Maturity = 1, Dates = 12 };
        Lsmc.Simulate(monthly.On(Market), folder["paths.parquet"], Make.Options(test: 16384));
        var file = new ScenarioMarket { File = folder["paths.parquet"], Martingale = true };

        PriceResult result = Lsmc.Price((monthly with { Dates = null }).On(file));

        Assert.Equal(13, result.Policy.Dates.Count);
        Near.Equal(Options.GridValue(monthly, Market), result.Estimate(), largestError: 0.05);
        Assert.Contains(result.Notices, notice => notice.Contains("12 dates"));
    }

    private static void AssertContinuous(double exact, StoppingProblem problem)
    {
        PriceResult result = Lsmc.Price(problem, Few);

        Assert.InRange(result.Value / exact, 0.999, 1.001);
        Assert.InRange(result.UpperBound.Value.Value / exact, 1, 1.004);
        Assert.InRange(result.DiscretisationError.Value / exact, 1e-6, 0.001);
        Assert.Empty(result.Notices);
    }
}
