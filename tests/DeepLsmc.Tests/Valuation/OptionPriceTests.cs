using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Valuation;

public class OptionPriceTests
{
    private static readonly Dictionary<string, FeatureMap> Features = new()
    {
        ["moneyness"] = new MoneynessFeatures(),
        ["state"] = new StateFeatures(),
        ["signature"] = new SignatureFeatures { Level = 1 },
    };

    private static readonly Heston Heston = new()
    {
        Spot = 10,
        Rate = 0.1,
        InitialVariance = 0.0625,
        MeanReversion = 5,
        LongRunVariance = 0.16,
        VolOfVariance = 0.9,
        Correlation = 0.1,
    };

    public static MatrixTheoryData<string, string> Pairs => new(EstimatorTests.All.Keys, Features.Keys);

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Price_EveryEstimatorOnEveryFeatures_EnclosesTheGridValues(string estimator, string features)
    {
        LsmcOptions options = Make.Options(8192, 16384, EstimatorTests.All[estimator]) with
        {
            Features = Features[features],
            Solver = new() { UpperBound = UpperBoundMethod.Martingale },
        };
        if ((estimator, features) == ("hedging-network", "moneyness"))
        {
            Assert.Equal("estimator.features", Assert.Throws<InvalidInputException>(() => Lsmc.Price(Options.Put.On(Options.Market), options)).Key);
            return;
        }

        VariableAnnuity annuity = Annuities.Short with { DatesPerYear = 1 };
        Near.Bounds(Options.GridValue(Options.Put, Options.Market), Lsmc.Price(Options.Put.On(Options.Market), options), 0.006, 0.015, 0.12);
        Near.Bounds(Annuities.GridValue(annuity), Lsmc.Price(annuity.On(Annuities.Flat, Annuities.Ageing), options), 0.012, 0.02, 0.25);
    }

    [Fact]
    public void Price_ListedDatesWithCashDividends_EnclosesTheGridValue()
    {
        Gbm market = Options.Market with { Dividends = [new() { Time = 0.3, Amount = 4 }, new() { Time = 1.2, Amount = 3 }, new() { Time = 9, Amount = 50 }] };
        VanillaOption put = Options.Put with { Dates = [0.1, 0.3, 0.35, 1.2] };

        Near.Bounds(Options.GridValue(put, market), Lsmc.Price(put.On(market), Make.Options()), 0.01, 0.01, 0.05);
    }

    [Theory]
    [InlineData(OptionRight.Call, Knock.DownAndOut, Knock.DownAndIn, 88)]
    [InlineData(OptionRight.Call, Knock.UpAndOut, Knock.UpAndIn, 140)]
    [InlineData(OptionRight.Put, Knock.DownAndOut, Knock.DownAndIn, 70)]
    [InlineData(OptionRight.Put, Knock.UpAndOut, Knock.UpAndIn, 90)]
    public void Price_Barrier_MatchesTheGridAndInPlusOutIsTheVanilla(OptionRight right, Knock knockOut, Knock knockIn, double barrier)
    {
        var option = new BarrierOption { Right = right, Knock = knockOut, Barrier = barrier, Strike = 100, Maturity = 1, Dates = 12 };
        double exact = Options.GridValue(option, Options.Market);

        Near.Equal(exact, Lsmc.Price(option.On(Options.Market), Make.Options(test: 131072)).Estimate(), 0.012);
        Near.Equal(
            Options.GridValue(Options.Put with { Right = right, Maturity = 1, Exercise = Exercise.European }, Options.Market) - exact,
            Lsmc.Price((option with { Knock = knockIn }).On(Options.Market), Make.Options(test: 131072)).Estimate(), 0.012);
    }

    [Theory]
    [InlineData(35, 5.2713)]
    [InlineData(45, 0.2727)]
    public void Price_Asian_MatchesQuasiMonteCarlo(double strike, double exact)
    {
        var option = new AsianOption { Right = OptionRight.Call, Strike = strike, Maturity = 1.0 / 3, Dates = 17, AverageIncludesStart = true };

        PriceResult result = Lsmc.Price(option.On(new Gbm { Spot = 40, Rate = Math.Log(1.03), Volatility = 0.3 }), Make.Options(test: 131072));

        Near.Equal(exact, result.Estimate(), 3e-4, bias: 2e-4);
    }

    [Fact]
    public void Price_AsianWithOneFixing_IsTheEuropean()
    {
        var option = new AsianOption { Right = OptionRight.Put, Strike = 100, Maturity = 1, Dates = 1 };

        Near.Equal(BlackScholes.Put(95, 100, 0.05, 0.01, 0.25, 1), Lsmc.Price(option.On(Options.Market), Make.Options()).Estimate(), 0.02);
    }

    [Theory]
    [InlineData(2, 13.895, 13.903)]
    [InlineData(5, 26.156, 26.162)]
    public void Price_MaxCall_MeetsThePublishedInterval(int assets, double low, double high)
    {
        // The bounds of Becker, Cheridito and Jentzen, "Deep optimal stopping".
        var market = new Gbm { Assets = assets, Spot = 100, Rate = 0.05, DividendYield = 0.1, Volatility = 0.2 };
        var option = new MaxCall { Strike = 100, Maturity = 3, Exercise = Exercise.Bermudan, Dates = 9 };

        PriceResult result = Lsmc.Price(option.On(market), Make.Options(65536, 131072) with
        {
            Simulation = new() { TrainingPaths = 65536, TestPaths = 131072, OuterPaths = 256 },
        });

        Near.Equal((low + high) / 2, result.Estimate(), 0.01, bias: (high - low) / 2);
        Assert.InRange(result.UpperBound.Value.Value - result.Value, 0, 0.03);
    }

    [Fact]
    public void Price_EuropeanMaxCallOnUnlikeAssets_MatchesQuadrature()
    {
        double[] spots = [.. Enumerable.Range(0, 12).Select(i => 110.0 - (2 * i))], volatilities = [.. spots.Select((_, i) => 0.1 + (0.03 * i))];
        double Below(double x) => spots.Zip(volatilities, (s, v) => Normal.CDF(Math.Log(s) + 0.04 - (v * v / 2), v, Math.Log(x))).Aggregate((a, b) => a * b);
        double exact = Math.Exp(-0.04) * GaussLegendreRule.Integrate(x => 1 - Below(x), 120, 1500, 256);

        PriceResult result = Lsmc.Price(
            new MaxCall { Strike = 120, Maturity = 1, Dates = 8 }.On(new Gbm { Spot = spots, Volatility = volatilities, Rate = 0.04 }), Make.Options(32768));

        Near.Equal(exact, result.Estimate(), 0.05);
    }

    [Theory]
    [InlineData(-0.6)]
    [InlineData(1)]
    public void Price_EuropeanBasketOfTwo_MatchesQuadrature(double rho)
    {
        var market = new Gbm { Spot = [100, 40], Volatility = [0.2, 0.4], DividendYield = [0, 0.03], Rate = 0.05, Correlation = (double[][])[[1, rho], [rho, 1]] };
        var option = new BasketOption { Right = OptionRight.Put, Strike = 130, Maturity = 1, Weights = [0.5, 2], Dates = 8 };

        // Given the first asset, the option is a put on the second.
        double Given(double z)
        {
            double strike = 130 - (50 * Math.Exp(0.03 + (0.2 * z))), spot = 80 * Math.Exp((0.4 * rho * z) - (0.08 * rho * rho));
            return strike <= 0 ? 0 : Normal.PDF(0, 1, z) * BlackScholes.Put(spot, strike, 0.05, 0.03, 1e-9 + (0.4 * Math.Sqrt(1 - (rho * rho))), 1);
        }

        Near.Equal(SimpsonRule.IntegrateComposite(Given, -8, 8, 4000), Lsmc.Price(option.On(market), Make.Options()).Estimate(), 0.01);
    }

    [Fact]
    public void Price_BermudanBasketOfCopies_EnclosesTheGridValue()
    {
        var option = new BasketOption { Right = OptionRight.Put, Strike = 100, Maturity = 1.5, Exercise = Exercise.Bermudan, Dates = 8 };

        PriceResult result = Lsmc.Price(option.On(Options.Market with { Assets = 20, Correlation = 1 }), Make.Options());

        Near.Bounds(Options.GridValue(Options.Put, Options.Market), result, 0.005, 0.01, 0.05);
    }

    [Fact]
    public void Price_HestonEuropean_MatchesTheTransform()
    {
        VanillaOption put = Options.Put with { Strike = 10, Maturity = 0.25, Exercise = Exercise.European, Dates = 20 };

        Near.Equal(RoughHestonTransform.Put(Heston, 10, 0.25), Lsmc.Price(put.On(Heston), Make.Options(test: 65536)).Estimate(), 2e-4, bias: 3e-4);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    public void RoughBergomi_Variance_HasTheLawOfTheModel(double hurst)
    {
        var market = new RoughBergomi { Spot = 1, Rate = 0, ForwardVariance = 0.09, VolOfVariance = 1.2, Correlation = -0.9, Hurst = hurst };
        MarketSimulator simulator = market.CreateSimulator(new TimeGrid([0, 0.5, 0.505, 1], period => (int)Math.Round(200 * period)));
        List<double> squares = [], prices = [], surprises = [];
        for (int block = 0; block < 200; block++)
        {
            simulator.Start(new Draw(2, Purpose.Test, block));
            simulator.Advance(1);
            simulator.Advance(2);
            float[] forecasts = simulator.RemainingVariances[0].ToArray();
            squares.AddRange(simulator.QuadraticVariations[0].ToArray().Select(u => Math.Pow(Math.Log(u / 0.005 / 0.09) + (0.72 * Math.Pow(0.5, 2 * hurst)), 2)));
            simulator.Advance(3);
            prices.AddRange(simulator.Prices[0].ToArray().Select(x => (double)x));
            surprises.AddRange(simulator.QuadraticVariations[0].ToArray().Zip(forecasts, (realised, forecast) => (realised / forecast) - 1.0));
        }

        Near.Equal(1.44 * Math.Pow(0.5, 2 * hurst), Near.Mean(squares), 0.01);
        Near.Equal(1, Near.Mean(prices), 0.002);
        Near.Equal(0, Near.Mean(surprises), 0.003, bias: 0.003);
    }

    [Fact]
    public void NestedBound_OfAPoorPolicy_StillEnclosesTheGridValue()
    {
        LsmcOptions options = Make.Options(estimator: new PolynomialEstimator { Degree = 0 }) with { Solver = new() { UpperBound = UpperBoundMethod.Nested } };
        double exact = Options.GridValue(Options.Put, Options.Market);

        PriceResult result = Lsmc.Price(Options.Put.On(Options.Market), options);

        Assert.True(result.Value < exact - 0.1);
        Near.Bounds(exact, result, 0.01, loss: 1.5, excess: 0.5);
    }

    [Theory]
    [InlineData(PathSampling.PseudoRandom)]
    [InlineData(PathSampling.Antithetic)]
    [InlineData(PathSampling.Sobol)]
    public void StandardError_OverAHundredSeeds_CoversTheExactValue(PathSampling sampling)
    {
        StoppingProblem problem = (Options.Put with { Exercise = Exercise.European, Dates = 4 }).On(Options.Market);
        double exact = BlackScholes.Put(95, 100, 0.05, 0.01, 0.25, 1.5);

        int covered = Enumerable.Range(1, 100)
            .Select(seed => Lsmc.Price(problem, new() { Simulation = new() { TrainingPaths = 2048, TestPaths = 16384, Seed = seed, Sampling = sampling } }))
            .Count(result => Math.Abs(result.Value - exact) <= 1.96 * result.StandardError);

        // Outside this range with a probability near 1%.
        Assert.InRange(covered, 89, 99);
    }

    [Fact]
    public void Sobol_OnASmoothProblem_HasASmallerError()
    {
        StoppingProblem problem = (Options.Put with { Exercise = Exercise.European, Dates = 2 }).On(Options.Market);
        double Error(PathSampling sampling) => Lsmc.Price(problem, new() { Simulation = new() { TestPaths = 65536, Sampling = sampling } }).StandardError;

        Assert.True(Error(PathSampling.Sobol) < Error(PathSampling.PseudoRandom) / 2);
    }
}
