using System.Globalization;
using DeepLsmc.Numerics;

namespace DeepLsmc.Reports;

/// <summary>Estimates as text.</summary>
internal static class Figures
{
    public static string Fee(Estimate fee) => $"{Show(new Estimate(100 * fee.Value, 100 * fee.StandardError), "%")} a year";

    /// <summary>Shows the error to two digits and the value to the same place, but to no more than eight digits.</summary>
    public static string Show(Estimate estimate, string unit = "")
    {
        double size = Math.Abs(estimate.Value), resolution = Math.Max(estimate.StandardError, 1e-6 * size);
        int power = size is < 1e-4 or >= 1e12 && size > resolution && unit == "" ? (int)Math.Floor(Math.Log10(size)) : 0;
        string digits = $"F{(resolution > 0 ? Math.Clamp(1 + power - (int)Math.Floor(Math.Log10(resolution)), 0, 20) : 0)}";
        string Text(double number) => (number / Math.Pow(10, power)).ToString(digits, CultureInfo.InvariantCulture) + (power == 0 ? unit : $"e{power}");
        return $"{Text(estimate.Value)} ± {Text(estimate.StandardError)}";
    }

    /// <summary>A key such as <c>risky_share</c> as a label.</summary>
    public static string Words(string key, string? unit = null) =>
        key is "scc" or "scc_stock" ? Words(key == "scc" ? "social_cost_of_carbon" : "social_cost_of_the_carbon_stock", unit)
        : key == "" ? ""
        : char.ToUpperInvariant(key[0]) + key[1..].Replace('_', ' ') + (unit is null ? "" : $" ({unit})");
}
