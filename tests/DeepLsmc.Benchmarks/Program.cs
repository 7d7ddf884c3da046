using System.Runtime.Intrinsics;
using DeepLsmc.Benchmarks;

// Measures the tables in docs/ again. Each argument is the start of a table's name; none means all.
Dictionary<string, Func<Table>> tables = new()
{
    ["accuracy-puts"] = OptionTables.Puts,
    ["accuracy-american"] = OptionTables.American,
    ["accuracy-any-time"] = OptionTables.AnyTime,
    ["accuracy-asian"] = OptionTables.Asian,
    ["accuracy-barrier"] = OptionTables.Barrier,
    ["accuracy-max-call"] = OptionTables.MaxCall,
    ["accuracy-volatility"] = OptionTables.StochasticVolatility,
    ["accuracy-gmwb-gbm"] = WithdrawalTables.Gbm,
    ["accuracy-gmwb-vasicek"] = WithdrawalTables.Vasicek,
    ["accuracy-gmwb-fees"] = WithdrawalTables.StaticFees,
    ["accuracy-sieves"] = WithdrawalTables.Sieves,
    ["accuracy-volumes"] = VolumeTables.Accuracy,
    ["utility-options"] = UtilityTables.Options,
    ["utility-dice"] = UtilityTables.Dice,
    ["utility-learning"] = UtilityTables.Learning,
    ["utility-transforms"] = UtilityTables.Transforms,
    ["annuity-sweep"] = AnnuityTables.Sweep,
    ["estimators-choice"] = EstimatorTables.Choice,
    ["estimators-published"] = EstimatorTables.Published,
    ["estimators-screen"] = ScreenTables.WhoDecides,
    ["risk-nested"] = RiskTables.Nested,
    ["performance-machine"] = SpeedTables.Machine,
    ["performance-put"] = SpeedTables.Put,
    ["performance-max-call"] = SpeedTables.MaxCall,
    ["performance-swaption"] = FormulaTables.Swaption,
    ["performance-swing"] = VolumeTables.Swing,
    ["performance-formula"] = FormulaTables.Put,
    ["performance-programs"] = ProgramTables.Walks,
    ["performance-fit"] = FitTables.Heston,
    ["performance-stages"] = FeeSpeedTables.Stages,
    ["performance-recipe"] = SpeedTables.Recipe,
    ["performance-book-sizes"] = BookTables.Sizes,
    ["performance-book-million"] = BookTables.Million,
    ["performance-scaling"] = SpeedTables.Scaling,
    [Vector512.IsHardwareAccelerated ? "performance-kernels" : "performance-kernels-avx2"] = KernelTables.Kernels,
    ["performance-network"] = KernelTables.Network,
};
if (args is [SpeedTables.ChildWord, .. var overrides])
{
    SpeedTables.Measure(overrides);
    return 0;
}

if (args is [FeeSpeedTables.ChildWord, var estimator, var threads])
{
    FeeSpeedTables.Measure(estimator, int.Parse(threads, null));
    return 0;
}

if (args is [BookTables.ChildWord, .. var book])
{
    BookTables.Measure(book);
    return 0;
}

string[] chosen = [.. tables.Keys.Where(name => args.Length == 0 || args.Any(start => name.StartsWith(start, StringComparison.Ordinal)))];
if (chosen.Length == 0 || !Directory.Exists("docs"))
{
    Console.Error.WriteLine($"Run this from the repository's root. The tables are {string.Join(", ", tables.Keys)}.");
    return 2;
}

foreach (string name in chosen)
    tables[name]().Publish(name);
return 0;
