using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public sealed class EstimatorChoiceTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false, "contract.holder.pays=max(S) - 100")]
    [InlineData(false, "contract.holder.pays=S[1] + S[2] - S[3] - 100")]
    [InlineData(false, "estimator.knots=12")]
    [InlineData(false, "simulation.training_paths=1024")]
    public void Train_FormulaWithoutAnEstimator_TakesTheNetworkForCreasesAlone(bool network, params string[] settings)
    {
        string[] small =
            ["contract.dates=2", "simulation={training_paths=8192, test_paths=256}", "solver.upper_bound=martingale"];

        PriceResult price = Price("price-range", [.. small, .. settings]);

        Assert.Equal(network, price.Policy.Provenance.Estimator["estimator.class"].Contains("Network"));
        Assert.Equal(network, price.Notices.Any(notice => notice.Contains("The network was chosen")));
    }

    [Fact]
    public void Price_FileWithAMemory_FindsWhatTheMotionsOwnSummariesGive()
    {
        string[] motion = ["market.hurst=0.2", "contract.dates=8", "estimator={}"];
        PriceResult known = Price("fractional", [.. motion, "simulation={training_paths=16384, test_paths=65536}"]);
        string market = Written(motion);

        PriceResult found = Price("fractional", [.. motion, market]);
        PriceResult blind = Price("fractional", [.. motion, market, "estimator.type=spline"]);

        Near.Equal(known.Value, new(found.Value, found.StandardError), largestError: 0.008, bias: 0.005);
        Assert.Contains(found.Notices, notice => notice.Contains("have a memory"));
        Assert.True(found.Value > blind.Value + 0.02);
    }

    [Fact]
    public void Price_FileWithoutAMemory_KeepsTheSpline()
    {
        string[] motion = ["market.hurst=0.5", "contract.dates=8", "estimator={}"];

        PriceResult price = Price("fractional", [.. motion, Written(motion)]);

        Assert.Contains("Spline", price.Policy.Provenance.Estimator["estimator.class"]);
    }

    private static PriceResult Price(string name, string[] settings)
    {
        Model model = Model.Load(Make.ModelPath(name), settings);
        return Lsmc.Price(model.Problem, model.Options);
    }

    private string Written(string[] motion)
    {
        Model model = Model.Load(Make.ModelPath("fractional"), [.. motion, "simulation.test_paths=32768"]);
        Lsmc.Simulate(model.Problem, folder["paths.parquet"], model.Options);
        return $"market={{type='scenarios', file='{folder["paths.parquet"]}'}}";
    }
}
