using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Markets;

public class FitTests
{
    // As fits to an index in a crisis give them.
    private static readonly Heston Violent = new()
    {
        Spot = 100,
        Rate = 0.035,
        InitialVariance = 0.196,
        MeanReversion = 15.7,
        LongRunVariance = 0.075,
        VolOfVariance = 3.4,
        Correlation = -0.51,
    };

    private static readonly RoughHeston Rough = new()
    {
        Spot = 100,
        Rate = 0.035,
        InitialVariance = 0.193,
        MeanReversion = 5.7,
        LongRunVariance = 0.059,
        VolOfVariance = 1.4,
        Correlation = -0.5,
        Hurst = 0.215,
    };

    private static readonly Jumps Crashes = new() { Intensity = 0.3, Mean = -0.27, Volatility = 0.27 };
    private static readonly Heston Calm = Violent with { InitialVariance = 0.1, MeanReversion = 1, VolOfVariance = 0.5 };
    private static readonly Gbm Flat = new() { Spot = 100, Rate = 0.035, Volatility = 0.2 };

    [Fact]
    public void Fit_HestonPrices_RecoversTheParametersOnAnyThreads()
    {
        OptionQuote[] quotes = Puts((strike, time) => EuropeanPrices.Put(Violent, 100, strike, time).Value);

        var fit = MarketFit.Of(Calm, quotes, new FitOptions { Threads = 3 });

        Assert.InRange(fit.Rmse, 0, 1e-6);
        Assert.Equal(15.7, ((Heston)fit.Market).MeanReversion, 1e-2);
        Assert.Equal(3.4, ((Heston)fit.Market).VolOfVariance, 1e-3);
        Assert.Empty(fit.Notices);
        Assert.Equal(fit.Quotes, MarketFit.Of(Calm, quotes, new FitOptions { Threads = 1 }).Quotes);
    }

    [Fact]
    public void Fit_RoughMarketToHestonPrices_FindsNoRoughness()
    {
        var fit = MarketFit.Of(Rough, Puts((strike, time) => EuropeanPrices.Put(Violent, 100, strike, time).Value));

        Assert.InRange(fit.Rmse, 0, 1e-5);
        Assert.Equal(0.5, ((RoughHeston)fit.Market).Hurst, 1e-4);
        Assert.StartsWith("market.hurst ended on a bound", Assert.Single(fit.Notices));
    }

    [Fact]
    public void Fit_MertonPrices_RecoversTheJumps()
    {
        Gbm start = Flat with { Volatility = 0.3, Jumps = new Jumps { Intensity = 1, Mean = -0.1, Volatility = 0.15 } };

        var fit = MarketFit.Of(start, Puts((strike, time) => WithCrashes(Flat, strike, time)));

        Assert.Equal(Crashes.Intensity, fit.Market.Jumps.Intensity, 1e-3);
        Assert.Equal(Crashes.Mean, fit.Market.Jumps.Mean, 1e-3);
        Assert.All(((Gbm)fit.Market).VolatilityCurve.Implied, size => Assert.Equal(0.2, size, 1e-4));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Fit_FromJumpsOfNoSize_RecoversTheJumps(double intensity)
    {
        Gbm start = Flat with { Jumps = new Jumps { Intensity = intensity, Mean = 0, Volatility = 0 } };

        var fit = MarketFit.Of(start, Puts((strike, time) => WithCrashes(Flat, strike, time)));

        Assert.Equal(Crashes.Intensity, fit.Market.Jumps.Intensity, 1e-3);
        Assert.Equal(Crashes.Volatility, fit.Market.Jumps.Volatility, 1e-3);
        Assert.Empty(fit.Notices);
    }

    [Fact]
    public void Fit_IntensityHeldAtZero_LeavesTheJumps()
    {
        Gbm start = Flat with { Jumps = new Jumps { Intensity = 0, Mean = 0, Volatility = 0 } };
        OptionQuote[] quotes = Puts((strike, time) => WithCrashes(Flat, strike, time));

        var fit = MarketFit.Of(start, quotes, new FitOptions { Fix = ["jumps.intensity"] });

        Assert.Equal(start.Jumps, fit.Market.Jumps);
    }

    [Fact]
    public void Fit_FallingTotalVariance_EndsOnTheBoundWithANotice()
    {
        OptionQuote[] quotes =
        [
            new() { Maturity = 1, Strike = 100, ImpliedVolatility = 0.3 },
            new() { Maturity = 2, Strike = 100, ImpliedVolatility = 0.2 },
        ];

        Assert.Contains("from 1 to 2 years ended on a bound", Assert.Single(MarketFit.Of(Flat, quotes).Notices));
    }

    [Fact]
    public void Fit_Weights_GiveTheWeightedMean()
    {
        var quote = new OptionQuote { Maturity = 1, Strike = 100, ImpliedVolatility = 0.3, Weight = 3 };

        var fit = MarketFit.Of(Flat, [quote, quote with { Strike = 110, ImpliedVolatility = 0.1, Weight = 1 }]);

        Assert.Equal(0.25, ((Gbm)fit.Market).Volatility[0], 1e-5);
    }

    [Fact]
    public void Transform_CurvesJumpsAndShares_MatchesAMixtureOfHestonPrices()
    {
        Heston market = Violent with
        {
            RateCurve = new ZeroCurve { Times = [1, 2], ZeroRates = [0.01, 0.035] },
            DividendCurve = new ZeroCurve { Times = [1, 2], ZeroRates = [0.05, 0.02] },
            Dividends = [new() { Time = 1, Share = 0.03 }, new() { Time = 2, Share = 0.5 }],
            Jumps = Crashes,
        };

        double exact = WithCrashes(Violent with { DividendYield = 0.02 }, 105, 2, spot: 97);

        Assert.Equal(exact, RoughHestonTransform.Put(market, 105, 2), 1e-5);
        Assert.Equal(exact + (97 * Math.Exp(-0.04)) - (105 * Math.Exp(-0.07)), RoughHestonTransform.Call(market, 105, 2), 1e-5);
    }

    [Fact]
    public void Transform_RandomRateOrCash_IsRefused()
    {
        static string Blamed(Heston market) =>
            Assert.Throws<InvalidInputException>(() => RoughHestonTransform.Put(market, 100, 1)).Key;

        Assert.Equal("market.hull_white", Blamed(Calm with { HullWhite = new() { MeanReversion = 0.1, Volatility = 0.01 } }));
        Assert.Equal("market.dividends", Blamed(Calm with { Dividends = [new() { Time = 0.5, Amount = 1 }] }));
    }

    [Theory]
    [InlineData(0.01, 0.04)]
    [InlineData(0.01, 10)]
    [InlineData(0.215, 2)]
    [InlineData(0.49, 30)]
    public void Transform_RoughGrid_IsAsGoodAsAFarFinerOne(double hurst, double maturity)
    {
        RoughHeston market = Rough with { Hurst = hurst };
        double[] Values(LogMoments moments) => LewisFormula.TimeValues(moments, maturity, [-0.3, 0, 0.3]);

        double[] fine = Values(new RoughHestonMoments(market, steps: 400));

        Assert.All(Values(LogMoments.Of(market)).Zip(fine), pair => Assert.Equal(pair.Second, pair.First, 1e-6));
    }

    [Theory]
    [InlineData("heston", 0.04, 90)]
    [InlineData("heston", 2, 100)]
    [InlineData("jumps", 0.04, 90)]
    [InlineData("jumps", 2, 100)]
    [InlineData("rough", 0.04, 90)]
    [InlineData("rough", 2, 100)]
    public void Price_FittedMarketOnDefaultSteps_MatchesTheTransformWithinItsErrors(string kind, double maturity, double strike)
    {
        HestonMarket market = kind == "rough" ? Rough : Violent with { Jumps = kind == "jumps" ? Crashes : null };
        var put = new VanillaOption
        {
            Right = OptionRight.Put,
            Strike = strike,
            Maturity = maturity,
            Exercise = Exercise.European,
        };
        double exact = RoughHestonTransform.Put(market, strike, maturity);

        PriceResult result = Lsmc.Price(put.On(market), Make.Options(training: 8192));

        Assert.InRange(result.DiscretisationError.Value, 0, 0.02 * exact);
        Near.Equal(exact, result.Estimate(), 0.02 * exact, result.DiscretisationError.Value);
    }

    private static OptionQuote[] Puts(Func<double, double, double> price) =>
    [
        .. from time in (double[])[0.1, 0.5, 2]
           from strike in (double[])[85, 95, 100, 105, 115]
           select new OptionQuote { Maturity = time, Strike = strike, Right = QuoteRight.Put, Price = price(strike, time) },
    ];

    /// <summary>Given their number, the jumps multiply the spot by a lognormal factor.</summary>
    private static double WithCrashes(Market market, double strike, double time, double spot = 100)
    {
        double expected = Crashes.Intensity * time;
        double start = spot * Math.Exp(-expected * (Math.Exp(Crashes.Mean + (Crashes.Volatility * Crashes.Volatility / 2)) - 1));
        double Given(int count, double z) => MathNet.Numerics.Distributions.Normal.PDF(0, 1, z) * EuropeanPrices.Put(
            market, start * Math.Exp((count * Crashes.Mean) + (Math.Sqrt(count) * Crashes.Volatility * z)), strike, time).Value;
        double step = market is Gbm ? 0.05 : 0.4;
        return Enumerable.Range(0, 10).Sum(count => MathNet.Numerics.Distributions.Poisson.PMF(expected, count)
            * Enumerable.Range(0, (int)(14 / step)).Sum(node => step * Given(count, (node * step) - 7)));
    }
}
