using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;
using ScottPlot.Plottables;

namespace DeepLsmc.Tests.Reports;

public sealed class FormulaReportTests : IDisposable
{
    private const string Formula = """
        market = { type = "gbm", spot = 100, rate = 0.05, volatility = 0.25 }
        [contract]
        type = "formula"
        maturity = 1
        dates = 20

        """;

    private const string Game = Formula + """
        holder = { pays = "max(100-S,0)" }
        issuer = { pays = "max(100-S,0)+5" }
        """;

    private const string Swaption = """
        market = { type = "rates", rate = 0.04, hull_white = { mean_reversion = 0.05, volatility = 0.01 } }
        [contract]
        type = "swaption"
        side = "receiver"
        notional = 100
        strike = 0.04
        start = 1
        maturity = 10
        payments_per_year = 1
        exercise = "bermudan"
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ExerciseBoundary_OfAGame_IsTheHoldersAlone()
    {
        Chart chart = Plots(Game)["Exercise boundary"];

        Assert.StartsWith("The holder stops below", chart.Caption);
        Assert.InRange(Levels(chart).Length, 12, 19);
        Assert.All(Levels(chart), level => Assert.InRange(level, 70, 96));
    }

    [Theory]
    [InlineData("memory.a = { start = 0, next = 'a+S' }\nholder = { pays = 'a/n-100' }")]
    [InlineData("holder = { pays = 'max(10-abs(S-100),0)' }")]
    [InlineData("final = 'max(100-S,0)'\nissuer = { pays = 'max(100-S,0)+5' }")]
    public void ExerciseBoundary_WhereNoLevelSeparatesTheHoldersStops_IsLeftOut(string terms)
    {
        Dictionary<string, Chart> plots = Plots(Formula + terms);

        Assert.DoesNotContain("Exercise boundary", plots.Keys);
        Assert.Contains("Exercise against time", plots.Keys);
    }

    [Fact]
    public void Decisions_OfAGame_TellThePartiesApartAndShowNoExerciseForNothing()
    {
        Chart chart = Plots(Game)["Exercise against time"];

        Assert.InRange(Levels(chart, "Holder's exercise").Max(), 80, 100);
        Assert.All(Levels(chart, "Issuer's call"), level => Assert.InRange(level, 90, 110));
        Assert.Equal(3, chart.Plot.GetPlottables<Scatter>().Select(dots => dots.Color).Distinct().Count());
    }

    [Fact]
    public void Decisions_WhereLeavingWithNothingAvoidsALoss_ShowTheStops()
    {
        Chart chart = Plots(Formula + "coupon = 'S-100'\nholder = { pays = '0' }")["Exercise against time"];

        Assert.InRange(Levels(chart, "Exercise").Average(), 60, 100);
    }

    [Fact]
    public void ExerciseBoundary_OfAReceiverSwaption_IsAShortRateBelowTheStrike()
    {
        Chart chart = Plots(Swaption)["Exercise boundary"];

        Assert.Equal("Short rate (per year)", chart.Plot.Axes.Left.Label.Text);
        Assert.StartsWith("The policy stops below", chart.Caption);
        Assert.All(Levels(chart), rate => Assert.InRange(rate, 0.015, 0.042));
    }

    [Fact]
    public void Report_NestedFormulas_AreShownAsTypedAndEscaped()
    {
        string model = Write(Game);
        CommandLineTests.Run(["train", model, "--out", folder["policy"]]);

        (int code, string output, string error) = CommandLineTests.Run(
        [
            "price", model, "--policy", folder["policy"], "--report", folder["r.html"],
            "--set", "contract.issuer.pays=max(100-S,0)+50", "--set", "contract.holder.when=S<200",
        ]);

        Assert.True(code == 0, error);
        string page = File.ReadAllText(folder["r.html"]);
        Assert.Contains("\"max(100-S,0)+50\"}", output);
        Assert.Contains("<td>{pays = max(100-S,0)+50}</td>", page);
        Assert.Contains("when = S&lt;200", page);
        Assert.DoesNotMatch(@"\\u00|= null|S<200", page);
    }

    [Fact]
    public void Inputs_NestedText_KeepsEveryCharacter()
    {
        var keys = new Dictionary<string, string> { ["a"] = """{"b":["\u0022x,y:\u0027\u0026\u003E",1E-05],"c":null}""" };

        Assert.Equal("{b = [\"x,y:'&>, 1E-05]}", new Report("").With(keys).Inputs["a"]);
    }

    private static double[] Levels(Chart chart, string legend = "") =>
    [
        .. chart.Plot.GetPlottables<Scatter>().Single(dots => dots.LegendText == legend)
            .Data.GetScatterPoints().Select(point => point.Y),
    ];

    private Dictionary<string, Chart> Plots(string text)
    {
        var model = Model.Load(Write(text));
        return Charts.OfPolicy(model.Problem, Lsmc.Train(model.Problem, model.Options)).ToDictionary(chart => chart.Title);
    }

    private string Write(string text)
    {
        string simulation = "simulation = { training_paths = 16384, test_paths = 512, outer_paths = 8 }\n";
        File.WriteAllText(folder["model.toml"], simulation + text);
        return folder["model.toml"];
    }
}
