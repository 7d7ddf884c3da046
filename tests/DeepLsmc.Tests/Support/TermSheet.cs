using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Support;

/// <summary>A folder with a model of one contract, on an asset at 100 with a volatility of 20%, and a rate of 3%.</summary>
internal sealed class TermSheet : IDisposable
{
    public const string Dated = "valuation_date=2027-03-31";
    public const string Mortal = "mortality={type='gompertz', initial_force=0.05, growth=0.1}";

    /// <summary>Keeps the noise of the fitted martingale out of payments that are certain.</summary>
    public const string Certain = "market.volatility=0";

    private const string Setting = """
        market = { type = "gbm", spot = 100, rate = 0.03, volatility = 0.2 }
        simulation = { training_paths = 2048, test_paths = 8192, seed = 7, sampling = "sobol" }
        [contract]

        """;

    private readonly TemporaryFolder folder = new();

    /// <param name="keys">Of the contract, with semicolons between them.</param>
    /// <param name="type">Of the contract.</param>
    public TermSheet(string keys, string type = "formula") =>
        File.WriteAllText(this["model.toml"], $"{Setting}type = '{type}'\n{keys.Replace(';', '\n')}");

    public string this[string name] => folder[name];

    public static double Discount(double time) => Math.Exp(-0.03 * time);

    /// <summary>Under <see cref="Mortal"/>.</summary>
    public static double Alive(double time) => Math.Exp(-0.5 * (Math.Exp(0.1 * time) - 1));

    /// <summary>Under <see cref="Dated"/>.</summary>
    public static double TimeOf(int year, int month, int day) =>
        (new DateOnly(year, month, day).DayNumber - new DateOnly(2027, 3, 31).DayNumber) / 365.0;

    public static PriceResult PriceOf(string keys, params string[] overrides)
    {
        using var sheet = new TermSheet(keys);
        return sheet.Price(overrides);
    }

    public void Dispose() => folder.Dispose();

    public Model Load(params string[] overrides) => Model.Load(this["model.toml"], overrides);

    public PriceResult Price(params string[] overrides)
    {
        Model model = Load(overrides);
        return Lsmc.Price(model.Problem, model.Options);
    }

    public static Greeks GreeksOf(PriceResult price) => Lsmc.Greeks(price.Problem, price.Policy, price.Options);

    public BatchResult Run(
        string rows, BatchOptions options = null, string output = "out",
        IProgress<DeepLsmc.Solvers.ProgressReport> progress = null, CancellationToken cancellation = default)
    {
        File.WriteAllText(this["rows.csv"], rows);
        return Batch.Run(this["model.toml"], this["rows.csv"], this[output], options, progress, cancellation);
    }
}
