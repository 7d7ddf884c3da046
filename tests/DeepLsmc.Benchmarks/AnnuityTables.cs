using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

internal static class AnnuityTables
{
    private const string Spline = "estimator.type=spline";

    /// <summary>Table 4 of Li and Lyu, with the exact fees of the strip of puts.</summary>
    public static Table Sweep()
    {
        var table = new Table("Change", "Fee", "Upper bound", "Paper", "Without surrender", "Exact", "Paper");
        (string Key, double Hurst, string With, string Without, double Exact)[] rows =
        [
            ("market", 0.0286, "", "", 0.4869),
            ("market", 0.05, "0.952", "0.724", 0.4890), ("market", 0.15, "0.966", "0.746", 0.4978), ("market", 0.25, "0.989", "0.767", 0.5044),
            ("market", 0.35, "1.020", "0.785", 0.5091), ("market", 0.45, "1.039", "0.800", 0.5120),
            ("mortality", 0.55, "0.922", "0.693", 0.4705), ("mortality", 0.65, "0.941", "0.710", 0.4806), ("mortality", 0.75, "0.949", "0.728", 0.4928),
            ("mortality", 0.85, "0.993", "0.751", 0.5072), ("mortality", 0.95, "1.021", "0.777", 0.5239),
        ];
        foreach ((string key, double hurst, string with, string without, double exact) in rows)
        {
            string change = $"{key}.hurst={hurst}";
            FeeResult fee = Fee("variable-annuity", change, Spline), held = Fee("variable-annuity", change, Spline, "contract.surrender=false");
            table.Add($"`{change}`", Show(fee, 4, 0.01), Show(fee.UpperBound, 4, 0.01), with, Show(held, 4, 0.01), $"{exact:F4}", without);
        }

        return table;
    }
}
