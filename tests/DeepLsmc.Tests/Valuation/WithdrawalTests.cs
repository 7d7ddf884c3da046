using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers.Control;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Tests.Valuation;

public class WithdrawalTests
{
    private static readonly Problem Optimal = Guarantees.Gmwb.On(Guarantees.Market);
    private static readonly Lazy<double> Exact = new(() => Guarantees.GridValue(Guarantees.Gmwb, Guarantees.Market));

    private static readonly GbmVasicek Vasicek = new()
    {
        Spot = 80,
        Volatility = 0.17,
        DividendYield = 0.005,
        InitialRate = 0.03,
        LongRunRate = 0.06,
        MeanReversion = 0.3,
        RateVolatility = 0.04,
        Correlation = -0.5,
    };

    private static readonly LsmcOptions Small = new() { Simulation = new() { TrainingPaths = 32768, TestPaths = 32768, OuterPaths = 64, Seed = 3 } };

    public static MatrixTheoryData<StateSampling, Regress, ValueUpdate> Methods =>
        new(Enum.GetValues<StateSampling>(), Enum.GetValues<Regress>(), Enum.GetValues<ValueUpdate>());

    [Theory]
    [MemberData(nameof(Methods))]
    public void Price_ByEveryMethod_EnclosesTheGridValue(StateSampling sampling, Regress regress, ValueUpdate update) => Near.Bounds(
        Exact.Value, Lsmc.Price(Optimal, Small with { Solver = new() { Sampling = sampling, Regress = regress, Update = update } }), 0.01, loss: 0.03, excess: 0.5);

    [Theory]
    [InlineData("polynomial")]
    [InlineData("bernstein")]
    [InlineData("network")]
    public void Price_WithEveryEstimator_EnclosesTheGridValue(string estimator) =>
        Near.Bounds(Exact.Value, Lsmc.Price(Optimal, Small with { Estimator = EstimatorTests.All[estimator] }), 0.01, loss: 0.1, excess: 0.5);

    [Fact]
    public void Price_WithMortality_EnclosesTheGridValue() => Near.Bounds(
        Guarantees.GridValue(Guarantees.Gmwb, Guarantees.Market, force: 0.08),
        Lsmc.Price(Guarantees.Gmwb.On(Guarantees.Market, new VolterraMortality { InitialForce = 0.08, Growth = 0, Volatility = 0, Hurst = 0.7 }), Small),
        0.01, loss: 0.02, excess: 0.4);

    [Theory]
    [InlineData(null, 0.0005)]
    [InlineData("uniform", 0.001)]
    [InlineData("cr1", 0.02)]
    [InlineData("cr2", 0.005)]
    public void Price_DeferredUnderEachRule_EnclosesTheGridValue(string rule, double loss)
    {
        PriceResult result = Lsmc.Price(Guarantees.Deferred.On(Guarantees.Market), Small with { Solver = new() { Randomisation = rule } });

        Near.Bounds(Guarantees.GridValue(Guarantees.Deferred, Guarantees.Market), result, 5e-4, loss, excess: 0.005 + loss);
    }

    [Fact]
    public void Price_DeferredUnderCr0_NeverSeesALateStartAndSaysSo()
    {
        PriceResult result = Lsmc.Price(Guarantees.Deferred.On(Guarantees.Market), Small with { Solver = new() { Randomisation = "cr0" } });

        Assert.InRange(Guarantees.GridValue(Guarantees.Deferred, Guarantees.Market), result.Value + 0.01, result.UpperBound.Value.Value);
        Assert.Contains(result.Notices, notice => notice.Contains("borrow"));
    }

    [Fact]
    public void Train_IncreasingSieveOnPlainTargets_IncreasesOnEveryDate()
    {
        var policy = (ControlPolicy)Lsmc.Train(Guarantees.Deferred.On(Guarantees.Market), Small with
        {
            Estimator = new BernsteinEstimator { Degree = 20, Shape = [Shape.Increasing] },
            Solver = new() { Martingale = false, Truncation = 4, Randomisation = "uniform" },
        });
        var values = new double[Rows.Width];

        Assert.Equal(21, policy.Rules.Sum(rule => rule.Surfaces.Count(surface => surface is not null)));
        Assert.All(policy.Rules.SelectMany(rule => rule.Surfaces).Where(surface => surface is not null), surface =>
        {
            surface.Evaluate(Make.Rows(1, (_, p) => p / 50.0), values);
            Assert.All(values.Zip(values.Skip(1)), pair => Assert.True(pair.Second > pair.First - 2e-6));
        });
    }

    [Theory]
    [InlineData(Withdrawals.Static)]
    [InlineData(Withdrawals.Optimal)]
    public void FairFee_EnclosesTheGridsFee(Withdrawals withdrawals)
    {
        Gmwb contract = Guarantees.Gmwb with { Withdrawals = withdrawals, WithdrawalRate = 0.25 };
        double exact = Brent.FindRoot(fee => Guarantees.GridValue(contract with { Fee = fee }, Guarantees.Market) - 100, 0, 0.1, 1e-6);

        Near.Bounds(exact, Lsmc.FairFee(contract.On(Guarantees.Market), Small), 5e-5, loss: 5e-5, excess: withdrawals == Withdrawals.Static ? 1e-4 : 0.003);
    }

    [Fact]
    public void Price_VasicekWithACertainRate_EnclosesTheGridValue() => Near.Bounds(
        Exact.Value, Lsmc.Price(Guarantees.Gmwb.On(Vasicek with { LongRunRate = 0.03, RateVolatility = 0 }), Small with { Simulation = Small.Simulation with { TrainingPaths = 131072 } }), 0.02, loss: 0.05, excess: 1);

    [Fact]
    public void Price_UnderVasicek_MatchesTheClosedFormInBothSolvers()
    {
        // Over one year without withdrawals the contract is the asset and a put, whose forward is lognormal.
        double duration = (1 - Math.Exp(-0.3)) / 0.3, square = (1 - (2 * duration) + ((1 - Math.Exp(-0.6)) / 0.6)) / 0.09;
        double yield = 0.06 - (0.03 * duration) - (0.0016 * square / 2);
        double put = BlackScholes.Put(100, 100, yield, 0.005, Math.Sqrt((0.17 * 0.17) + (0.0016 * square) - (0.17 * 0.04 * (1 - duration) / 0.3)), 1);
        Gmwb contract = Guarantees.Gmwb with { WithdrawalRate = 1, Fee = 0 };
        VanillaOption option = Options.Put with { Exercise = Exercise.European, Maturity = 1 };

        Near.Equal((100 * Math.Exp(-0.005)) + put, Lsmc.Price(contract.On(Vasicek), Small).Estimate(), 0.01);
        Near.Equal(put, Lsmc.Price(option.On(Vasicek with { Spot = 100 }), Make.Options()).Estimate(), 0.005);
    }

    [Fact]
    public void Decide_SavedPolicy_AnswersAsTheTrainedOneAndMakesSense()
    {
        using var folder = new TemporaryFolder();
        PriceResult result = Lsmc.Price(Optimal, Small);
        result.Policy.Save(folder["p"]);
        Policy loaded = Policy.Load(folder["p"]);

        Assert.Equal((result.Value, result.UpperBound), Lsmc.Price(Optimal, Small with { Threads = 1 }, loaded) is var again ? (again.Value, again.UpperBound) : default);
        Assert.Equal(result.Value, Lsmc.Price(Optimal, Small with { Threads = 3 }).Value);

        // With an empty account, the contractual amount is worth taking; so is an excess that could not be taken freely later.
        Assert.Equal(18, loaded.Decide(Optimal, 5, [0], mode: 4).Action["withdrawal"], 1e-9);
        Assert.True(loaded.Decide(Optimal, 4, [0], mode: 0).Action["withdrawal"] > 50);

        // The estimate is a mean of equal numbers, so it differs by the rounding of their sum.
        Assert.Equal(result.RegressionEstimate.Value, loaded.Decide(Optimal, 0, [100]).FittedValue, 1e-10);
        Assert.Contains("account", Assert.Throws<InvalidInputException>(() => loaded.Decide(Optimal, 1, [1, 2])).Message);
        Assert.Contains("stopping", Assert.Throws<InvalidInputException>(() => Lsmc.Price(Annuities.Simple, policy: loaded)).Message);
    }

    [Fact]
    public void Greeks_OfAStaticGuarantee_MatchTheGrid()
    {
        Gmwb contract = Guarantees.Gmwb with { Withdrawals = Withdrawals.Static };
        double Value(double shift) => Guarantees.GridValue(contract, (Gbm)Guarantees.Market.Shifted(new(Volatility: shift)));
        Problem problem = contract.On(Guarantees.Market);

        Near.Equal((Value(0.005) - Value(-0.005)) / 0.01, Lsmc.Greeks(problem, Lsmc.Train(problem, Small), Make.Options(test: 131072)).Vega.Value, 0.5);
    }

    [Fact]
    public void Price_LowTruncation_SaysHowOftenPathsReachIt()
    {
        PriceResult result = Lsmc.Price(Optimal, Small with { Solver = new() { Truncation = 110 } });

        Assert.InRange(result.TruncatedShare.Value, 0.2, 0.5);
        Assert.Contains(result.Notices, notice => notice.Contains("solver.truncation"));
        Near.Bounds(Exact.Value, result, 0.05, loss: 1, excess: 5);
    }
}
