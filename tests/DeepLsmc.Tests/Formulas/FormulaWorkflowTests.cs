using System.Text.Json.Nodes;
using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Formulas;

public sealed class FormulaWorkflowTests : IDisposable
{
    private const string Tiny = "simulation={training_paths=2048, test_paths=1024, outer_paths=8}";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Price_TermThatNoFormulaUses_GetsANotice()
    {
        PriceResult result = FormulaModels.Price("convertible", Tiny, "contract.terms.call_prize=115");

        Assert.Contains(result.Notices, notice => notice.Contains("call_prize has no effect") && notice.Contains("call_price?"));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(5, true)]
    public void Price_PowerOfThePrice_DoubtsItsErrorIfAFewPathsMakeIt(int power, bool doubted)
    {
        string contract = $"contract={{type='formula', maturity=5, dates=5, final='(S / S0) ^ {power}'}}";

        PriceResult result = FormulaModels.Price("convertible", "market.volatility=0.5", contract);

        Assert.Equal(doubted, result.Notices.Any(notice => notice.Contains("A handful")));
    }

    [Fact]
    public void Price_CouponsOnMultiplesOfATime_MissesNone()
    {
        const string Contract = "contract={type='formula', maturity=3, dates=30, coupon='t % 0.2 == 0'}";

        Near.Equal(15, FormulaModels.Price("convertible", "market.rate=0", Contract).Estimate(), largestError: 0.001, bias: 1e-4);
    }

    [Fact]
    public void Price_DateAtTimeZero_IsRefused() => Assert.Contains(
        "contract.dates cannot list time 0",
        Assert.Throws<InvalidInputException>(() => FormulaModels.Price("convertible", "contract.dates=[0, 1]")).Message);

    [Theory]
    [InlineData("estimator.type=spline")]
    [InlineData("estimator={type='network', hidden_layers=[16, 16], batch_size=512, first_epochs=3}")]
    public void TrainAndSave_GameCancelledAndResumed_PricesAsAnUnbrokenRun(string estimator)
    {
        Model model = FormulaModels.Load(
            "convertible",
            Tiny,
            estimator,
            "contract.dates=6",
            "solver.upper_bound=martingale",
            "contract.memory.seen={start=0, next='seen or S > 50'}",
            "contract.coupon='1 + seen'");
        PriceResult whole = Lsmc.Price(model.Problem, model.Options);
        using var interrupt = new CancellationTokenSource();
        var progress = new Callback<ProgressReport>(report =>
        {
            if (report is { Stage: "Training", Done: 3 })
                interrupt.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Lsmc.TrainAndSave(model.Problem, folder["policy"], model.Options, progress, interrupt.Token));
        Assert.NotEmpty(Directory.GetFiles(folder["policy"], "step-*", SearchOption.AllDirectories));

        Lsmc.TrainAndSave(model.Problem, folder["policy"], model.Options);
        PriceResult loaded = Lsmc.Price(model.Problem, model.Options, Policy.Load(folder["policy"]));

        Assert.Equal(whole.Estimate(), loaded.Estimate());
        Assert.Equal(whole.LowerBound, loaded.LowerBound);
        Assert.Equal(whole.UpperBound, loaded.UpperBound);
    }

    [Fact]
    public void Batch_OverATerm_GivesEachRowItsOwnPrice()
    {
        File.WriteAllText(folder["rows.csv"], "id,contract.terms.yearly\nlow,3\nhigh,5\n");

        BatchResult batch = Batch.Run(
            Make.ModelPath("callable-note"), folder["rows.csv"], folder["out"], new() { Overrides = [Tiny] });

        Assert.Equal(FormulaModels.Price("callable-note", Tiny, "contract.terms.yearly=3").Estimate(), batch.Rows[0].Value);
        Assert.Equal(FormulaModels.Price("callable-note", Tiny, "contract.terms.yearly=5").Estimate(), batch.Rows[1].Value);
    }

    [Theory]
    [InlineData("convertible")]
    [InlineData("callable-note")]
    public void Report_Formula_StaysText(string name)
    {
        string[] settings = ["--set", Tiny, "--set", "contract.dates=4", "--set", "contract.coupon='if(n<t or t>2, 1, 2)'"];

        JsonNode result = CommandLineTests.Json(["price", Make.ModelPath(name), .. settings, "--report", folder["page.html"]]);

        string page = File.ReadAllText(folder["page.html"]);
        Assert.Contains("if(n&lt;t or t&gt;2, 1, 2)", page);
        Assert.DoesNotContain("n<t", page);
        Assert.Contains("<img alt=\"Sample paths\"", page);
        Assert.InRange((double)result["value"], (double)result["lower_bound"], (double)result["upper_bound"]);
    }
}
