using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using static DeepLsmc.Tests.Support.MarketDraws;

namespace DeepLsmc.Tests.Valuation;

/// <summary>Each Greek lies within its stated error of a grid's, near kinks too.</summary>
public class GreekSweepTests
{
    private const int TrainingPaths = 8192;
    private const int TestPaths = 16384;

    // A barrier on dates makes a path's payoff jump, so its second difference is noisy.
    private const int JumpPaths = 4 * TestPaths;

    // Both are shares of a Greek's size: its own, plus that for an option at the money.
    private const double Rounding = 1e-4;
    private const double LargestError = 0.15;
    private const double LargestGammaError = 1;

    private static readonly Dictionary<string, Action<Sweep>> Kinds = new()
    {
        ["european"] = sweep => sweep.Option(Gbm, "vanilla", "european"),
        ["bermudan"] = sweep => sweep.Option(Gbm, "vanilla", "bermudan", 2, 5, 12),
        ["american"] = sweep => sweep.Option(GbmFrom(0.02), "vanilla", "american"),
        ["dividends"] = sweep => sweep.Option(WithDividends(GbmFrom(0.02)), "vanilla", sweep.OneOf("european", "american")),
        ["barrier"] = sweep => sweep.Option(Gbm, "barrier", sweep.OneOf("european", "bermudan"), 4, 12, 52),
        ["barrier, american"] = sweep => sweep.Option(GbmFrom(0.02), "barrier", "american"),
    };

    public static TheoryData<string, int> Cases => Sweep.Cases(Kinds.Keys, rounds: 1);

    public static TheoryData<string, int> PairCases => Sweep.Cases(["basket", "max-call"], rounds: 1);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Greeks_OfOneAsset_MatchTheGrid(string kind, int round)
    {
        var sweep = new Sweep($"greeks of {kind}", round);
        Kinds[kind](sweep);

        MatchTheGrid(sweep, kind == "barrier" ? JumpPaths : TestPaths);
    }

    // The boundary is at 32.9.
    [Theory]
    [InlineData(32)]
    [InlineData(32.7)]
    [InlineData(33.1)]
    [InlineData(33.5)]
    [InlineData(35)]
    public void Greeks_AcrossTheExerciseBoundary_MatchTheGrid(double spot)
    {
        var sweep = new Sweep("exercise boundary", 0) { Deviation = 0.2 };
        sweep.Set("market", ("type", "gbm"), ("spot", spot), ("rate", 0.06), ("volatility", 0.2));
        sweep.Set("contract", ("type", "vanilla"), ("right", "put"), ("strike", 40), ("maturity", 1), ("exercise", "american"));

        MatchTheGrid(sweep);
    }

    [Theory]
    [InlineData(99.1)]
    [InlineData(100)]
    [InlineData(103)]
    public void Greeks_NearABarrier_MatchTheGrid(double spot)
    {
        var sweep = new Sweep("daily barrier", 0) { Deviation = 0.15 };
        sweep.Set("market", ("type", "gbm"), ("spot", spot), ("rate", 0.05), ("volatility", 0.3));
        sweep.Set("contract", ("type", "barrier"), ("right", "call"), ("strike", 100), ("maturity", 0.25), ("dates", 63));
        sweep.Set("contract", ("knock", "down-and-out"), ("barrier", 99));

        MatchTheGrid(sweep, JumpPaths);
    }

    [Theory]
    [MemberData(nameof(PairCases))]
    public void Greeks_OfEachAsset_MatchTheLattice(string kind, int round)
    {
        var sweep = new Sweep($"greeks of {kind}", round);
        sweep.Option(Assets(2, correlated: true), kind, sweep.OneOf("european", "bermudan"), 2, 6);
        (Findings findings, OptionContract option, Gbm market, Greeks greeks) = Run(sweep, TestPaths);
        var lattice = new PairLattice(option, market);
        for (int asset = 0; asset < 2; asset++)
        {
            double[] Moved(PerAsset values, double step) =>
                [values[0] + (asset == 0 ? step : 0), values[1] + (asset == 1 ? step : 0)];
            double volatility = market.Volatility[asset];
            double spotStep = 0.1 * market.Spot[asset] * volatility * Math.Sqrt(option.Maturity);
            Reference delta = lattice.Slope(step => market with { Spot = Moved(market.Spot, step) }, spotStep);
            Reference vega = lattice.Slope(step => market with { Volatility = Moved(market.Volatility, step) }, 0.1 * volatility);
            double vegaAtTheMoney = 0.4 * market.Spot[asset] * Math.Sqrt(option.Maturity);
            Matches(findings, $"delta {asset + 1}", greeks.Deltas[asset], delta, 0.5);
            Matches(findings, $"vega {asset + 1}", greeks.Vegas[asset], vega, vegaAtTheMoney);
        }

        findings.Verify();
    }

    private static (Findings Findings, OptionContract Option, Gbm Market, Greeks Greeks) Run(Sweep sweep, int testPaths)
    {
        Model model = sweep.Load(TrainingPaths, testPaths);
        var findings = new Findings($"{sweep.Command("price")} --greeks");
        PriceResult price = Lsmc.Price(model.Problem, model.Options);
        Greeks greeks = Lsmc.Greeks(model.Problem, price.Policy, model.Options);
        return (findings, (OptionContract)model.Problem.Deal.Contract, (Gbm)model.Problem.Deal.Market, greeks);
    }

    private static void MatchTheGrid(Sweep sweep, int testPaths = TestPaths)
    {
        (Findings findings, OptionContract option, Gbm market, Greeks greeks) = Run(sweep, testPaths);
        ReferenceGreeks truth = new PriceGrid((CallOrPut)option, market).Greeks();
        double spot = market.Spot[0];

        Matches(findings, "delta", greeks.Delta.Value, truth.Delta, 0.5);
        Matches(findings, "gamma", greeks.Gamma.Value, truth.Gamma, 0.4 / (spot * sweep.Deviation), LargestGammaError);
        Matches(findings, "vega", greeks.Vega.Value, truth.Vega, 0.4 * spot * Math.Sqrt(option.Maturity));
        Matches(findings, "rho", greeks.Rho.Value, truth.Rho, 0.5 * spot * option.Maturity);
        findings.Verify();
    }

    private static void Matches(
        Findings findings, string name, Estimate greek, Reference truth, double atTheMoney, double largestError = LargestError)
    {
        double size = Math.Abs(truth.Value) + atTheMoney;
        double reach = (Near.Errors * greek.StandardError) + truth.Accuracy + (Rounding * size);
        findings.Note($"{name} {greek.Value:G6} ± {greek.StandardError:G2}, truth {truth}");
        findings.AtMost(Math.Abs(greek.Value - truth.Value), reach, $"The {name} is off");
        findings.AtMost(greek.StandardError, largestError * size, $"The error of the {name} is too large");
        findings.AtMost(truth.Accuracy, largestError * size, $"The reference {name} is too rough");
    }
}
