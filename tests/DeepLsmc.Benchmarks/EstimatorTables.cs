using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>Which estimator suits which problem, and the network beside published results.</summary>
internal static class EstimatorTables
{
    private const string Network = "estimator.type=network";
    private const string MaxCallAsFormula = "contract={type='formula', maturity=3, dates=9, holder={pays='max(S) - 100'}}";

    /// <summary>Within a row, every estimator has the same training and test paths.</summary>
    public static Table Choice()
    {
        string[] paths = ["simulation={training_paths=65536, test_paths=262144}", "solver.upper_bound=martingale"];
        string[] baskets =
        [
            "market={type='gbm', assets=12, spot=100, rate=0.05, volatility=0.35, correlation=0.2}",
            $"contract={{type='formula', maturity=2, dates=12, holder={{pays='100 - min({Sum(1)}, {Sum(7)}) / 6'}}}}",
        ];
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string file = Path.Combine(folder.FullName, "paths.parquet");
        Model motion = Load("fractional", "market.hurst=0.2", "simulation.test_paths=200000");
        Lsmc.Simulate(motion.Problem, file, motion.Options);

        var table = new Table("Problem", "`polynomial`", "Seconds", "`spline`", "Seconds", "`network`", "Seconds");
        void Add(string problem, string model, int digits, params string[] overrides)
        {
            List<object> cells = [problem];
            foreach (string estimator in (string[])["polynomial", "spline", "network"])
            {
                PriceResult price = Price(model, [.. overrides, $"estimator={{type='{estimator}'}}"]);
                cells.AddRange(Show(price, digits), $"{price.Seconds:F1}");
            }

            table.Add([.. cells]);
        }

        Add("Put, 50 dates", "put", 4, paths);
        Add("Max-call on 5 assets", "max-call", 3, paths);
        Add("Range of 6 named assets", "price-range", 3, paths);
        Add("Worse of two baskets, 12 named assets", "price-range", 3, [.. paths, .. baskets]);
        Add("A file of 200,000 paths with memory", "fractional", 3, $"market={{type='scenarios', file='{file}'}}");
        folder.Delete(recursive: true);
        return table;
    }

    /// <summary>Becker, Cheridito and Jentzen, "Deep optimal stopping", at default settings.</summary>
    public static Table Published()
    {
        var table = new Table("Problem", "Lower bound", "Upper bound", "Seconds", "Published bounds");
        void Add(string problem, string published, int digits, PriceResult price) =>
            table.Add(problem, Show(price.LowerBound, digits), Show(price.UpperBound, digits), $"{price.Seconds:F0}", published);
        Add("Fractional Brownian motion, H = 0.1", "1.048 to 1.049", 4, Price("fractional"));
        Add("The same, H = 0.8", "0.276 to 0.278", 4, Price("fractional", "market.hurst=0.8"));
        Add("Max-call on 50 assets", "69.582 to 69.889", 3, Price("max-call", MaxCallAsFormula, "market.assets=50", Network));
        Add("Reverse convertible on 30", "86.089 to 86.163", 3, Price("reverse-convertible", "market.assets=30", Network));
        return table;
    }

    private static string Sum(int first) => string.Join(" + ", Enumerable.Range(first, 6).Select(asset => $"S[{asset}]"));
}
