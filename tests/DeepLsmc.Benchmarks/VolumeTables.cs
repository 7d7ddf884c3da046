using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>Swing and storage beside their exact values, and the swing beside QuantLib.</summary>
internal static class VolumeTables
{
    private const double SwingValue = 65.324;

    public static Table Accuracy()
    {
        var table = new Table("", "Exact", "Value", "Upper bound", "Intrinsic value", "Seconds");
        void Add(string name, string exact, int digits, PriceResult result) => table.Add(
            name, exact, Show(result, digits), Show(result.UpperBound, digits), $"{result.IntrinsicValue + 0.0:F1}",
            $"{result.Seconds:F1}");
        Add("The swing", $"{SwingValue}", 3, Price("swing"));
        foreach ((int strike, string exact) in ((int, string)[])[(15, "932.47"), (10, "1860"), (5, "2790")])
            Add($"With the strike {strike}", exact, 2, Price("swing", $"contract.strike={strike}"));
        Add("The store", "6506.3", 1, Price("storage"));
        return table;
    }

    public static Table Swing()
    {
        var table = new Table("", "Value", $"Error against {SwingValue}", "Seconds");
        void Add(string name, params Trial[] trials) => SpeedTables.AddRow(table, name, SwingValue, "F3", "F2", trials);
        foreach ((int training, int test) in ((int, int)[])[(2048, 16_384), (16_384, 131_072)])
            Add($"DeepLsmc, {training:N0} training and {test:N0} test paths", SpeedTables.Ours("swing", training, test));
        foreach ((int steps, int nodes) in ((int, int)[])[(31, 50), (124, 100), (310, 200)])
            Add($"QuantLib, {steps} steps × {nodes} prices", Peers.QuantLibSwing(steps, nodes));
        return table;
    }
}
