using DeepLsmc.Batches;
using DeepLsmc.Contracts;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Tests.Batches;

public sealed class BookValueTests : IDisposable
{
    private const string Few = "simulation={training_paths=1024, test_paths=8192}";
    private const string Multiplier = $"contract.lapse.multiplier='{RiderReferences.Multiplier}'";

    private static readonly string[] Riders =
    [
        "contract.fund=96", "contract.elapsed=1.5", "contract.maturity=2.5", "contract.surrender_charges=[0.06, 0.05, 0.03]",
        "contract.maturity_benefit={base=105, roll_up=0.02, ratchet_years=2}",
        "contract.death_benefit={base=105, roll_up=0.02, ratchet_years=2}", "contract.lapse={rates=[0.5, 0.04, 0.06, 0.1]}",
    ];

    private readonly SmallBook book = new();

    public void Dispose() => book.Dispose();

    [Fact]
    public void Run_RatchetsAndDynamicLapses_MatchTheGrid()
    {
        string[] keys = [.. Riders, Multiplier];
        double[] exact = RiderReferences.OnGrid((VariableAnnuity)Model.Load(book["model.toml"], keys).Problem.Deal.Contract);

        BatchRow row = book.Run("id,contract.maturity\na,\nb,6", SmallBook.With(keys)).Rows[0];

        Assert.NotNull(row.SharedPaths);
        Near.Equal(exact[0], row.Value.Value, 0.02);
        Near.Equal(exact[1], row.GuaranteeCost.Value, 0.02);
        Near.Equal(exact[2], row.FeeIncome.Value, 0.002);
        Near.Equal(exact[3], row.ChargeIncome.Value, 0.002);
    }

    [Fact]
    public void Run_PlainGuarantees_TotalAndGreeksAreThoseOfAStripOfPuts()
    {
        (double Weight, double Fund, double Maturity)[] rows = [(2, 80, 3), (1, 100, 5), (-0.5, 125, 1.75)];
        double Exact(double spot = 50, double volatility = 0.22, double rate = 0.03) =>
            rows.Sum(row => row.Weight * Strip(row.Fund * spot / 50, row.Maturity, volatility, rate));
        string text = "weight,contract.fund,contract.maturity" + string.Concat(
            rows.Select(row => Invariant($"\n{row.Weight},{row.Fund},{row.Maturity}")));

        BatchResult result = book.Run(text, SmallBook.With("simulation.test_paths=65536") with { Greeks = true });

        double delta = (Exact(spot: 50.01) - Exact(spot: 49.99)) / 0.02;
        double gamma = (Exact(spot: 50.1) + Exact(spot: 49.9) - (2 * Exact())) / 0.01;
        Near.Equal(Exact(), result.Total.Value, 0.03);
        Near.Equal(delta, result.Greeks.Delta.Value, 0.005 * delta);
        Near.Equal(delta - (result.Insurer.Fund / 50), result.Greeks.NetCost.Delta.Value, 0.005 * delta);
        Near.Equal(gamma, result.Greeks.Gamma.Value, 0.05 * gamma);
        Near.Equal((Exact(volatility: 0.2201) - Exact(volatility: 0.2199)) / 2e-4, result.Greeks.Vega.Value, 0.3);
        Near.Equal((Exact(rate: 0.0301) - Exact(rate: 0.0299)) / 2e-4, result.Greeks.Rho.Value, 1.5);
        Assert.Equal(result.Insurer.GuaranteeCost.Value, result.Cells.Sum(cell => cell.GuaranteeCost.Value), 1e-9);
        Assert.Equal([0.8, 1, 1.2], result.Cells.Select(cell => cell.Moneyness));
    }

    [Theory]
    [InlineData("market.hull_white={mean_reversion=0.1, volatility=0.02}", "market.dividend_yield=0.02",
        "contract.lapse.multiplier='max(0, 1 + 10 * short_rate) * fund / base'")]
    [InlineData("market.jumps={intensity=0.5, mean=-0.1, volatility=0.1}", "market.dividends=[{time=0.6, amount=2}]",
        "contract.death_benefit.ratchet_years=1")]
    [InlineData("market={type='heston', spot=9, rate=0.02, initial_variance=0.04, mean_reversion=1.5, long_run_variance=0.05, "
        + "vol_of_variance=0.4, correlation=-0.6}", "contract.elapsed=1.3", "contract.maturity_benefit=false")]
    [InlineData("mortality={type='volterra', initial_force=0.05, growth=0.05, volatility=0.01, hurst=0.7}",
        "contract.dates_per_year=12", "contract.elapsed=0.9999")]
    public void Run_AnyMarketAndLife_AgreesWithPrice(string first, string second, string third)
    {
        string[] keys = [Few, .. Riders, first, second, third];

        BatchResult result = book.Run("weight,contract.maturity\n1,\n0,3.1", SmallBook.With(keys));

        AssertAgrees(book.Price(keys), result);
        Assert.Equal(first.Contains("heston"), result.DiscretisationError > 0);
        Assert.Equal(second.Contains("dividend"), result.Notices.Any(notice => notice.Contains("dividends")));
    }

    [Theory]
    [InlineData("true")]
    [InlineData("false")]
    public void Run_ScenarioFile_AgreesWithPriceAndNamesARowOffItsDates(string martingale)
    {
        Model model = Model.Load(book["model.toml"], "simulation.test_paths=1024");
        Lsmc.Simulate(model.Problem, book["paths.csv"], model.Options);
        string[] keys = [$"market={{type='scenarios', file='paths.csv', martingale={martingale}}}", .. Riders, Multiplier];
        PriceResult alone = book.Price(keys);

        BatchResult result = book.Run("weight,contract.maturity\n1,\n0,3", SmallBook.With(keys));

        AssertAgrees(alone, result, largestError: 1.5);
        if (martingale == "false")
            Assert.Equal(alone.Value, result.Total.Value.Value, 1e-3);
        string refusal =
            Assert.Throws<InvalidInputException>(() => book.Run("contract.maturity\n2\n2.1", SmallBook.With(keys))).Message;
        Assert.Contains("rows.csv:3: market.file lacks the contract's date 2.1", refusal);
    }

    /// <summary>The standard deviation of 40 draws is within 35% of the truth in all but 2 of 1,000 sets of seeds.</summary>
    [Fact]
    public void Run_OverSeeds_TheErrorsOfTheTotalAndItsDeltaAreTheirSpread()
    {
        // Long and short rows, whose errors largely cancel.
        string rows = SmallBook.Rows(8).Replace("p1,2,", "p1,-6,").Replace("p4,2,", "p4,-5,");

        BatchResult[] runs = [.. Enumerable.Range(1, 40).Select(seed =>
            book.Run(rows, SmallBook.With($"simulation={{seed={seed}, test_paths=512}}") with { Greeks = true, Threads = 1 }))];

        Func<BatchResult, Estimate>[] figures = [run => run.Total.Value, run => run.Greeks.Delta.Value];
        foreach (Func<BatchResult, Estimate> figure in figures)
        {
            double stated = runs.Select(run => figure(run).StandardError).RootMeanSquare();
            Assert.InRange(runs.Select(run => figure(run).Value).StandardDeviation() / stated, 0.65, 1.35);
        }

        double ofRows = runs[0].Rows.Sum(row => Math.Abs(row.Weight) * row.Value.Value.StandardError);
        Assert.InRange(runs[0].Total.Value.StandardError, 0, 0.5 * ofRows);
    }

    [Fact]
    public void Run_MoreMaturitiesThanTheGridHolds_RoundsThemWithANoticeAndNoVisibleBias()
    {
        double[] maturities = [.. Enumerable.Range(0, 2100).Select(row => 0.01 + (row * 0.000_23))];
        string rows = "contract.maturity" + string.Concat(maturities.Select(maturity => Invariant($"\n{maturity}")));

        BatchResult result = book.Run(rows, SmallBook.With("simulation.test_paths=1024"));

        Assert.Contains("too many days", Assert.Single(result.Notices));
        Near.Equal(maturities.Sum(maturity => Strip(100, maturity, 0.22, 0.03)), result.Total.Value, 2100 * 0.05);
        Near.Equal(Strip(100, 0.01, 0.22, 0.03), result.Rows[0].Value.Value, 0.04);
    }

    [Fact]
    public void Run_MixedKinds_SharesOnePolicyAmongSizesAndAddsItsErrorInFull()
    {
        const string Header = "contract.surrender,contract.premium,contract.fund";
        const string Held = "\nfalse,100,90\nfalse,100,110";
        BatchOptions options = SmallBook.With("simulation={training_paths=1024, test_paths=1024}");
        int runs = 0;
        var progress = new Callback<DeepLsmc.Solvers.ProgressReport>(report => runs = report.Total);
        BatchResult held = book.Run(Header + Held, options, "held");
        PriceResult alone = book.Price([.. options.Overrides, "contract.surrender=true", "contract.fund=95"]);

        BatchResult mixed = book.Run($"{Header}\ntrue,100,95{Held}\ntrue,3000,2850", options, progress: progress);

        Assert.Equal(3, runs);
        Assert.Equal(alone.Estimate(), mixed.Rows[0].Value);
        Assert.Equal(held.Total.Value.Value + (31 * alone.Value), mixed.Total.Value.Value, 1e-9);
        Assert.Equal(held.Total.Value.StandardError + (31 * alone.StandardError), mixed.Total.Value.StandardError, 1e-9);
        Assert.Equal(
            held.Insurer.CashFlows["fee_income"][1].Value + (31 * alone.Insurer.CashFlows["fee_income"][1].Value),
            mixed.Insurer.CashFlows["fee_income"][1].Value,
            1e-9);
    }

    /// <summary>The fund and a put for each date of death, and for the maturity.</summary>
    private static double Strip(double fund, double maturity, double volatility, double rate)
    {
        double value = 0;
        double alive = 1;
        for (double from = 0; from < maturity; from += 0.25)
        {
            double to = Math.Min(from + 0.25, maturity);
            double stays =
                to == maturity ? 0 : alive * Math.Exp(-0.01 * (to - from) * (Math.Exp(0.08 * from) + Math.Exp(0.08 * to)));
            value += (alive - stays) * ((fund * Math.Exp(-0.03 * to)) + BlackScholes.Put(fund, 100, rate, 0.03, volatility, to));
            alive = stays;
        }

        return value;
    }

    private static void AssertAgrees(PriceResult alone, BatchResult result, double largestError = 0.25)
    {
        void Same(Estimate expected, Estimate actual, double scale = 1) => Near.Equal(
            expected.Value,
            actual with { StandardError = double.Hypot(expected.StandardError, actual.StandardError) },
            scale * largestError,
            bias: 1e-4);
        Assert.All(result.Rows, row => Assert.NotNull(row.SharedPaths));
        Same(alone.Estimate(), result.Total.Value);
        Same(alone.Insurer.GuaranteeCost, result.Insurer.GuaranteeCost);
        Same(alone.Insurer.FeeIncome, result.Insurer.FeeIncome);
        Same(alone.Insurer.ChargeIncome, result.Insurer.ChargeIncome);
        foreach ((string name, IReadOnlyList<Estimate> years) in alone.Insurer.CashFlows)
            Assert.All(years.Zip(result.Insurer.CashFlows[name]), year => Same(year.First, year.Second, scale: 2));
    }
}
