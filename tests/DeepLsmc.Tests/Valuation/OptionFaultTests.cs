using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

/// <summary>The ways in which Monte Carlo engines are known to fail their users.</summary>
public class OptionFaultTests
{
    private static readonly LsmcOptions Quick = Make.Options(4096, 8192) with { Solver = new() { UpperBound = UpperBoundMethod.Martingale } };

    private static readonly Gen<(Gbm, VanillaOption)> Cases = Gen.Select(
        Gen.Double[30, 250], Gen.OneOf(Gen.Const(0.0), Gen.Double[-0.05, 0.12]), Gen.OneOf(Gen.Const(0.0), Gen.Const(1e-6), Gen.Double[0.02, 0.3], Gen.Double[0.02, 0.9]),
        Gen.Double[0, 0.08], Gen.Double[0.05, 8], Gen.Enum<OptionRight>(),
        (spot, rate, volatility, yield, maturity, right) => (
            new Gbm { Spot = spot, Rate = rate, Volatility = volatility, DividendYield = yield },
            Options.Put with { Right = right, Maturity = maturity }));

    [Fact]
    public void Price_AnyVanilla_KeepsTheOrderOfValues() => Cases.ForAll((market, option) =>
    {
        PriceResult Price(Exercise exercise) => Lsmc.Price((option with { Exercise = exercise }).On(market), Quick);
        PriceResult european = Price(Exercise.European), bermudan = Price(Exercise.Bermudan), american = Price(Exercise.American);
        double noise = (Near.Errors * double.Hypot(european.StandardError, bermudan.StandardError)) + 1e-4;

        Assert.True(american.Value >= (option.Right == OptionRight.Call ? 1 : -1) * (market.Spot[0] - option.Strike));
        Assert.InRange(bermudan.Value, european.Value - noise, bermudan.UpperBound.Value.Value + 1e-9);
        Assert.InRange(american.Value, bermudan.Value, american.UpperBound.Value.Value + 1e-9);
    }, cases: 40);

    [Fact]
    public void Price_InAnyCurrencyUnit_Scales() => Cases.ForAll((market, option) =>
    {
        PriceResult Price(double unit) => Lsmc.Price((option with { Strike = unit * option.Strike }).On(market with { Spot = unit * market.Spot[0] }), Quick);
        PriceResult plain = Price(1);

        Assert.All([1e-4, 1e6], unit => Assert.Equal(plain.Value, Price(unit).Value / unit, (0.2 * plain.StandardError) + 2e-4));
    }, cases: 40);

    [Theory]
    [InlineData(120, -0.04, 0.04, OptionRight.Call, 20)]
    [InlineData(36.1, 0.06, 0.2, OptionRight.Put, 63.9)]
    [InlineData(90, 0.04, 0, OptionRight.Put, 10)]
    public void Price_WhereExerciseAtOnceIsBest_IsExactlyTheIntrinsicValue(double spot, double rate, double volatility, OptionRight right, double exact)
    {
        PriceResult result = Lsmc.Price(
            (Options.Put with { Right = right, Exercise = Exercise.American }).On(new Gbm { Spot = spot, Rate = rate, Volatility = volatility }), Quick);

        Near.Bounds(exact, result, largestError: 0, loss: 1e-12, excess: 1e-12);
        Assert.Equal(1, result.StopRates[0].Rate);
    }

    [Fact]
    public void Price_LongVolatileCall_IsTheEuropean()
    {
        VanillaOption call = Options.Put with { Right = OptionRight.Call, Maturity = 12, Dates = 30 };

        PriceResult result = Lsmc.Price(call.On(new Gbm { Spot = 100, Rate = 0.002, Volatility = 0.8 }), Make.Options());

        Near.Bounds(BlackScholes.Call(100, 100, 0.002, 0, 0.8, 12), result, 0.03, loss: 0.1, excess: 1.5);
    }

    [Theory]
    [MemberData(nameof(EstimatorTests.Names), MemberType = typeof(EstimatorTests))]
    public void Price_WithNoOneOrTwoPathsInTheMoney_IsSmallAndNeverStopsForNothing(string estimator)
    {
        foreach (double spot in (double[])[200, 240, 2000])
        {
            var problem = Options.Put.On(Options.Market with { Spot = spot });
            PriceResult result = Lsmc.Price(problem, Make.Options(256, 4096, EstimatorTests.All[estimator]) with { Solver = Quick.Solver });
            var replay = new PolicyReplay(problem.Plan(null), (StoppingPolicy)result.Policy);
            replay.Follow(new Draw(1, Purpose.Test, 0));

            Near.Bounds(Options.GridValue(Options.Put, (Gbm)problem.Market), result, 0.03, loss: 0.02, excess: 0.3);
            for (int date = 1; date < 8; date++)
                Assert.All(Enumerable.Range(0, Rows.Width), path => Assert.True(replay.Stops(date)[path] == 0 || replay.Paths.Payoff(date)[path] > 0));
        }
    }

    [Fact]
    public void Price_AmericanCallWithADividendBetweenItsDates_KeepsTheEarlyExercise()
    {
        Gbm market = Options.Market with { Spot = 110, Dividends = [new() { Time = 1.41, Amount = 12 }] };
        VanillaOption call = Options.Put with { Right = OptionRight.Call, Exercise = Exercise.American, Dates = 3 };

        PriceResult result = Lsmc.Price(call.On(market), Make.Options());

        Near.Bounds(Options.GridValue(call, market), result, 0.01, 0.01, 0.1);
        Near.Equal(Options.GridValue(call with { Exercise = Exercise.European, Dates = [1.41] }, market), result.ValueWithoutStopping.Value, 0.02);
        Near.Equal(result.ValueWithoutStopping.Value.Value, Lsmc.Price((call with { Exercise = Exercise.European }).On(market), Make.Options()).Estimate(), 0.03, 0.05);
    }

    [Fact]
    public void Price_FewTrainingPathsAndAFixedSeed_HasNoForesight()
    {
        // On its own 256 training paths, a spline with 64 coefficients a date would beat the exact value.
        Estimate mean = Near.Mean([.. Enumerable.Range(1, 60).Select(seed => Lsmc.Price(
            Options.Put.On(Options.Market), Make.Options(256, 256, seed: seed) with { Solver = Quick.Solver with { Martingale = false } }).Value)]);

        Assert.True(mean.Value + (2 * mean.StandardError) < Options.GridValue(Options.Put, Options.Market));
    }

    [Theory]
    [InlineData("market.correlation=-0.5", "not positive semi-definite")]
    [InlineData("market.assets=3;market.correlation=[[1,0.9,0.9],[0.9,1,-0.9],[0.9,-0.9,1]]", "not positive semi-definite")]
    [InlineData("market.assets=2;market.correlation=[[1,0.5],[0.4,1]]", "must be symmetric")]
    [InlineData("market.correlation=[[1,0.5],[0.5,1]]", "must have 5 rows")]
    [InlineData("market.volatility=[0.2,0.3]", "market.volatility has length 2, but the market has 5")]
    [InlineData("market.volatility=[20,30,20,30,20]", "If you meant 20%")]
    [InlineData("market.assets=50;estimator.type=bernstein", "at most 3 inputs")]
    [InlineData("market.drift=0.1", "hedging-network")]
    [InlineData("market.drift=0.1;estimator.type=hedging-network", "a hedge in every asset")]
    [InlineData("contract.type=vanilla;contract.right=put", "on one asset, but the market has 5")]
    [InlineData("contract.type=basket;contract.right=put;contract.weights=[1,2]", "contract.weights has length 2")]
    [InlineData("contract.dates=[1,0.5]", "must increase")]
    [InlineData("contract.dates=[1,4]", "after the maturity")]
    [InlineData("contract.dates=0.5", "whole number")]
    [InlineData("estimator={type=\"bernstein\", shape=[\"convex\",\"concave\"]}", "cannot be both convex and concave")]
    public void Price_PartsThatDoNotFit_AreRefusedWithTheReason(string overrides, string reason) => Assert.Contains(
        reason,
        Assert.Throws<InvalidInputException>(() =>
        {
            Model model = Model.Load(Make.ModelPath("max-call"), overrides.Split(';'));
            Lsmc.Price(model.Problem, model.Options);
        }).Message);
}
