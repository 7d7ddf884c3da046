using DeepLsmc.Valuation;
using MathNet.Numerics.Statistics;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

internal static class WithdrawalTables
{
    public static Table Gbm() => Optimal(
        "gmwb", ["0.92703 | 0.92660 | 0.92616", "0.94475 | 0.94463 | 0.94260", "0.96995 | 0.96991 | 0.96588", "0.99764 | 0.99763 | 0.99121"]);

    public static Table Vasicek() => Optimal(
        "gmwb-vasicek", ["0.95580 | 0.95325 | 0.95395", "0.97659 | 0.97411 | 0.97191", "1.00485 | 1.00147 | 0.99814", "1.03833 | 1.03436 | 1.03748"]);

    public static Table StaticFees()
    {
        var table = new Table("Withdrawal rate", "Fee", "Exact", "Luo and Shevchenko", "Slides");
        (int, string)[] rows =
        [
            (4, "17.69 | 17.23 | 17.72"), (5, "28.33 | 28.29 | 28.56"), (6, "40.33 | 40.37 | 40.28"), (7, "53.31 | 53.20 | 53.17"),
            (8, "67.00 | 67.02 | 66.94"), (9, "81.23 | 81.23 | 81.01"), (10, "95.81 | 95.79 | 95.65"), (15, "171.86 | 171.50 | 170.65"),
        ];
        foreach ((int percent, string references) in rows)
        {
            FeeResult fee = Fee("gmwb", "contract.withdrawals=static", "contract.dates_per_year=4", $"contract.withdrawal_rate={percent / 100.0}");
            table.Add($"{percent}%", Show(fee, 2, 1e-4), references);
        }

        return table;
    }

    /// <summary>Table 2 of Shen and Weng: the regression's own estimate over 40 seeds, on plain targets and uniform accounts.</summary>
    public static Table Sieves()
    {
        var table = new Table("States", "Degree", "Sieve", "Mean", "S.d.", "Paper's mean", "Paper's s.d.", "Policy's value");
        (int, int, string Monotone, string Raw)[] settings =
        [
            (100_000, 15, "0.9940 | 0.0040", "1.0045 | 0.0091"), (100_000, 20, "0.9916 | 0.0035", "1.0028 | 0.0070"),
            (100_000, 25, "0.9969 | 0.0031", "1.0029 | 0.0056"), (200_000, 20, "0.9913 | 0.0025", "1.0012 | 0.0058"),
            (400_000, 20, "0.9910 | 0.0015", "0.9983 | 0.0034"),
        ];
        foreach ((int states, int degree, string monotone, string raw) in settings)
        {
            foreach ((string name, string shape, string paper) in ((string, string, string)[])[("monotone", "increasing", monotone), ("raw", "[]", raw)])
            {
                PriceResult[] runs = [.. Enumerable.Range(1, 40).Select(seed => Price(
                    "deferred-withdrawal", "solver.martingale=false", "solver.randomisation=uniform", $"estimator.degree={degree}",
                    $"estimator.shape={shape}", $"simulation={{training_paths={states}, test_paths=2048, outer_paths=2, seed={seed}}}"))];
                (double mean, double deviation) = runs.Select(run => run.RegressionEstimate.Value).MeanStandardDeviation();
                table.Add($"{states:N0}", degree, name, $"{mean:F4}", $"{deviation:F4}", paper, $"{runs.Average(run => run.Value):F4}");
            }
        }

        return table;
    }

    private static Table Optimal(string model, string[] references)
    {
        var table = new Table("σ", "Value", "Upper bound", "Exact", "Slides' reference", "Slides' best lower bound", "Seconds");
        foreach ((int row, string figures) in references.Index())
        {
            PriceResult result = Price(model, $"market.volatility={(row + 1) / 20.0}");
            table.Add($"{5 * (row + 1)}%", Show(result, 5), Show(result.UpperBound, 4), figures, $"{result.Seconds:F0}");
        }

        return table;
    }
}
