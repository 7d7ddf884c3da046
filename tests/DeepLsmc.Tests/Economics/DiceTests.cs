using DeepLsmc.Economics;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Economics;

public class DiceTests
{
    private static LsmcOptions Options(int training, int test) => Make.Options(training, test, new PolynomialEstimator());

    [Fact]
    public void Price_FixedPlan_ReproducesTheEquations()
    {
        PriceResult result = Lsmc.Price(new Dice { Abatement = [0.03], Savings = [0.25] }, Options(256, 1));

        Assert.Equal(4475.136185, result.Value, 1e-6);
        Assert.Equal(1805.681884, result.Series["carbon"].Mean[17], 1e-6);
        Assert.Equal(4.154244, result.Series["temperature"].Mean[17], 1e-6);
    }

    // The figures are those of the optimal run in Nordhaus's workbook.
    [Fact]
    public void Price_NoUncertainty_MatchesNordhaus()
    {
        PriceResult result = Lsmc.Price(new Dice(), Options(2048, 1));

        Near.Bounds(4517.31468, result, 0, loss: 0.01, excess: 0.001);
        Assert.Equal(3.48349, result.Series["temperature"].Mean[17], 0.003);
        Assert.Equal(2100, result.Series["scc"].Times[17]);
        foreach ((int period, double scc, double ofStock) in ((int, double, double)[])[(0, 30.6967, 22.94), (7, 91.0385, 70.30), (17, 271.3201, 217.09)])
        {
            Assert.Equal(scc, result.Series["scc"].Mean[period], 0.003 * scc);
            Assert.Equal(ofStock, result.Series["scc_stock"].Mean[period], 0.003 * ofStock);
        }
    }

    [Fact]
    public void Price_AllUncertainties_BeatsTheCertainPlanOnTheSameShocks()
    {
        var certain = new Dice { Periods = 16 };
        Dice risky = certain with { Uncertainties = Enum.GetValues<Uncertainty>() };
        LsmcOptions options = Options(2048, 1024);
        PriceResult plan = Lsmc.Price(certain, Options(2048, 1)), result = Lsmc.Price(risky, options);
        Replicates Value(Dice dice, Policy policy) => Setup.Of(dice, options).Value(policy, new Run(Make.Workers, null)).GoingOn;

        // With no control free, the policy only lends its control variate.
        Estimate gain = (Value(risky, result.Policy)
            - Value(risky with { Abatement = plan.Series["abatement"].Mean, Savings = plan.Series["savings"].Mean }, result.Policy)).Estimate;

        Assert.True(gain.Value > 4 * gain.StandardError, $"{gain}");
        Assert.InRange(result.UpperBound.Value.Value - result.Value, 0, 2);
    }

    [Fact]
    public void Price_ShocksAndAStressedRegime_StayWithinTheBoundAndCostWelfare()
    {
        var calm = new Dice { Periods = 8 };
        Dice shaken = calm with { CapitalShock = 0.1, CarbonShock = 0.1, TemperatureShock = 0.1, OutputShock = new() { Loss = 0.1, Onset = 0.3 } };

        PriceResult result = Lsmc.Price(shaken, Options(4096, 1024));

        Assert.InRange(Lsmc.Price(calm, Options(2048, 1)).Value - result.Value, 10 * result.StandardError, 200);
        Assert.InRange(result.UpperBound.Value.Value - result.Value, 0, 2);
        Assert.True(result.Series["temperature"].Quantiles[95][5] > result.Series["temperature"].Quantiles[5][5] + 0.3);
    }
}
