using CsCheck;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace DeepLsmc.Tests.Risk;

public class RiskTests
{
    [Fact]
    public void Risk_Guarantee_MatchesThePublishedQuantileAndTheClosedForm()
    {
        RiskResult result = Risks.Of(Risks.Guarantee, "contract.dates=10", "risk.scenarios=16384");

        Near.Equal(17.8402, result.Value, 0.03);
        Near.Equal(25.4792 - 17.8402, result.ValueAtRisk, 0.05);
        Near.Equal(Risks.ExpectedShortfall(0.95), result.ExpectedShortfall, 0.05);
        Assert.Empty(result.Notices);
    }

    /// <summary>The wrong value is that of a volatility of 25%, which is off by about 3, or ten standard errors.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void StandardErrors_OverManySeeds_CoverTheExactFigures(bool wrongValue)
    {
        const int Seeds = 40;
        string[] keys = ["contract.dates=[1, 3]", "simulation.test_paths=1024", "risk.checked_scenarios=16"];
        FittedValue value = null;
        if (wrongValue)
        {
            FittedValue wrong = Risks.Of(Risks.Guarantee, [.. keys, "market.volatility=0.25"]).FittedValue;
            value = new FittedValue(Risks.Of(Risks.Guarantee, keys).FittedValue.Policy, wrong.Functions);
        }

        Model model = Risks.Load(Risks.Guarantee, keys);
        LsmcOptions Seeded(int seed) =>
            model.Options with { Threads = 1, Simulation = model.Options.Simulation with { Seed = seed } };

        RiskResult[] runs =
            [.. Enumerable.Range(1, Seeds).Select(seed => Lsmc.Risk(model.Problem, model.Risk, Seeded(seed), value))];

        AssertCovers(Risks.ValueAtRisk(0.95), [.. runs.Select(run => run.ValueAtRisk)], largestError: 0.35);
        AssertCovers(Risks.ExpectedShortfall(0.95), [.. runs.Select(run => run.ExpectedShortfall)], largestError: 0.35);
        Assert.Equal(wrongValue, runs.All(run => run.Check.FitError > 1));
    }

    /// <summary>
    /// A fit that misses a part of the state: the true loss is Z + 0.3·Y, for normals Z and Y, and the fit sees only Z.
    /// </summary>
    [Fact]
    public void TailCheck_FitThatMissesAFactor_IsCorrectedForTheReordering()
    {
        const double Missed = 0.3;
        const double Level = 0.9;
        var risk = new RiskOptions { Horizon = 1, Level = Level, CheckedScenarios = 512 };
        List<Estimate> quantiles = [];
        List<Estimate> shortfalls = [];
        for (int seed = 0; seed < 64; seed++)
        {
            var normal = new Normal(0, 1, new Random(seed));
            double[] fitted = [.. normal.Samples().Take(1 << 13)];
            var tail = new LossTail(fitted, Level, groups: fitted.Length);
            var check = TailCheck.Of(
                tail, fitted, risk, seed, 1, strata => [.. strata.Select(_ => new Estimate(Missed * normal.Sample(), 0))]);
            quantiles.Add(TailCheck.Sum(tail.ValueAtRisk, check.ValueAtRiskCorrection));
            shortfalls.Add(TailCheck.Sum(tail.ExpectedShortfall, check.ExpectedShortfallCorrection));
        }

        double z = Normal.InvCDF(0, 1, Level);
        double deviation = double.Hypot(1, Missed);
        Near.Equal(deviation * z, Near.Mean([.. quantiles.Select(each => each.Value)]), 0.01);
        Near.Equal(deviation * Normal.PDF(0, 1, z) / (1 - Level), Near.Mean([.. shortfalls.Select(each => each.Value)]), 0.01);
    }

    /// <summary>The losses are flat on both sides of a cliff, so the fit's ripples put the scenarios out of order.</summary>
    [Theory]
    [InlineData(0.95)]
    [InlineData(0.99)]
    [InlineData(0.999)]
    public void ValueAtRisk_DigitalNearItsExpiry_LiesWithinItsErrorOnEverySeed(double level)
    {
        static double Digital(double price, double years) =>
            100 * Normal.CDF(0, 1, (Math.Log(65 / price) + (0.02 * years)) / (0.2 * Math.Sqrt(years)));
        double exact = Digital(100 * Math.Exp(-0.02 + (0.2 * Normal.InvCDF(0, 1, 1 - level))), 0.02) - Digital(100, 1.02);

        Assert.All(Enumerable.Range(1, 6), seed => Near.Equal(exact, largestError: 2.5, estimate: Risks.Of(
            Risks.Guarantee, "market={type='gbm', spot=100, rate=0, volatility=0.2}",
            "contract={type='formula', maturity=1.02, dates=1, final='if(S < 65, 100, 0)'}",
            FormattableString.Invariant($"risk={{horizon=1, level={level}, scenarios=32768}}"),
            $"simulation={{training_paths=8192, test_paths=16384, seed={seed}}}").ValueAtRisk));
    }

    [Fact]
    public void LossTail_AnyLossesAndLevel_OrdersItsFiguresAndChecksEachScenarioOnce() =>
        Gen.Select(Gen.Int[-20, 20].Array[200, 900], Gen.Double[0.06, 0.94], Gen.Int[8, 300]).ForAll((whole, level, count) =>
        {
            double[] losses = [.. whole.Select(loss => (double)loss)];
            var tail = new LossTail(losses, level, losses.Length);
            double quantile = tail.ValueAtRisk.Value;
            Assert.True(losses.Count(loss => loss <= quantile) >= (level * losses.Length) - 1e-6);
            Assert.True(losses.Count(loss => loss < quantile) < level * losses.Length);
            Assert.InRange(tail.ExpectedShortfall.Value, quantile, losses.Max() + 1e-9);
            Assert.All(tail.Past(count, count), stratum => Assert.True(losses[stratum.Scenario] >= quantile));
            foreach (Stratum[] strata in new[] { tail.Near(count), tail.Past(count, count), tail.Below(5, count) })
            {
                Assert.Distinct(strata.Select(stratum => stratum.Scenario));
                Assert.Equal(1, strata.Sum(stratum => stratum.Weight), 9);
            }
        });

    /// <summary>With the horizon between two dates, where the put is worth its discounted mean on the next.</summary>
    [Fact]
    public void Risk_BermudanPutBetweenItsDates_MatchesAGrid()
    {
        var grid = new LogGrid(36, 0.06, 0.2, 1);
        double[] values = grid.Tabulate((price, _) => Math.Max(40 - price, 0));
        for (int date = 3; date > 0; date--)
        {
            double[] later = grid.Expect(values, 0.25);
            values = grid.Tabulate((price, node) => Math.Max(40 - price, Math.Exp(-0.06 * 0.25) * later[node]));
        }

        double today = Math.Exp(-0.06 * 0.25) * LogGrid.AtSpot(grid.Expect(values, 0.25));
        double price = 36 * Math.Exp(((0.1 - 0.045) * 0.1) + (0.3 * Math.Sqrt(0.1) * Normal.InvCDF(0, 1, 0.95)));
        double exact = today - (Math.Exp(-0.06 * 0.25) * grid.At(grid.Expect(values, 0.15), price));

        RiskResult result = Risks.Of(
            "put", "contract.dates=4", "risk.horizon=0.1", "risk.level=0.95", "risk.position=long", "simulation.test_paths=16384",
            "risk.real_world={drift=0.1, volatility=0.3}", "risk.checked_scenarios=64");

        Near.Equal(today, result.Value, 0.005, bias: 0.001);
        Near.Equal(exact, result.ValueAtRisk, 0.01);
    }

    /// <summary>On risk-neutral scenarios the value with what was paid is a martingale, and so is the seller's fund.</summary>
    [Theory]
    [InlineData("annuity-in-force", 0.8, "contract.dates_per_year=1")]
    [InlineData("autocallable", 1.3, "risk.position=long")]
    [InlineData("convertible", 2, "contract.dates=10")]
    [InlineData("swaption", 2.5, "risk.position=long")]
    [InlineData("asian-call", 0.3, "contract.dates=4")]
    [InlineData("gmwb", 2, "contract.withdrawal_rate=0.25")]
    [InlineData("glwb", 3, "mortality.age=110")]
    public void Losses_RiskNeutralScenarios_HaveMeanZeroAroundThePrice(string name, double horizon, string key)
    {
        Model model = Risks.Load(name, FormattableString.Invariant($"risk.horizon={horizon}"), "risk.level=0.95", key);

        RiskResult result = Risks.Of(model);

        Setup setup = Setup.Of(model.Problem, model.Options);
        Run run = Lsmc.Start(model.Options, null, default);
        Estimate price = setup.Value(setup.Train(run), run).Best.Estimate;
        double spread = result.Scenarios.Losses.StandardDeviation();
        Estimate mean = LossTail.GroupMean([.. result.Scenarios.Losses], Sobol.Replicates, loss => loss);
        Near.Equal(0, TailCheck.Sum(result.Value, price with { Value = -price.Value }), 0.005 * price.Value);
        Near.Equal(0, TailCheck.Sum(mean, result.Value with { Value = 0 }), 0.03 * spread);
        Assert.InRange(result.Check.FitError, 0, 0.15 * spread);
    }

    [Fact]
    public void Exposure_EuropeanPut_GrowsAtTheRateAndEndsInThePayoff()
    {
        ExposureProfile exposure = Risks.Of(Risks.Guarantee, "contract.dates=5", "risk.real_world={}").Exposure;

        double price = 100 * Math.Exp(((0.05 - 0.045) * 3) + (0.3 * Math.Sqrt(3) * Normal.InvCDF(0, 1, 0.05)));
        Assert.Equal([0, 1, 2, 3, 4, 5], exposure.Times);
        Assert.All(exposure.Mean.Index(), date => Near.Equal(17.8402 * Math.Exp(0.05 * date.Index), date.Item, 0.35));
        Assert.Equal(BlackScholes.Put(price, 110, 0.05, 0, 0.3, 2), exposure.Quantiles[95][3], tolerance: 1.5);
        Assert.Equal(0, exposure.Quantiles[25][5]);
    }

    /// <summary>There the moneyness, in the deviations that remain, is far out on most paths.</summary>
    [Fact]
    public void Losses_HorizonJustBeforeTheMaturity_FollowThePriceDeepInTheMoney()
    {
        RiskResult result = Risks.Of(Risks.Guarantee, "contract.dates=[4.95]", "risk.horizon=4.95");

        Assert.All(result.Scenarios["price"].Zip(result.Scenarios["value"]).Where(pair => pair.First < 90), pair => Assert.Equal(
            Math.Exp(-0.05 * 4.95) * BlackScholes.Put(pair.First, 110, 0.05, 0, 0.3, 0.05), pair.Second, tolerance: 0.15));
    }

    [Fact]
    public void Exposure_PutThatIsExercisedAtOnce_CountsThePaymentAndThenNothing()
    {
        RiskResult result = Risks.Of("put", "market.spot=10", "contract.dates=4", "risk.horizon=0.5", "risk.level=0.9");

        Near.Equal(40 - (10 * Math.Exp(0.06 * 0.25)), result.Exposure.Mean[1], 0.02);
        Assert.All(result.Exposure.Quantiles[99].Skip(2), figure => Assert.Equal(0, figure));
        Assert.All(result.Scenarios["in_force"], share => Assert.Equal(0, share));
    }

    [Fact]
    public void Risk_OtherThreadsAndCurrency_GivesTheSameFigures()
    {
        Model model = Risks.Load(Risks.Guarantee, "contract.dates=5", "contract.exercise=bermudan");
        Model cents = Risks.Load(
            Risks.Guarantee, "contract.dates=5", "contract.exercise=bermudan", "market.spot=12800", "contract.strike=14080");

        RiskResult one = Lsmc.Risk(model.Problem, model.Risk, model.Options with { Threads = 1 });
        RiskResult three = Lsmc.Risk(model.Problem, model.Risk, model.Options with { Threads = 3 });

        Assert.Equal(one.ExpectedShortfall, three.ExpectedShortfall);
        Assert.Equal(one.Exposure.Mean, three.Exposure.Mean);
        Assert.Equal(one.ValueAtRisk.Value, Risks.Of(cents).ValueAtRisk.Value / 128, tolerance: 1e-3);
    }

    /// <summary>The errors in standard errors have a mean near 0 and a size near 1, and 85% or more lie within 2.</summary>
    private static void AssertCovers(double exact, Estimate[] runs, double largestError)
    {
        double[] scores = [.. runs.Select(run => (run.Value - exact) / run.StandardError)];
        Assert.InRange(runs.Average(run => run.StandardError), 0, largestError);
        Assert.InRange(scores.Average(), -Near.Errors / Math.Sqrt(runs.Length), Near.Errors / Math.Sqrt(runs.Length));
        Assert.InRange(scores.RootMeanSquare(), 0.6, 1.3);
        Assert.InRange(scores.Count(score => Math.Abs(score) <= 2), 0.85 * runs.Length, runs.Length);
    }
}
