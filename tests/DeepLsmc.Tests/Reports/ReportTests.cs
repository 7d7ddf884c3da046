using System.Globalization;
using System.Text.RegularExpressions;
using DeepLsmc.Numerics;
using DeepLsmc.Reports;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Reports;

public sealed class ReportTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("price put", "Exercise boundary|Exercise against time|Fitted value after 0.5 years|Sample paths")]
    [InlineData("price put --set contract.exercise=european --set contract.dates=1", "Sample paths")]
    [InlineData("price put --set contract.dates=4 --set estimator={type='hedging-network',first_epochs=2}", "Hedging error|Network loss by date")]
    [InlineData("fee variable-annuity --set contract.dates_per_year=1 --set estimator={}", "Price against fee|Surrender by year|Surrender against variance|Surrender against force of mortality")]
    [InlineData("train gmwb --out OUT", "Policy: withdrawal after 5 years|Fitted value after 5 years")]
    [InlineData("solve retirement --set household.age=95", "Consumption|Risky share|Policy: consumption")]
    [InlineData("solve dice --set economy.periods=4", "Temperature|Social cost of carbon")]
    [InlineData("simulate max-call --out OUT.csv", "Sample paths")]
    public void Report_OfEachKind_HoldsItsPlotsAndNeedsNothingElse(string command, string titles)
    {
        string[] words = command.Replace("OUT", folder["out"]).Split(' ');

        string page = Page([words[0], Make.ModelPath(words[1]), .. words[2..], "--set", "simulation={training_paths=2048,test_paths=512,outer_paths=8,seed=77}"]);

        Assert.Subset(Regex.Matches(page, "<img alt=\"(.*?)\"").Select(match => match.Groups[1].Value).ToHashSet(), titles.Split('|').ToHashSet());
        Assert.Contains("seed 77", page);
        Assert.DoesNotMatch("<script|href=|src=\"(?!data:)|NaN ", page);
    }

    [Fact]
    public void Report_UsersText_StaysText()
    {
        File.WriteAllText(folder["r&d.csv"], "id,contract.guarantee\nfine,100\n<script>alert(1)</script>,900\n");
        File.WriteAllText(folder["t.csv"], "age,qx\n" + string.Concat(Enumerable.Range(60, 9).Select(age => $"{age},0.0{age}\n")));

        string page = Page(["batch", Make.ModelPath("variable-annuity-gbm"), folder["r&d.csv"], "--fee", "--out", folder["out"], "--set", "contract.dates_per_year=1", "--set", "simulation={training_paths=512,test_paths=512}"]);

        Assert.Contains("&lt;script&gt;alert(1)", page);
        Assert.DoesNotMatch("<script|r&d", page);
        Assert.Contains("Fitted and observed survival", Page(["calibrate", folder["t.csv"], "--ages", "60-68"]));
    }

    [Theory]
    [InlineData("notes.html", "is no report")]
    [InlineData("notes.txt", "ends in .html")]
    [InlineData("notes.html/r.html", "Cannot write")]
    public void Report_BadDestination_IsRefusedBeforeTheWork(string file, string expected)
    {
        File.WriteAllText(folder["notes.html"], "mine");

        (int code, string output, string error) = CommandLineTests.Run(["price", Make.ModelPath("put"), "--report", folder[file]]);

        Assert.Equal((2, "", "mine"), (code, output, File.ReadAllText(folder["notes.html"])));
        Assert.Contains(expected, error);
    }

    [Fact]
    public void ExerciseBoundary_OfAPut_LiesNearTheKnownOneAndIsLabelled()
    {
        var problem = DeepLsmc.ModelFiles.Model.Load(Make.ModelPath("put")).Problem;

        Chart chart = Charts.ExerciseBoundary(problem, Lsmc.Train(problem));

        // With a strike of 40, a rate of 6% and a volatility of 20%, it rises from about 33 towards the strike.
        double[] prices = [.. chart.Plot.GetPlottables<ScottPlot.Plottables.Scatter>().Single().Data.GetScatterPoints().Select(point => point.Y)];
        Assert.InRange(prices[0], 32.5, 35);
        Assert.InRange(prices[^1], 36, 40);
        Assert.Equal(("Time (years)", "Price (currency)"), (chart.Plot.Axes.Bottom.Label.Text, chart.Plot.Axes.Left.Label.Text));
    }

    [Theory]
    [InlineData(4.477762, 0.0000412, "4.477762 ± 0.000041")]
    [InlineData(-8.9575e-9, 8.2e-13, "-8.95750e-9 ± 0.00082e-9")]
    [InlineData(0, 0, "0 ± 0")]
    public void Show_InAnyCulture_RoundsToTheError(double value, double error, string expected)
    {
        CultureInfo.CurrentCulture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator = ",";

        Assert.Equal(expected, Figures.Show(new Estimate(value, error)));
    }

    private string Page(string[] words)
    {
        (int code, _, string error) = CommandLineTests.Run([.. words, "--report", folder["new/r.html"]]);
        Assert.True(code == 0 || words[0] == "batch", error);
        return File.ReadAllText(folder["new/r.html"]);
    }
}
