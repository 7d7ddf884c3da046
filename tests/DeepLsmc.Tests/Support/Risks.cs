using System.Globalization;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Support;

/// <summary>Small runs of risk, and the exact figures of the shipped guarantee.</summary>
internal static class Risks
{
    public const string Guarantee = "risk-guarantee";
    public const string Small = "simulation={training_paths=4096, test_paths=4096}";

    public static Model Load(string name, params string[] overrides) =>
        Model.Load(
            Make.ModelPath(name), [Small, "estimator={}", "risk.scenarios=4096", "risk.checked_scenarios=32", .. overrides]);

    public static RiskResult Of(string name, params string[] overrides) => Of(Load(name, overrides));

    public static RiskResult Of(Model model, FittedValue value = null) =>
        Lsmc.Risk(model.Problem, model.Risk, model.Options with { Threads = 1 }, value);

    /// <summary>The model with a file in the place of its own real world.</summary>
    public static Model OnFile(string name, string file, params string[] overrides)
    {
        string risk = $"risk={{horizon=1, level=0.95, checked_scenarios=32, real_world={{file='{file}'}}}}";
        return Model.Load(Make.ModelPath(name), [Small, risk, .. overrides]);
    }

    /// <summary>The guarantee's loss if the price after a year is this.</summary>
    public static double Loss(double price) =>
        (Math.Exp(-0.05) * BlackScholes.Put(price, 110, 0.05, 0, 0.3, 4)) - BlackScholes.Put(100, 110, 0.05, 0, 0.3, 5);

    public static double PriceAt(double normal) => 100 * Math.Exp(0.09 - 0.02 + (0.2 * normal));

    public static double ValueAtRisk(double level) => Loss(PriceAt(Normal.InvCDF(0, 1, 1 - level)));

    public static double ExpectedShortfall(double level) =>
        GaussLegendreRule.Integrate(z => Loss(PriceAt(z)) * Normal.PDF(0, 1, z), -9, Normal.InvCDF(0, 1, 1 - level), 64)
        / (1 - level);

    /// <summary>Writes scenarios that go from 100 to these prices in a year. Further cells are by path and time.</summary>
    public static string Write(string file, IEnumerable<double> prices, string headings = "", Func<int, int, string> cells = null)
    {
        string Line(int path, int time, double price) =>
            string.Create(CultureInfo.InvariantCulture, $"{path + 1},{time}.0,{price}{cells?.Invoke(path, time)}");
        IEnumerable<string> lines = prices.SelectMany((price, path) => new[] { Line(path, 0, 100), Line(path, 1, price) });
        File.WriteAllLines(file, lines.Prepend($"path,time,price{headings}"));
        return file;
    }

    /// <summary>The real world's prices at evenly spaced levels, from the lowest up.</summary>
    public static double[] Prices(int count) =>
        [.. Enumerable.Range(0, count).Select(rank => PriceAt(Normal.InvCDF(0, 1, (rank + 0.5) / count)))];
}
