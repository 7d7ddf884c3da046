using DeepLsmc.Economics;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Control;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Economics;

public class DiceTests
{
    private static readonly Dice Hidden = new() { Uncertainties = [Uncertainty.ClimateSensitivity], TemperatureShock = 0.11 };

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
        Assert.InRange(result.UpperBound.Value.Value - result.Value, 0, 0.05);
    }

    [Fact]
    public void Price_LessLearning_LowersWelfareOnTheSamePaths()
    {
        LsmcOptions options = Make.Options(2048, 1024, new PolynomialEstimator { Degree = 2 });
        Dice dice = Hidden with { Periods = 30, DamageCoefficient = 0.005 };

        Replicates[] welfare = [.. Enum.GetValues<Learning>().Select(learning =>
        {
            var setup = Setup.Of(dice with { Learning = learning }, options with { Solver = new() { Passes = 1 } });
            var run = new Run(Make.Workers, null);
            var plan = new ControlPlan((Dice)setup.Problem, default);
            return ControlTest.Of(plan, (ControlPolicy)setup.Train(run), new Draw(7, Purpose.Test, 0), 4, 0, run).Collected;
        })];

        Assert.All(welfare.Zip(welfare.Skip(1), (more, less) => (more - less).Estimate), gain =>
            Assert.True(gain.Value > Near.Errors * gain.StandardError, $"{gain}"));
    }

    /// <summary>The reference is Bayes's rule in one batch: a regression of the surprises on the temperatures.</summary>
    [Fact]
    public void Advance_Bayesian_GivesTheTrueTemperatureAndTheBatchPosterior()
    {
        const double Sensitivity = 4.2;
        ControlModel hidden = (Hidden with { Learning = Learning.Bayesian }).Build(default);
        ControlModel known = new Dice { ClimateSensitivity = Sensitivity, TemperatureShock = 0.11 }.Build(default);
        var state = new State(0, 0, new double[9]);
        var truth = new State(0, 0, new double[6]);
        hidden.Start(ref state);
        known.Start(ref truth);
        state[6] = Sensitivity;
        double precision = 1 / state[8];
        double weighted = state[7] * precision;

        for (int date = 0; date < 12; date++)
        {
            double exposure = -0.1005 * truth[4];
            double normal = Math.Sin(3 * date);
            precision += exposure * exposure / (0.11 * 0.11);
            weighted += exposure * ((exposure * 3.6813 / Sensitivity) + (0.11 * normal)) / (0.11 * 0.11);
            hidden.Act(ref state, 0, [0.3, 0.25]);
            known.Act(ref truth, 0, [0.3, 0.25]);
            double[] shocks = [normal];
            state = hidden.Next(state, shocks, 0, new double[9], out _);
            truth = known.Next(truth, shocks, 0, new double[6], out _);
        }

        Assert.Equal(truth[4], state[4], 1e-10);
        Assert.Equal(weighted / precision, state[7], 1e-10);
        Assert.Equal(1 / precision, state[8], 1e-12);
    }

    [Fact]
    public void Decide_HiddenSensitivity_DoesNotDependOnIt()
    {
        Dice dice = Hidden with { Periods = 14, Learning = Learning.Bayesian };
        Policy policy = Lsmc.Price(dice, Make.Options(1024, 256, new PolynomialEstimator { Degree = 2 })).Policy;

        Decision With(double sensitivity) => policy.Decide(dice, 2, [300, 930, 480, 1740, 1.2, 0.05, sensitivity, 1.25, 0.07]);

        Assert.Equal(With(2).Action, With(5).Action);
    }

    [Fact]
    public void Build_LearningWithNothingToLearnOrNoNoise_IsRefused()
    {
        Dice dice = Hidden with { Learning = Learning.Bayesian };

        Assert.All([dice with { Uncertainties = [] }, dice with { TemperatureShock = 0 }], wrong =>
            Assert.Equal("economy.learning", Assert.Throws<InvalidInputException>(() => wrong.Build(default)).Key));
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
