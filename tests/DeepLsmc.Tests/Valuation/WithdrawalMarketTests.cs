using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

/// <summary>Withdrawal guarantees in markets that are not lognormal.</summary>
public class WithdrawalMarketTests
{
    private static readonly RoughHeston Rough = new()
    {
        Spot = 100,
        Rate = 0.03,
        DividendYield = 0.005,
        InitialVariance = 0.0289,
        LongRunVariance = 0.0289,
        MeanReversion = 0.5,
        VolOfVariance = 0.3,
        Correlation = -0.7,
        Hurst = 0.1,
    };

    private static readonly Gmwb OneYear = Guarantees.Gmwb with { WithdrawalRate = 1, Fee = 0, Withdrawals = Withdrawals.Static };

    private static readonly LsmcOptions Small = new()
    {
        Simulation = new() { TrainingPaths = 65536, TestPaths = 32768, OuterPaths = 32, StepsPerDate = 6 },
    };

    [Fact]
    public void Price_RoughHestonWithACertainVariance_EnclosesTheGridValue() => Near.Bounds(
        Guarantees.GridValue(Guarantees.Gmwb, Guarantees.Market),
        Lsmc.Price(Guarantees.Gmwb.On(Rough with { VolOfVariance = 0 }), Small),
        largestError: 0.01, loss: 0.03, excess: 0.3);

    [Theory]
    [InlineData("rough-heston")]
    [InlineData("rough-bergomi")]
    [InlineData("jumps")]
    [InlineData("cash dividends")]
    public void Price_AnyMarket_HasCloseBounds(string name)
    {
        Market market = name switch
        {
            "rough-heston" => Rough with { HullWhite = new() { MeanReversion = 0.1, Volatility = 0.01, Correlation = 0.2 } },
            "rough-bergomi" => new RoughBergomi
            {
                Spot = 1,
                Rate = 0.03,
                ForwardVariance = 0.04,
                VolOfVariance = 1.5,
                Correlation = -0.8,
                Hurst = 0.1,
            },
            "jumps" => Guarantees.Market with { Jumps = new() { Intensity = 0.2, Mean = -0.3, Volatility = 0.2 } },
            _ => Guarantees.Market with { Dividends = [new() { Time = 1.5, Amount = 10 }, new() { Time = 3, Amount = 10 }] },
        };

        PriceResult result = Lsmc.Price(Guarantees.Gmwb.On(market), Small);

        Assert.InRange(result.UpperBound.Value.Value / result.Value, 1, 1.006);
        Assert.InRange(result.StandardError, 0, 0.04);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    public void Price_OneYearStatic_IsTheAssetAndTheTransformsPut(double hurst)
    {
        RoughHeston market = Rough with { Hurst = hurst, DividendYield = 0 };

        PriceResult result = Lsmc.Price(OneYear.On(market), Make.Options(test: 131072));

        Near.Equal(100 + RoughHestonTransform.Put(market, 100, 1), result.Estimate(), largestError: 0.012);
    }

    [Theory]
    [InlineData(true, 0.06)]
    [InlineData(false, 0.4)]
    public void Price_StaticOnAScenarioFile_IsTheGridValue(bool martingale, double largestError)
    {
        using var folder = new TemporaryFolder();
        Gmwb contract = Guarantees.Gmwb with { WithdrawalRate = 0.2, Withdrawals = Withdrawals.Static };
        Lsmc.Simulate(contract.On(Guarantees.Market), folder["paths.parquet"], Make.Options(test: 16384));
        var file = new ScenarioMarket { File = folder["paths.parquet"], DividendYield = 0.005, Martingale = martingale };

        PriceResult result = Lsmc.Price(contract.On(file));

        Near.Equal(Guarantees.GridValue(contract, Guarantees.Market), result.Estimate(), largestError);
        Assert.Equal((8192, 8192), (result.Policy.Provenance.TrainingPaths, result.TestPaths));
        Assert.Equal(martingale, result.UpperBound is not null);
    }

    [Fact]
    public void Price_CashDividendsThatEmptyThePrice_KeepTheMartingaleSound()
    {
        Gbm market = Guarantees.Market with
        {
            Volatility = 0.3,
            Dividends = [.. Enumerable.Range(0, 10).Select(year => new Dividend { Time = year + 0.5, Amount = 5 })],
        };
        Gmwb contract = Guarantees.Gmwb with { WithdrawalRate = 0.1, Withdrawals = Withdrawals.Static };

        PriceResult result = Lsmc.Price(contract.On(market), Make.Options(65536, 16384));

        // The plain mean has an error of 0.3. The martingale must halve it.
        Assert.InRange(result.StandardError, 0, 0.15);
        Assert.Equal([InsurerView.DividendsNotice], result.Notices);
    }

    [Fact]
    public void Price_StaticOnRealWorldPaths_SaysThatTheyAreNotRiskNeutral()
    {
        using var folder = new TemporaryFolder();
        VanillaOption yearly = Options.Put with { Maturity = 1, Dates = 1 };
        Lsmc.Simulate(yearly.On(Guarantees.Market with { Drift = 0.2 }), folder["paths.csv"], Make.Options(test: 1024));

        PriceResult result = Lsmc.Price(OneYear.On(new ScenarioMarket { File = folder["paths.csv"] }));

        Assert.Contains(result.Notices, notice => notice.Contains("times the spot"));
    }

    [Fact]
    public void Price_RegressLaterUnderARandomRate_AgreesWithRegressNow()
    {
        Problem problem = Guarantees.Gmwb.On(
            Guarantees.Market with { HullWhite = new() { MeanReversion = 0.2, Volatility = 0.015 } });
        LsmcOptions options = new() { Simulation = new() { TrainingPaths = 262144, TestPaths = 16384, OuterPaths = 8 } };

        PriceResult later = Lsmc.Price(problem, options with { Solver = new() { Regress = Regress.Later } });

        Near.Equal(Lsmc.Price(problem, options).Value, later.Estimate(), largestError: 0.03);
    }

    [Fact]
    public void Advance_WithGivenNormals_IsTheLognormalStep()
    {
        ControlModel model = Guarantees.Gmwb.On(Guarantees.Market).Build(default);
        var state = new State(0, 0, [100]);

        Outcome outcome = model.Advance(ref state, [1.5], branch: 0);

        Assert.Equal(100 * Math.Exp(0.03 - 0.005 - 0.025 - (0.17 * 0.17 / 2) + (0.17 * 1.5)), state[0], 1e-4);
        Assert.Equal(Math.Exp(-0.03), outcome.Discount, 1e-6);
    }

    [Fact]
    public void Price_HestonPolicyOfTheFirstFormat_KeepsItsValueAndItsMartingale()
    {
        // The first format's markets stepped by another scheme, so the paths differ, and the figures agree only within errors.
        string folder = Repository.At("tests/DeepLsmc.Tests/Fixtures/format-1/control-heston");
        Model model = Model.Load($"{folder}/heston.toml");
        var then = System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText($"{folder}/result.json"));

        PriceResult result = Lsmc.Price(model.Problem, model.Options, Policy.Load($"{folder}/policy"));

        double error = (double)then["standard_error"];
        Near.Equal((double)then["value"], result.Estimate(), largestError: 1.3 * error, bias: 2 * error);
        Assert.InRange(result.UpperBound.Value.Value, result.Value, (double)then["upper_bound"]);
        Assert.DoesNotContain(result.Notices, notice => notice.Contains("another model"));
    }
}
