using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Examples;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

/// <summary>Every market with every contract and every estimator gives bounds that meet, or is refused with the reason.</summary>
public sealed class CombinationTests(CombinationTests.Scenarios scenarios) : IClassFixture<CombinationTests.Scenarios>
{
    private const string Variance =
        "initial_variance=0.04, long_run_variance=0.05, mean_reversion=1, vol_of_variance=0.3, correlation=-0.6";
    private const string Option = "strike=100, maturity=3, exercise=\"bermudan\", dates=3";
    private const string Account = "premium=100, dates_per_year=1, fee=0.02";

    private static readonly Dictionary<string, string> Markets = new()
    {
        ["gbm"] = "spot=100, volatility=0.2, rate={times=[1, 3], zero_rates=[0.04, 0.03]}, dividends=[{time=1, share=0.02}], "
            + "hull_white={mean_reversion=0.1, volatility=0.01}, jumps={intensity=0.3, mean=-0.1, volatility=0.1}",
        ["gbm-vasicek"] = "spot=100, volatility=0.2, initial_rate=0.03, long_run_rate=0.04, mean_reversion=0.2, "
            + "rate_volatility=0.01, correlation=0.2",
        ["heston"] = $"spot=100, rate=0.03, {Variance}",
        ["rough-heston"] = $"spot=100, rate=0.03, hurst=0.2, {Variance}",
        ["rough-bergomi"] = "spot=100, rate=0.03, forward_variance=0.04, vol_of_variance=1, correlation=-0.7, hurst=0.2",
        ["rates"] = "rate=0.03, hull_white={mean_reversion=0.1, volatility=0.01}",
        ["scenarios"] = "martingale=true",
    };

    private static readonly Dictionary<string, string> Contracts = new()
    {
        ["variable-annuity"] = $"{Account}, guarantee=100, maturity=3",
        ["vanilla"] = $"right=\"put\", {Option}",
        ["max-call"] = Option,
        ["basket"] = $"right=\"put\", {Option}",
        ["asian"] = $"right=\"put\", {Option}",
        ["barrier"] = $"right=\"put\", knock=\"up-and-out\", barrier=130, {Option}",
        ["swaption"] = "side=\"payer\", notional=1000, strike=0.025, start=1, maturity=4, exercise=\"bermudan\"",
        ["formula"] = "maturity=3, dates=3, coupon=4, holder={pays=\"S\"}, issuer={pays=\"max(S, 110)\"}, final=\"max(S, 100)\"",
        ["gmwb"] = $"{Account}, withdrawal_rate=0.3333333333, penalty=0.05",
        ["glwb"] = "premium=100, fee=0.02, withdrawal_rate=0.3, bonus=0.1, ratchet_years=1, surrender_charges=[0.05]",
        ["deferred-withdrawal"] = $"{Account}, maturity=3, penalty=0.1, guaranteed_rates=[0.1, 0.1, 0.2]",
    };

    private static readonly Dictionary<string, Estimator> Estimators = new()
    {
        ["spline"] = new SplineEstimator(),
        ["polynomial"] = new PolynomialEstimator { Degree = 3 },
        ["bernstein"] = new BernsteinEstimator { Degree = 2 },
        ["network"] = new NetworkEstimator { HiddenLayers = [16], BatchSize = 256, FirstEpochs = 2, Epochs = 1 },
        ["hedging-network"] = new HedgingNetworkEstimator { HiddenLayers = [16], BatchSize = 256, FirstEpochs = 2, Epochs = 1 },
    };

    public static MatrixTheoryData<string, string> Pairs => new([.. Markets.Keys, "own"], [.. Contracts.Keys]);

    [Fact]
    public void Lists_HoldTheWholeCatalogue()
    {
        // What is no traded price has tests of its own.
        Assert.Equal(Catalogue.Markets.Keys.Order(), Markets.Keys.Concat(["fractional-brownian", "mean-reverting"]).Order());
        Assert.Equal(Catalogue.Contracts.Keys.Order(), Contracts.Keys.Concat(["swing", "storage"]).Order());
        Assert.Equal(Catalogue.Estimators.Keys.Order(), Estimators.Keys.Order());
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Price_WithEveryEstimator_IsSoundOrRefusedWithTheReason(string market, string contract)
    {
        Problem problem = Pose(market, contract);
        List<PriceResult> results = [];
        foreach ((string name, Estimator estimator) in Estimators)
        {
            LsmcOptions options = Make.Options(2048, 2048, estimator) with { Threads = 1 };
            options = options with
            {
                Simulation = options.Simulation with { OuterPaths = 32, StepsPerDate = market == "scenarios" ? null : 4 },
                Solver = new() { UpperBound = problem is StoppingProblem ? UpperBoundMethod.Martingale : UpperBoundMethod.Auto },
            };
            string reason = (market, contract, name, problem) switch
            {
                ("rates", not "swaption", _, _) => "has no asset",
                ("scenarios", "swaption", _, _) => "no prices of bonds",
                ("scenarios", _, _, ControlProblem) => "needs the law of the next price",
                (_, _, "hedging-network", ControlProblem) => "where decisions move the state",
                (_, _, "bernstein", StoppingProblem stopping) when stopping.Plan(null).Layout.Coordinates > 3 => "tensor product",
                _ => null,
            };
            if (reason is null)
                results.Add(Lsmc.Price(problem, options));
            else
                Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => Lsmc.Price(problem, options)).Message);
        }

        if (results.Count > 0)
            AssertSound(results, contract, randomRate: market.StartsWith("gbm", StringComparison.Ordinal));
    }

    /// <summary>
    /// Each policy comes near the best, on the same test paths, and the best near the tightest upper bound. That bound's excess
    /// grows with the noise that the martingale leaves, and so with the standard error.
    /// </summary>
    private static void AssertSound(List<PriceResult> results, string contract, bool randomRate)
    {
        // On so few paths a random rate blurs the fits of withdrawals, and only the spline follows the deferred contract's kinks.
        double loss = randomRate && contract == "deferred-withdrawal" ? 0.06 : 0.01;
        double excess = randomRate && contract is "deferred-withdrawal" or "gmwb" ? 0.06 : 0.01;
        (double best, double bestError) = results.Select(result => result.LowerBound.Value).MaxBy(lower => lower.Value);
        Assert.InRange(results.Min(result => result.UpperBound.Value.Value), 0, ((1 + excess) * best) + (8 * bestError));
        Assert.All(results, result =>
        {
            (double lower, double error) = result.LowerBound.Value;
            (double upper, double upperError) = result.UpperBound.Value;
            Assert.InRange(error, 0, 0.02 * best);
            Assert.InRange(lower, ((1 - loss) * best) - (2 * error), upper * (1 + 1e-9));
            Assert.InRange(upper, best - (Near.Errors * (upperError + bestError)), 1.1 * best);
        });
    }

    private Problem Pose(string market, string contract)
    {
        string type = market == "own" ? "gbm" : market;
        string file = market == "scenarios" ? $", file='{scenarios.File}'" : "";
        Deal deal = Model.Parse(
            $"market = {{type=\"{type}\", {Markets[type]}{file}}}\n"
            + $"contract = {{type=\"{contract}\", {Contracts[contract]}}}").Problem.Deal;
        var own = new RegimeMarket { Spot = 100, Rate = 0.03, CalmVolatility = 0.15, StormVolatility = 0.35, SwitchRate = 0.5 };

        // Nobody outlives the scenarios' three years.
        Gompertz life = contract == "glwb" ? new Gompertz { InitialForce = 0.8, Growth = 1 } : null;
        return deal.Contract.On(market == "own" ? own : deal.Market, life);
    }

    public sealed class Scenarios : IDisposable
    {
        private readonly TemporaryFolder folder = new();

        public Scenarios()
        {
            VanillaOption put = Options.Put with { Maturity = 3, Dates = 3 };
            Lsmc.Simulate(put.On(new Gbm { Spot = 100, Rate = 0.03, Volatility = 0.2 }), File, Make.Options(test: 4096));
        }

        public string File => folder["paths.parquet"];

        public void Dispose() => folder.Dispose();
    }
}
