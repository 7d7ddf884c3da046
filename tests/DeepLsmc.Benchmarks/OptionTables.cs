using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Problems;
using DeepLsmc.Tests.Support;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>The product's option prices beside exact and published ones. docs/accuracy.md names the sources.</summary>
internal static class OptionTables
{
    private const string Hedged = "estimator.type=hedging-network";

    private static readonly (double Volatility, int Maturity)[] PutTerms = [(0.2, 1), (0.2, 2), (0.4, 1), (0.4, 2)];

    public static Table Puts()
    {
        var table = new Table("Spot", "σ", "T", "Value", "Upper bound", "Exact", "Published");
        double[] published =
        [
            4.478, 4.840, 7.101, 8.508, 3.250, 3.745, 6.148, 7.670, 2.314, 2.885, 5.312, 6.920, 1.617, 2.212, 4.582, 6.248, 1.110, 1.690, 3.948, 5.647,
        ];
        foreach ((int row, double figure) in published.Index())
        {
            (int spot, (double volatility, int maturity)) = (36 + (row / 4 * 2), PutTerms[row % 4]);
            Model model = Put(spot, volatility, maturity);
            PriceResult result = Price(model);
            table.Add(spot, volatility, maturity, Show(result, 4), Show(result.UpperBound, 4), Exact(model), $"{figure:F3}");
        }

        return table;
    }

    public static Table American()
    {
        var table = new Table("σ", "T", "Value", "Upper bound", "Exact", "Published", "Hedging error");
        foreach (((double volatility, int maturity), string published) in PutTerms.Zip(["2.317 (9)", "2.885 (10)", "5.314 (18)", "6.906 (22)"]))
        {
            Model model = Put(40, volatility, maturity, Hedged);
            PriceResult result = Price(model);
            table.Add(volatility, maturity, Show(result, 4), Show(result.UpperBound, 4), Exact(model), published, $"{result.Hedge.StandardDeviation:F3}");
        }

        return table;
    }

    public static Table AnyTime()
    {
        var table = new Table("Option", "Value", "Grid", "Upper bound", "Exact", "Dates");
        void Add(string name, string market, string contract)
        {
            Model model = Load(
                "put", $"market={{type='gbm', {market}}}", $"contract={{strike=100, exercise='american', {contract}}}");
            PriceResult result = Price(model);
            var problem = (StoppingProblem)model.Problem;
            double exact = new PriceGrid((CallOrPut)problem.Contract, (Gbm)problem.Market).Value().Value;
            string grid = $"{result.DiscretisationError:F4}";
            table.Add(name, Show(result, 4), grid, Show(result.UpperBound, 4), $"{exact:F4}", result.Policy.Dates.Count - 1);
        }

        const string Put = "type='vanilla', right='put'";
        const string Barrier = "type='barrier', right='put', maturity=2, barrier=85";
        string dividends = string.Join(", ", Enumerable.Range(0, 4).Select(i => $"{{time={0.25 + (0.5 * i)}, amount=4}}"));
        Add("Put, S 90, r 6%, σ 20%, 1 year", "spot=90, rate=0.06, volatility=0.2", $"{Put}, maturity=1");
        Add("Put, S 85, r 8%, σ 20%, 10 years", "spot=85, rate=0.08, volatility=0.2", $"{Put}, maturity=10");
        Add("Put, S 100, r 10%, σ 10%, 10 years", "spot=100, rate=0.1, volatility=0.1", $"{Put}, maturity=10");
        Add(
            "Put, S 80, r 8%, σ 20%, 2 years, four dividends of 4",
            $"spot=80, rate=0.08, volatility=0.2, dividends=[{dividends}]",
            $"{Put}, maturity=2");
        Add(
            "Call, S 120, r 2%, yield 8%, σ 30%, 10 years",
            "spot=120, rate=0.02, dividend_yield=0.08, volatility=0.3",
            "type='vanilla', right='call', maturity=10");
        Add(
            "Put, S 100, r 6%, σ 25%, 2 years, out at 85", "spot=100, rate=0.06, volatility=0.25",
            $"{Barrier}, knock='down-and-out'");
        Add("The same, in at 85", "spot=100, rate=0.06, volatility=0.25", $"{Barrier}, knock='down-and-in'");
        return table;
    }

    public static Table Asian()
    {
        var table = new Table("σ", "Strike", "Value", "Exact", "Published");
        string[] published = ["5.1609 (2)", "1.1408 (9)", "0.0526 (4)", "5.2709 (6)", "1.6583 (13)", "0.2719 (9)", "5.4945 (11)", "2.1763 (17)", "0.6186 (14)"];
        foreach ((int row, string figure) in published.Index())
        {
            (double volatility, int strike) = ((2 + (row / 3)) / 10.0, 35 + (row % 3 * 5));
            PriceResult result = Price("asian-call", $"market.volatility={volatility}", $"contract.strike={strike}");
            table.Add(volatility, strike, Show(result, 4), $"{ExactAsian(volatility, strike):F4}", figure);
        }

        return table;
    }

    public static Table Barrier()
    {
        var table = new Table("Barrier", "Value", "Exact", "Broadie et al.", "Slides");
        double[] reference = [6.322, 6.306, 6.281, 6.242, 6.184, 6.098, 5.977, 5.810, 5.584, 5.288, 4.907, 4.427, 3.834, 3.126, 2.337];
        double[] slides = [6.321, 6.308, 6.282, 6.243, 6.183, 6.100, 5.979, 5.810, 5.586, 5.288, 4.909, 4.428, 3.832, 3.127, 2.335];
        for (int row = 0; row < reference.Length; row++)
        {
            Model model = Load("barrier-call", $"contract.barrier={85 + row}", "estimator={}");
            table.Add(85 + row, Show(Price(model), 4), Exact(model), $"{reference[row]:F3}", $"{slides[row]:F3}");
        }

        return table;
    }

    public static Table MaxCall()
    {
        var table = new Table("Assets", "Value", "Upper bound", "Published lower", "Published upper", "Seconds");
        (int, string, string)[] cases = [(2, "13.895", "13.903"), (5, "26.156", "26.162"), (10, "", ""), (50, "69.582", "69.889"), (100, "", "")];
        foreach ((int assets, string lower, string upper) in cases)
        {
            PriceResult result = Price("max-call", $"market.assets={assets}");
            table.Add(assets, Show(result, 3), Show(result.UpperBound, 3), lower, upper, $"{result.Seconds:F0}");
        }

        return table;
    }

    public static Table StochasticVolatility()
    {
        var table = new Table("Put", "Value", "Grid", "Upper bound", "Reference");
        string[] rough =
        [
            "market={type='rough-heston', spot=100, rate=0.06, initial_variance=0.02, mean_reversion=0.3, long_run_variance=0.0666666667, "
                + "vol_of_variance=0.3, correlation=-0.7, hurst=0.1}",
            "contract.strike=105", "contract.dates=16",
        ];
        void Add(string name, Model model, string reference = null)
        {
            PriceResult result = Price(model);
            reference ??= model.Problem is StoppingProblem(VanillaOption put, HestonMarket market, _)
                ? $"{RoughHestonTransform.Put(market, put.Strike, put.Maturity):F4} by the transform"
                : "";
            table.Add(name, Show(result, 4), $"{result.DiscretisationError:F4}", Show(result.UpperBound, 4), reference);
        }

        Add("Heston, European", Load("put-heston", "contract.exercise=european"));
        Add("Heston, 20 dates", Load("put-heston"), "");
        Add("Rough Heston, European", Load("put", [.. rough, "contract.exercise=european"]));
        Add("Rough Heston, 16 dates", Load("put", rough), "6.258, Bayer and Breneis's lower bound");
        Add("Rough Bergomi, 12 dates", Load("put-rough-bergomi"), "0.1024 to 0.1095, Pelizzari's bounds");
        return table;
    }

    private static Model Put(int spot, double volatility, int maturity, params string[] more) => Load(
        "put", [$"market.spot={spot}", $"market.volatility={volatility}", $"contract.maturity={maturity}", $"contract.dates={50 * maturity}", .. more]);

    private static string Exact(Model model) =>
        model.Problem is StoppingProblem(CallOrPut option, Gbm market, _) ? $"{Options.GridValue(option, market):F4}" : "";

    /// <summary>The 17 random prices sum to S₀·R₁(1 + R₂(1 + …)), so a recursion in one variable gives the mean payoff.</summary>
    private static double ExactAsian(double volatility, double strike)
    {
        double rate = Math.Log(1.03), period = 1.0 / 51;
        var grid = new LogGrid(4, rate, volatility, maturity: 1.5);
        double[] value = grid.Tabulate((sum, _) => Math.Max((40 * (1 + sum) / 18) - strike, 0));
        for (int date = 1; date < 17; date++)
        {
            double[] expected = grid.Expect(value, period);
            value = grid.Tabulate((sum, _) => grid.At(expected, 1 + sum));
        }

        return Math.Exp(-rate / 3) * grid.At(grid.Expect(value, period), 1);
    }
}
