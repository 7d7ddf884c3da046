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
}
