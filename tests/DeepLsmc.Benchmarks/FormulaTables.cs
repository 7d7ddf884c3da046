using DeepLsmc.ModelFiles;
using DeepLsmc.Tests.Support;
using DeepLsmc.Valuation;
using static DeepLsmc.Benchmarks.Table;

namespace DeepLsmc.Benchmarks;

/// <summary>What a formula costs beside a built-in contract, and a swaption beside QuantLib's lattices.</summary>
internal static class FormulaTables
{
    private const string PutAsFormula = "contract={type='formula', maturity=1, dates=50, holder={pays='40 - S'}}";
    private const string Paths = "simulation={training_paths=32768, test_paths=131072}";

    public static Table Put()
    {
        Model[] models = [Load("put", Paths), Load("put", Paths, PutAsFormula)];
        static PriceResult OnOneThread(Model model) => Lsmc.Price(model.Problem, model.Options with { Threads = 1 });
        double[] seconds = Clock.RaceOnProcessor(15, () => OnOneThread(models[0]), () => OnOneThread(models[1]));
        var table = new Table("", "Value", "Upper bound", "CPU seconds", "Ratio");
        foreach ((int row, string name) in ((string[])["`vanilla`", "`formula`"]).Index())
        {
            PriceResult result = Price(models[row]);
            table.Add(name, Show(result, 5), Show(result.UpperBound, 5), $"{seconds[row]:F3}", $"{seconds[row] / seconds[0]:F2}");
        }

        return table;
    }

    public static Table Swaption()
    {
        double[] years = [2, 3, 4, 5, 6, 7, 8];
        double exact = HullWhiteGrid.Value(7, (year, state, goingOn) =>
            year < 2 ? goingOn : Math.Max(goingOn, 1000 * HullWhiteGrid.Swap(0.035, years[(year - 2)..], state)));
        var table = new Table("", "Value", $"Error against {exact:F3}", "Seconds");
        void Add(string name, params Trial[] trials) => SpeedTables.AddRow(table, name, exact, "F4", "F4", trials);
        foreach ((int training, int test) in ((int, int)[])[(4096, 16_384), (32_768, 262_144)])
            Add($"DeepLsmc, {training:N0} training and {test:N0} test paths", SpeedTables.Ours("swaption", training, test));
        foreach (int steps in (int[])[100, 800])
            Add($"QuantLib, tree of {steps} steps", Peers.QuantLibSwaption("tree", steps));
        foreach (int size in (int[])[100, 400])
            Add($"QuantLib, finite differences, {size} × {size}", Peers.QuantLibSwaption("grid", size));
        return table;
    }
}
