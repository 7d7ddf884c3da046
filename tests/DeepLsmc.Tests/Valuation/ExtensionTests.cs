using DeepLsmc.Contracts;
using DeepLsmc.Examples;
using DeepLsmc.Markets;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class ExtensionTests
{
    [Fact]
    public void Price_OwnContractAndEstimator_EnclosesTheGridValueAndSurvivesSaving()
    {
        var problem = new ExchangeOption().On(
            new Gbm { Spot = [105, 100], Volatility = [0.3, 0.2], DividendYield = [0.08, 0.02], Correlation = 0.25, Rate = 0.05 });
        using var folder = new TemporaryFolder();

        // With the second asset as the unit of account, this is a call on their ratio.
        double exact = Options.GridValue(
            Options.Put with { Right = OptionRight.Call, Maturity = 2 },
            new Gbm { Spot = 105, Rate = 0.02, DividendYield = 0.08, Volatility = Math.Sqrt(0.09 + 0.04 - 0.03) });
        PriceResult result = Lsmc.Price(problem, Make.Options(32768, estimator: new BinEstimator(200)));
        result.Policy.Save(folder["p"]);

        Near.Bounds(exact, result, 0.015, loss: 0.02, excess: 0.1);
        Assert.Equal(result.Value, Lsmc.Price(problem, Make.Options(), Policy.Load(folder["p"], BinEstimator.Restore)).Value);
        Assert.Contains("'bins'", Assert.Throws<InvalidInputException>(() => Policy.Load(folder["p"])).Message);
    }

    [Fact]
    public void Price_OwnMarket_EnclosesTheGridValuesOfAPutAndAGuarantee()
    {
        // The weather is drawn once, and is known by the first decision, so each price is the mean of two.
        var market = new RegimeMarket
        {
            Spot = 95,
            Rate = 0.05,
            CalmVolatility = 0.15,
            StormVolatility = 0.3,
            StormProbability = 0.4,
        };
        double Mean(Func<Gbm, double> value) => double.Lerp(
            value(new Gbm { Spot = 95, Rate = 0.05, Volatility = 0.15 }),
            value(new Gbm { Spot = 95, Rate = 0.05, Volatility = 0.3 }),
            0.4);
        var options = new LsmcOptions { Simulation = new() { TrainingPaths = 65536, TestPaths = 32768, OuterPaths = 32 } };

        PriceResult put = Lsmc.Price(Options.Put.On(market), options);
        PriceResult guarantee = Lsmc.Price(Guarantees.Gmwb.On(market), options);

        Near.Bounds(Mean(flat => Options.GridValue(Options.Put, flat)), put, largestError: 0.01, loss: 0.01, excess: 0.1);
        Near.Bounds(
            Mean(flat => Guarantees.GridValue(Guarantees.Gmwb, flat)), guarantee, largestError: 0.02, loss: 0.03, excess: 0.4);
    }
}
