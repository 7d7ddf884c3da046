using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Risk;

public class RealWorldTests
{
    private const string Variance =
        "spot=100, rate=0.03, initial_variance=0.04, mean_reversion=1.5, long_run_variance=0.04, "
        + "vol_of_variance=0.3, correlation=-0.5";

    private const string Heston = $"market={{type='heston', {Variance}}}";
    private const string Euler = $"market={{type='heston', scheme='euler', {Variance}}}";
    private const string Rough = $"market={{type='rough-heston', hurst=0.2, {Variance}}}";

    private const string Bergomi =
        "market={type='rough-bergomi', spot=100, rate=0.03, forward_variance=0.04, "
        + "vol_of_variance=1, correlation=-0.5, hurst=0.2}";

    private const string Vasicek = "market={type='gbm-vasicek', spot=100, volatility=0.2, initial_rate=0.02, long_run_rate=0.03, "
        + "mean_reversion=0.5, rate_volatility=0.01, correlation=0}";

    private const string ShortPut = "contract={type='vanilla', right='put', strike=100, maturity=2, dates=2}";

    /// <summary>E[V] reverts to the real world's level in the first year, and from there to the pricing model's.</summary>
    [Theory]
    [InlineData(Heston)]
    [InlineData(Euler)]
    public void Outer_HestonWithOtherReversion_HandsOverItsVariance(string market)
    {
        Estimate[] means = Means(
            market, "{drift=0.08, mean_reversion=3, long_run_variance=0.09}",
            (paths, path) => paths.QuadraticVariations[0][path], (paths, path) => paths.Prices[0][path]);

        double atHorizon = 0.09 - (0.05 * Math.Exp(-3));
        Near.Equal(0.09 - (0.05 * (1 - Math.Exp(-3)) / 3), means[0], 3e-4, bias: 3e-4);
        Near.Equal(100 * Math.Exp(0.08), means[1], 0.3);
        Near.Equal(0.04 + ((atHorizon - 0.04) * (1 - Math.Exp(-1.5)) / 1.5), means[2], 4e-4, bias: 5e-4);
        Near.Equal(100 * Math.Exp(0.08 + 0.03), means[3], 0.5);
    }

    /// <summary>
    /// The mean variance solves V = V₀ + K ∗ γ(θ − V), here by the product rule, with θ switching at the horizon.
    /// </summary>
    [Fact]
    public void Outer_RoughHeston_HandsOverItsMemory()
    {
        const int Steps = 2000;
        const double Step = 2.0 / Steps;
        double[] weights = [.. Enumerable.Range(0, Steps).Select(lag =>
            (Math.Pow(lag + 1, 0.7) - Math.Pow(lag, 0.7)) * Math.Pow(Step, 0.7) / MathNet.Numerics.SpecialFunctions.Gamma(1.7))];
        var variances = new double[Steps];
        for (int step = 0; step < Steps; step++)
        {
            variances[step] = 0.04;
            for (int before = 0; before < step; before++)
                variances[step] += weights[step - 1 - before] * 1.5 * ((before < Steps / 2 ? 0.09 : 0.04) - variances[before]);
        }

        Estimate[] means = Means(Rough, "{long_run_variance=0.09}", (paths, path) => paths.QuadraticVariations[0][path]);

        Near.Equal(variances[(Steps / 2)..].Average(), means[1], 4e-4, bias: 5e-4);
    }

    [Fact]
    public void Outer_VasicekWithAnotherLevel_HandsOverItsRateAndDiscount()
    {
        Estimate[] means = Means(
            Vasicek, "{long_run_rate=0.08}",
            (paths, path) => paths.ShortRate[0][path], (paths, path) => -Math.Log(paths.Discount[path]));

        double decay = Math.Exp(-0.5);
        double rate = 0.08 - (0.06 * decay);
        double interest = 0.08 - (0.06 * (1 - decay) / 0.5);
        Near.Equal(rate, means[0], 1e-4);
        Near.Equal(interest, means[1], 1e-4);
        Near.Equal(0.03 + ((rate - 0.03) * decay), means[2], 1e-4);
        Near.Equal(interest + 0.03 + ((rate - 0.03) * (1 - decay) / 0.5), means[3], 2e-4);
    }

    [Theory]
    [InlineData(Heston)]
    [InlineData(Euler)]
    [InlineData(Rough)]
    [InlineData(Bergomi)]
    public void Outer_FileWithVariances_GivesEachToItsOwnBranches(string market)
    {
        using var folder = new TemporaryFolder();
        string file = Risks.Write(
            folder["paths.csv"], Risks.Prices(300), ",variance", (path, time) => time == 0 ? ",0.04" : $",0.0{1 + (path % 9)}");
        (OuterScenarios scenarios, MarketSimulator paths) = Start(Risks.OnFile(Risks.Guarantee, file, market, ShortPut));

        paths.Start(scenarios.Branch(scenario: 260, firstBlock: 0));
        paths.Advance(1);

        Assert.All(paths.Variance[0].ToArray(), variance => Assert.Equal(0.09, variance, tolerance: 2e-4));
        Assert.All(paths.Prices[0].ToArray(), price => Assert.Equal(Risks.Prices(300)[260], price, tolerance: 1e-4));
    }

    [Fact]
    public void Risk_ScenarioFile_ValuesEachScenarioInItsOrder()
    {
        using var folder = new TemporaryFolder();
        double[] prices = Risks.Prices(1000);

        RiskResult result = Risks.Of(
            Risks.OnFile(Risks.Guarantee, Risks.Write(folder["paths.csv"], prices), "contract.dates=[1, 2, 3, 4]"));

        Assert.All(prices.Zip(result.Scenarios.Losses), pair =>
            Assert.Equal(Risks.Loss(pair.First), pair.Second, tolerance: 0.35));
        Near.Equal(Risks.ValueAtRisk(0.95), result.ValueAtRisk, 0.5);
        Assert.Contains(result.Notices, notice => notice.StartsWith("Only 50 scenarios", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("risk.horizon=6", "risk.horizon is 6 years, past the last date, 5")]
    [InlineData("risk.level=1.5", "risk.level must be between")]
    [InlineData("risk.level=0", "risk.level must be between")]
    [InlineData("risk.level=99.5", "write 0.995")]
    [InlineData("risk.level=0.999", "risk.scenarios gives 4,096 scenarios, but the level 0.999 needs 10,000")]
    [InlineData("risk.real_world.volatilty=0.2", "Did you mean volatility")]
    [InlineData("risk.real_world.spot=90", "risk.real_world.spot is today's state")]
    [InlineData("risk.real_world.rate=0.01", "risk.real_world.rate cannot differ")]
    [InlineData("risk.real_world.drift=[0.1, 0.2]", "risk.real_world.drift")]
    [InlineData("risk.real_world.file=paths.csv", "no drift or market key can go with it")]
    [InlineData("risk.real_world.sheet=first", "risk.real_world.file is missing")]
    [InlineData("market.drift=0.1", "Move it to risk.real_world")]
    public void Risk_FaultyKey_IsRefusedByName(string key, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Risks.Of(Risks.Guarantee, key)).Message);

    [Theory]
    [InlineData("dice", "no price to lose")]
    [InlineData("retirement", "no price to lose")]
    [InlineData("gmwb", "known only on its dates. Use 1 or 2.")]
    public void Risk_ProblemWithoutAValueAtTheHorizon_IsRefusedWithTheReason(string name, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Risks.Of(name, "risk.horizon=1.5")).Message);

    [Theory]
    [InlineData(100, "risk.level=0.95", "gives 100 scenarios, but the level 0.95 needs 200")]
    [InlineData(300, "risk.horizon=0.5", "lacks the horizon 0.5")]
    [InlineData(300, "contract.dates=10", "lacks the contract's date 0.5")]
    [InlineData(300, "market.spot=90", "starts at 100, but market.spot is 90")]
    [InlineData(300, "risk.scenarios=1000", "has no meaning beside a file")]
    [InlineData(300, Heston, "lacks variance")]
    [InlineData(300, Vasicek, "lacks discount and short_rate")]
    public void Risk_FileThatDoesNotFit_IsRefused(int count, string key, string message)
    {
        using var folder = new TemporaryFolder();
        Model model = Risks.OnFile(Risks.Guarantee, Risks.Write(folder["paths.csv"], Risks.Prices(count)), key);

        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Risks.Of(model)).Message);
    }

    private static (OuterScenarios Scenarios, MarketSimulator Paths) Start(Model model)
    {
        var setup = new RiskSetup(
            [new RiskRow(model.Problem, model.Options)], model.Risk, model.Options.Simulation, null,
            Lsmc.Start(model.Options, null, default));
        return (setup.Scenarios, setup.Outer.CreateSimulator(setup.Grid));
    }

    /// <summary>The mean of each figure at the horizon, and then of each a year later.</summary>
    private static Estimate[] Means(string market, string world, params Func<MarketSimulator, int, double>[] figures)
    {
        (OuterScenarios scenarios, MarketSimulator paths) =
            Start(Risks.Load(Risks.Guarantee, market, ShortPut, $"risk.real_world={world}"));
        List<double>[] samples = [.. figures.Concat(figures).Select(_ => new List<double>())];
        for (int block = 0; block < 64; block++)
        {
            paths.Start(scenarios.Draw(block));
            for (int date = 1; date <= 2; date++)
            {
                paths.Advance(date);
                foreach ((int index, Func<MarketSimulator, int, double> figure) in figures.Index())
                    samples[((date - 1) * figures.Length) + index].AddRange(
                        Enumerable.Range(0, Rows.Width).Select(path => figure(paths, path)));
            }
        }

        return [.. samples.Select(Near.Mean)];
    }
}
