using CsCheck;
using DeepLsmc.Economics;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Economics;

public class RetirementTests
{
    private static readonly LognormalReturns Returns = new() { MeanLogReturn = 0.056, Volatility = 0.133, Rate = 0.005 };
    private static readonly Gompertz Life = new() { InitialForce = 0.04, Growth = 0.1 };
    private static readonly Lazy<PriceResult> WithoutOptions = new(() => Late());

    // Samuelson's solution; the figures come from a quadrature with 1,601 points.
    [Theory]
    [InlineData(0.1, 0.2, 0.03, -10, 0, 9, 0.202761, 0.11673374, -1.8232224e9)]
    [InlineData(0.056, 0.133, 0.005, -1.98, 0.005, 35, 1, 0.04300712, -5961.8982)]
    [InlineData(0.056, 0.133, 0.005, -4, 0.005, 35, 0.677298, 0.03928458, -2671957.8)]
    [InlineData(0.0325, 0.133, 0.005, -2.77, 0.005, 35, 0.545191, 0.03414952, -122084.43)]
    public void Price_PowerUtility_MatchesSamuelson(double mean, double volatility, double rate, double gamma, double discount, int years, double risky, double drawn, double value)
    {
        var market = new LognormalReturns { MeanLogReturn = mean, Volatility = volatility, Rate = rate };

        PriceResult result = Lsmc.Price((Plain(gamma, years + 1) with { DiscountRate = discount }).On(market), Options(1024, gamma < -5 ? 16384 : 1024));

        Near.Equal(value, result.Estimate(), -0.003 * value, bias: -0.001 * value);
        Assert.Equal(drawn, result.FirstAction["consumption"], 0.004 * drawn);
        Assert.Equal(risky, result.FirstAction["risky_share"], 0.015);

        // Merton's continuous-time share is near the yearly one.
        Assert.Equal(Math.Min(1, (mean + (volatility * volatility / 2) - rate) / ((1 - gamma) * volatility * volatility)), result.FirstAction["risky_share"], 0.02);
    }

    [Theory]
    [InlineData(FamilyStatus.Single)]
    [InlineData(FamilyStatus.Couple)]
    public void Price_MortalityHealthAndBequest_MatchesTheRecursion(FamilyStatus status)
    {
        const double Gamma = -4, Growth = 0.90401314, Power = 1 / (1 - Gamma);
        RetiredHousehold household = Plain(Gamma, 8);
        household = household with { Status = status, Preferences = household.Preferences with { BequestStrength = 0.7, HealthDecay = 1.18 } };
        IReadOnlyList<double> alive = Life.Survival([0, 1, 2, 3, 4, 5, 6, 7, 8]);
        double bequest = Math.Pow(0.7 / 0.3, 1 - Gamma), single = bequest, couple = bequest;
        for (int year = 7; year >= 0; year--)
        {
            double dies = 1 - (alive[year + 1] / alive[year]), health = Math.Pow(1.18, -year);
            static double Step(double weight, double later) => Math.Pow(Math.Pow(weight, Power) + Math.Pow(Math.Exp(-0.005) * Growth * later, Power), 1 / Power);
            (single, couple) = (Step(health, double.Lerp(single, bequest, dies)), Step(health * Math.Pow(1.3, -Gamma), double.Lerp(couple, single, 2 * dies)));
        }

        double exact = (status == FamilyStatus.Single ? single : couple) / Gamma;
        PriceResult result = Lsmc.Price(household.On(Returns, Life), Options(2048, 4096));
        Near.Equal(exact, result.Estimate(), -0.003 * exact, bias: -0.001 * exact);
        Near.Bounds(exact, result, -0.003 * exact, loss: -0.001 * exact, excess: -0.01 * exact);
    }

    [Fact]
    public void Price_PolicyOfAnotherMarket_LosesButKeepsItsUpperBound()
    {
        RetiredHousehold household = Plain(-4, 10);
        PriceResult best = Lsmc.Price(household.On(Returns), Options(1024, 2048));
        PriceResult TrainedAt(double mean) => Lsmc.Price(
            household.On(Returns),
            new() { Simulation = new() { TestPaths = 2048, OuterPaths = 32 } },
            Lsmc.Train(household.On(Returns with { MeanLogReturn = mean }), Options(1024, 256)));

        PriceResult near = TrainedAt(0.045);
        PriceResult far = TrainedAt(0);

        Assert.True(near.Value < best.Value - (Near.Errors * near.StandardError));
        Near.Equal(best.Value, near.UpperBound.Value, -0.05 * best.Value, bias: -0.002 * best.Value);
        Assert.Null(far.UpperBound);
        Assert.Contains(far.Notices, notice => notice.StartsWith("There is no upper bound", StringComparison.Ordinal));
    }

    [Fact]
    public void Price_FloorAndFlatPension_SetsTheShortfallAside()
    {
        RetiredHousehold household = Plain(-4, 10);
        household = household with
        {
            Wealth = 200_000,
            Preferences = household.Preferences with { Floor = ByStatus.Of(15_000, 15_000) },
            Pension = new AgePension { Maximum = ByStatus.Of(5_000, 5_000), IncomeTaper = 0, AssetTaper = 0 },
        };
        double free = 200_000 - Enumerable.Range(0, 10).Sum(year => 10_000 * Math.Exp(-0.005 * year));
        double periods = Enumerable.Range(0, 10).Sum(year => Math.Pow(Math.Exp(-0.005) * 0.90401314, year / 5.0)), exact = Math.Pow(periods, 5) * Math.Pow(free, -4) / -4;

        PriceResult result = Lsmc.Price(household.On(Returns), Options(1024, 2048));

        Near.Equal(exact, result.Estimate(), -0.002 * exact, bias: -0.001 * exact);
        Assert.Equal(15_000 + (free / periods), result.FirstAction["consumption"], 30.0);
        Assert.Equal(0.677298 * free * (1 - (1 / periods)) / (205_000 - 15_000 - (free / periods)), result.FirstAction["risky_share"], 0.01);
    }

    [Theory]
    [InlineData(0, true, new double[] { 22_721, 21_972, 18_821, 3_221, 0, 0 })]
    [InlineData(0, false, new double[] { 22_721, 21_972, 20_347, 17_097, 3_221, 0 })]
    [InlineData(1, true, new double[] { 34_252, 34_252, 33_785, 24_502, 8_902, 0 })]
    [InlineData(1, false, new double[] { 34_252, 34_252, 33_785, 30_535, 24_502, 8_902 })]
    public void Paid_RulesOf2017_MatchTheWorkedFigures(int status, bool owner, double[] expected) => Assert.All(
        expected.Zip([1e5, 2e5, 3e5, 5e5, 7e5, 9e5]),
        pair => Assert.Equal(pair.First, AgePension.Australia2017.Paid(pair.Second, AgePension.Australia2017.Deemed(pair.Second, status), status, owner), 0.51));

    [Fact]
    public void Act_AnyControlsUnderTheDrawdownRule_KeepsTheBooks()
    {
        AgePension rule = AgePension.AustraliaBefore2015 with { LifeExpectancy = 20 };
        ControlModel model = new RetiredHousehold { Status = FamilyStatus.Single, Wealth = 400_000, Pension = rule, MinimumDrawdown = new() }.On(Returns, Life).Build(default);
        Gen.Select(Gen.Double[0, 1.5e6], Gen.Double[0, 1], Gen.Int[0, 34]).ForAll((wealth, share, date) =>
        {
            var state = new State(date, 0, [wealth, 0]);
            var figures = new double[4];
            model.Report(state, 0, [share, 0.5], figures);
            model.Act(ref state, 0, [share, 0.5]);
            double drawn = wealth - state[0];
            Assert.Equal(figures[0], drawn + figures[2], 1e-6);
            Assert.Equal(rule.Paid(wealth, drawn - (20_000 * Math.Pow(1.029, -date)), 0, owner: false), figures[2], 1e-6);
            Assert.True(drawn >= (new MinimumDrawdown().At(65 + date) * wealth) - 1e-6);
        }, cases: 300);
    }

    [Fact]
    public void Price_OptimalHouse_BeatsASmallerAndALargerOne()
    {
        var household = new RetiredHousehold { Status = FamilyStatus.Single, FinalAge = 71, Wealth = 700_000, House = null };
        PriceResult Solve(double? house) => Lsmc.Price((household with { House = house }).On(Returns, Life), Options(4096, 1024));

        PriceResult best = Solve(null);

        Assert.Equal(Solve(best.FirstAction["house"]).Value, best.Value, -0.002 * best.Value);
        Assert.All([0.8, 1.2], factor => Assert.True(Solve(factor * best.FirstAction["house"]).Value < best.Value - (4 * best.StandardError)));
    }

    [Theory]
    [InlineData("annuities=true", "annuity_purchase")]
    [InlineData("reverse_mortgage=true", "borrowing")]
    [InlineData("resizing=true", "house")]
    public void Price_WithAnOption_UsesItAndGains(string option, string action)
    {
        PriceResult without = WithoutOptions.Value;

        PriceResult with = Late($"household.{option}");

        Assert.True(with.Value > without.Value + (4 * double.Hypot(with.StandardError, without.StandardError)), $"{with.Value} against {without.Value}");
        Assert.Contains(with.Series[action].Mean, amount => amount is > 1000 and not 400_000);
    }

    [Theory]
    [InlineData("household.reverse_mortgage={limit=0, limit_per_year=0}")]
    [InlineData("household.resizing={selling_cost=0.5}", "household.preferences.housing_yield=0.037")]
    [InlineData("household.annuities={loading=1}", "market.mean_log_return=0.12")]
    [InlineData("market.rate_volatility=0.0001", "market.mean_reversion=5")]
    public void Price_WithAnExtensionOfNoUse_MatchesTheBaseModel(params string[] settings)
    {
        string shared = settings.FirstOrDefault(setting => setting.Contains("mean_log") || setting.Contains("preferences"));
        PriceResult plain = shared is null ? WithoutOptions.Value : Late(shared);

        Near.Equal(plain.Value, Late(settings).Estimate(), -0.002 * plain.Value, bias: (4 * plain.StandardError) - (0.0005 * plain.Value));
    }

    [Fact]
    public void Bond_RandomRate_IsTheMeanDiscountOfTheSteps()
    {
        LognormalReturns market = Returns with { RateVolatility = 0.016, MeanReversion = 0.64, LongRunRate = 0.013 };
        var (step, normal) = (market.RateStep().Value, new MathNet.Numerics.Distributions.Normal(new Random(5)));

        double[] discounts = [.. Enumerable.Range(0, 20_000).Select(_ => 0.03).Select(rate =>
            Math.Exp(-Enumerable.Range(0, 10).Sum(_ => step.Advance([0, normal.Sample(), normal.Sample()], ref rate))))];

        Near.Equal(market.Bond(10, 0.03), Near.Mean(discounts), 1e-3);
    }

    [Fact]
    public void Survival_TableWithBothSexes_WeighsThemByTheirSurvivors()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["t.csv"], "age,sex,qx\n64,male,0.5\n65,male,0.3\n64,female,0\n65,female,0.06\n");
        var table = new LifeTableMortality { File = folder["t.csv"] };

        Assert.Equal([0.86, 0.64], HouseholdSurvival.Of(table, 65, 1)[0], (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Contains("ends too early", Assert.Throws<InvalidInputException>(() => Plain(-2, 5).On(Returns, table)).Message);
    }

    [Fact]
    public void Load_KeysInsidePresets_ChangeOnlyThemselves() => Assert.Equal(
        AgePension.Australia2015 with { Maximum = ByStatus.Of(30_000, 34_252) },
        ((RetiredHousehold)Load("household.pension=australia-2015", "household.pension.maximum.single=30000").Problem.Parts[2].Part).Pension);

    [Theory]
    [InlineData("cannot afford its consumption floor", "household.pension=none", "household.wealth=100000")]
    [InlineData("household.house exceeds", "household.house=700000")]
    [InlineData("must be a number or \"optimal\"", "household.house=best")]
    [InlineData("needs a house", "household.resizing=true")]
    [InlineData("would cost nothing", "household.reverse_mortgage=true", "household.house=100000")]
    [InlineData("must use deeming", "household.annuities=true", "household.pension=australia-2010")]
    [InlineData("is false, so it has no keys", "household.annuities.loading=0.1")]
    [InlineData("gamma_single", "household.preferences.gama_single=-3")]
    [InlineData("australia-2017", "household.pension=australia-2018")]
    [InlineData("market.rate_volatility is missing", "market.mean_reversion=1")]
    [InlineData("no meaning beside [household]", "contract.type=gmwb")]
    public void Load_BadHousehold_SaysWhy(string expected, params string[] settings) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Load(settings)).Message);

    internal static RetiredHousehold Plain(double gamma, int years) => new()
    {
        Status = FamilyStatus.Single,
        FinalAge = 65 + years,
        Wealth = 1,
        Pension = null,
        Preferences = new() { GammaSingle = gamma, GammaCouple = gamma, BequestStrength = 0, BequestThreshold = 0, Floor = ByStatus.Of(0, 0), HealthDecay = 1 },
    };

    private static LsmcOptions Options(int training, int test) =>
        new() { Simulation = new() { TrainingPaths = training, TestPaths = test, OuterPaths = 4, Seed = 7 } };

    private static Model Load(params string[] settings) => Model.Load(Make.ModelPath("retirement"), settings);

    // Rich in house, short of cash, and with a high chance of death.
    private static PriceResult Late(params string[] settings) => Lsmc.Price(
        Load(
        [
            "household={type='retirement', status='single', age=85, final_age=91, wealth=460000, house=400000}", "mortality.initial_force=0.1",
            "household.preferences={preset='calibration-2017', health_decay=1, housing_yield=0.2}", "market.mean_log_return=0.01", .. settings,
        ]).Problem,
        Options(4096, 1024));
}
