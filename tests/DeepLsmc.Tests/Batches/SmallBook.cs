using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Tests.Batches;

/// <summary>
/// A folder with a model of short annuities in <see cref="Annuities.Flat"/> under <see cref="Annuities.Ageing"/>.
/// </summary>
internal sealed class SmallBook : IDisposable
{
    public const string Keys = "id,weight,contract.fund,contract.elapsed,contract.maturity,contract.death_benefit.ratchet_years";

    private const string Text = """
        market = { type = "gbm", spot = 50, rate = 0.03, volatility = 0.22 }
        mortality = { type = "gompertz", initial_force = 0.02, growth = 0.08 }
        contract = { type = "variable-annuity", premium = 100, maturity = 3, dates_per_year = 4, fee = 0.03, surrender = false }

        """;

    private readonly TemporaryFolder folder = new();

    public SmallBook(string more = "") => File.WriteAllText(this["model.toml"], Text + more);

    public string this[string name] => folder[name];

    /// <summary>So many different rows under <see cref="Keys"/>.</summary>
    public static string Rows(int count) => Keys + string.Concat(Enumerable.Range(0, count).Select(row =>
        Invariant($"\np{row},{1 + (row % 3)},{70 + (row * 7 % 67)},{row % 12 / 4.0},{1 + (row % 9 / 4.0)},{row % 2}")));

    public static BatchOptions With(params string[] overrides) => new() { Overrides = overrides };

    public void Dispose() => folder.Dispose();

    public BatchResult Run(
        string rows, BatchOptions options = null, string output = "out",
        IProgress<ProgressReport> progress = null, CancellationToken cancellation = default)
    {
        File.WriteAllText(this["rows.csv"], rows);
        return Batch.Run(this["model.toml"], this["rows.csv"], this[output], options, progress, cancellation);
    }

    /// <summary>One contract as <c>price</c> values it.</summary>
    public PriceResult Price(params string[] overrides)
    {
        Model model = Model.Load(this["model.toml"], overrides);
        return Lsmc.Price(model.Problem, model.Options);
    }
}
