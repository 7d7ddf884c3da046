using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Markets;

/// <summary>Each part goes with each diffusion. Without a volatility of variance, all of them have Black's price.</summary>
public class CompositionTests
{
    private const double Volatility = 0.2;
    private const double Maturity = 4;

    private static readonly ZeroCurve Curve = new() { Times = [1, 3], ZeroRates = [0.05, 0.03] };

    // The last forward rate, 2%, goes on: 0.09 + 0.02 over four years.
    private const double ZeroRate = 0.11 / 4;

    private static readonly VanillaOption Put = new() { Right = OptionRight.Put, Strike = 105, Maturity = Maturity, Dates = 8 };

    private static readonly Jumps Crashes = new() { Intensity = 0.4, Mean = -0.25, Volatility = 0.2 };

    private static readonly HullWhite Rates = new() { MeanReversion = 0.1, Volatility = 0.03, Correlation = 0.6 };

    public static TheoryData<string> Diffusions => ["gbm", "heston", "rough-heston", "rough-bergomi"];

    [Theory]
    [MemberData(nameof(Diffusions))]
    public void Price_OnCurvesWithProportionalDividends_IsBlacksOnTheForward(string diffusion)
    {
        const string Parts = "dividends = [{ time = 0.7, share = 0.04 }, { time = 2, share = 0.03 }, { time = 9, share = 0.5 }]\n"
            + "dividend_yield = { times = [2, 4], zero_rates = [0.02, 0.01] }";

        double exact = BlackScholes.Put(100 * 0.96 * 0.97, 105, ZeroRate, 0.01, Volatility, Maturity);
        Near.Equal(exact, Price(Market(diffusion, Parts)), largestError: 0.02);
    }

    [Theory]
    [MemberData(nameof(Diffusions))]
    public void Price_WithHullWhite_IsBlacksAtTheForwardsVariance(string diffusion) => Near.Equal(
        BlackScholes.Put(100, 105, ZeroRate, 0, Math.Sqrt(ForwardVariance() / Maturity), Maturity),
        Price(Market(diffusion) with { HullWhite = Rates }),
        largestError: 0.04);

    [Theory]
    [MemberData(nameof(Diffusions))]
    public void Price_WithJumpsAndHullWhite_IsMertonsSeries(string diffusion) => Near.Equal(
        Merton(Crashes, ForwardVariance()),
        Price(Market(diffusion) with { Jumps = Crashes, HullWhite = Rates }),
        largestError: 0.05);

    [Theory]
    [InlineData(0.02, -0.9, 0.45, 0.01)]
    [InlineData(1e-6, -0.9, 0.45, 0.005)]
    [InlineData(30, -0.01, 0.03, 0.03)]
    public void Price_RareOrFrequentJumps_KeepTheErrorSmall(double intensity, double mean, double volatility, double largestError)
    {
        var jumps = new Jumps { Intensity = intensity, Mean = mean, Volatility = volatility };

        Near.Equal(
            Merton(jumps, Volatility * Volatility * Maturity), Price(Market("gbm") with { Jumps = jumps }),
            largestError, bias: 1e-3);
    }

    [Fact]
    public void Price_VolatilityByTerm_IsBlacksAtTheTotalVariance()
    {
        var market = (Gbm)Market("gbm") with { VolatilityCurve = new() { Times = [0.3, 2, 3], Implied = [0.4, 0.25, 0.22] } };

        double variance = (2 * 3 * 0.22 * 0.22) - (2 * 0.25 * 0.25);
        Near.Equal(
            BlackScholes.Put(100, 105, ZeroRate, 0, Math.Sqrt(variance / Maturity), Maturity), Price(market), largestError: 0.02);
    }

    [Fact]
    public void Price_BermudanWithJumps_EnclosesTheGridValue()
    {
        // The American put of d'Halluin, Forsyth and Labahn, on 50 dates.
        var jumps = new Jumps { Intensity = 0.1, Mean = -0.9, Volatility = 0.45 };
        var market = new Gbm { Spot = 100, Rate = 0.05, Volatility = 0.15, Jumps = jumps };
        VanillaOption put = Options.Put with { Maturity = 0.25, Dates = 50 };

        Near.Bounds(
            3.23859, Lsmc.Price(put.On(market), Make.Options(65536, 65536)), largestError: 0.008, loss: 0.005, excess: 0.06);
    }

    [Fact]
    public void Price_KnockOutThatAJumpLeapsOver_PaysNothingForIt()
    {
        // Every jump ends the option unexercised, far below a barrier that the diffusion never reaches.
        var market = new Gbm
        {
            Spot = 100,
            Rate = 0,
            Volatility = 0.01,
            Jumps = new() { Intensity = 0.3, Mean = -2, Volatility = 0 },
        };
        var put = new BarrierOption
        {
            Right = OptionRight.Put,
            Strike = 80,
            Maturity = 1,
            Exercise = Exercise.American,
            Knock = Knock.DownAndOut,
            Barrier = 50,
        };

        Assert.Equal(0, Lsmc.Price(put.On(market), Make.Options(2048, 2048)).Value);
    }

    [Fact]
    public void Greeks_OnACurve_ShiftAllOfIt()
    {
        var problem = Put.On(Market("gbm"));
        double Exact(double shift) => BlackScholes.Put(100, 105, ZeroRate + shift, 0, Volatility, Maturity);

        Greeks greeks = Lsmc.Greeks(problem, Lsmc.Train(problem, Make.Options()), Make.Options(test: 262144));

        Near.Equal((Exact(1e-4) - Exact(-1e-4)) / 2e-4, greeks.Rho.Value, largestError: 0.5);
    }

    [Theory]
    [InlineData("hull_white = { mean_reversion = 0, volatility = 0.02 }", "mean discount factor")]
    [InlineData("jumps = { intensity = 1, mean = 0, volatility = 0.8 }", "mean price")]
    public void Price_MeansThatRarePathsCarry_GetANotice(string part, string expected)
    {
        PriceResult result = Lsmc.Price((Put with { Maturity = 60 }).On(Market("gbm", part)), Make.Options(2048, 2048));

        Assert.Contains(result.Notices, notice => notice.Contains(expected));
    }

    [Fact]
    public void RateAndCurve_TheLastOneSet_Counts()
    {
        var flat = new Gbm { Spot = 1, Rate = 0.01, Volatility = 0.2 };

        Assert.Equal(0.05, (flat with { RateCurve = Curve }).Rate, 1e-12);
        Assert.Null((flat with { RateCurve = Curve } with { Rate = 0.02 }).RateCurve);
        Assert.Contains("market.rate is missing", Refusal(new Gbm { Spot = 1, Volatility = 0.2 }));
        Assert.Contains("market.volatility is missing", Refusal(new Gbm { Spot = 1, Rate = 0 }));
    }

    [Theory]
    [InlineData(
        "heston", "hull_white = { mean_reversion = 0.1, volatility = 0.01, correlation = 0.9 }", "independent of the variance")]
    [InlineData("gbm", "dividends = [{ time = 1 }]", "either amount or share in entry 1")]
    [InlineData("heston", "dividends = [{ time = 1, amount = 1, share = 0.01 }]", "either amount or share")]
    [InlineData("heston", "dividends = [{ time = 1, amount = 1, asset = 2 }]", "names asset 2")]
    [InlineData("gbm", "dividend_yield = { times = [2, 1], zero_rates = [0, 0] }", "entry 2 of its times")]
    [InlineData("gbm", "drift = 0.1\njumps = { intensity = 1, mean = 0, volatility = 0.1 }", "no hedge in the assets offsets")]
    public void Price_PartsThatDoNotFit_AreRefused(string diffusion, string parts, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Price(Market(diffusion, parts))).Message);

    private static string Refusal(Market market) => Assert.Throws<InvalidInputException>(() => Price(market)).Message;

    private static Estimate Price(Market market)
    {
        var simulation = new SimulationOptions { TrainingPaths = 16384, TestPaths = 65536, StepsPerDate = 2 };
        return Lsmc.Price(Put.On(market), new LsmcOptions { Simulation = simulation }).Estimate();
    }

    private static ComposedMarket Market(string diffusion, string parts = "")
    {
        const string Heston =
            "initial_variance = 0.04\nlong_run_variance = 0.04\nmean_reversion = 1\nvol_of_variance = 0\ncorrelation = -0.5";
        string own = diffusion switch
        {
            "gbm" => "volatility = 0.2",
            "heston" => Heston,
            "rough-heston" => $"{Heston}\nhurst = 0.1",
            _ => "forward_variance = 0.04\nvol_of_variance = 0\ncorrelation = -0.5\nhurst = 0.1",
        };
        Model model = Model.Parse(
            "contract = { type = \"vanilla\", right = \"put\", strike = 1, maturity = 1 }\n"
            + $"[market]\ntype = \"{diffusion}\"\nspot = 100\n"
            + $"rate = {{ times = [1, 3], zero_rates = [0.05, 0.03] }}\n{own}\n{parts}");
        return (ComposedMarket)model.Problem.Deal.Market;
    }

    /// <summary>∫ (σ² + 2ρσ·b + b²) dt, where b is the volatility of the bond that ends with the option.</summary>
    private static double ForwardVariance() => GaussLegendreRule.Integrate(
        left =>
        {
            double bond = Rates.Volatility * (1 - Math.Exp(-Rates.MeanReversion * left)) / Rates.MeanReversion;
            return (Volatility * Volatility) + (2 * Rates.Correlation * Volatility * bond) + (bond * bond);
        },
        0, Maturity, order: 16);

    private static double Merton(Jumps jumps, double variance)
    {
        double growth = jumps.Mean + (jumps.Volatility * jumps.Volatility / 2);
        return Enumerable.Range(0, 300).Sum(count => Poisson.PMF(jumps.Intensity * Maturity, count) * BlackScholes.Put(
            100 * Math.Exp((count * growth) - (jumps.Intensity * Maturity * (Math.Exp(growth) - 1))),
            105, ZeroRate, 0, Math.Sqrt((variance + (count * jumps.Volatility * jumps.Volatility)) / Maturity), Maturity));
    }
}
