using System.Globalization;
using ClosedXML.Excel;
using DeepLsmc.Batches;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Batches;

public sealed class BatchTests : IDisposable
{
    private const string Plain = "id,weight,contract.guarantee,market.rate,contract.surrender\na,2,90,0.04,true\nb,0.5,1100.5,,false\n";

    private static readonly string Annuity = Make.ModelPath("variable-annuity-gbm");
    private static readonly BatchOptions Small = new() { Overrides = ["simulation={training_paths=1024, test_paths=1024}", "contract.dates_per_year=1"] };

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_TwoRows_GivesEachItsOwnPriceAndATotal()
    {
        Model second = Model.Load(Annuity, [.. Small.Overrides, "contract.guarantee=1100.5", "contract.surrender=false"]);

        BatchResult result = Run(Plain);

        Assert.Equal(Lsmc.Price(second.Problem, second.Options).Estimate(), result.Rows[1].Value);
        Assert.Equal((2 * result.Rows[0].Value.Value.Value) + (0.5 * result.Rows[1].Value.Value.Value), result.Total.Value.Value);
        Assert.Equal(["id", "a", "b", "total"], File.ReadAllLines(result.File).Select(line => line.Split(',')[0]));
    }

    [Theory]
    [InlineData("Portfolio, 2026\n\nID;Weight;Contract.Guarantee;MARKET.RATE;contract.surrender\na;2;90;4 %;TRUE\n;;;;\nb;0,5;1.100,5;;FALSE\n")]
    [InlineData("sep=,\nid,weight,contract.guarantee,market.rate,contract.surrender,\na,2,$90,4%,True,\n\"b\", 50% ,\"1,100.50\",,false,\n")]
    public void Run_AsPeopleSaveIt_InAnyLocale_IsTheSameBatch(string text)
    {
        BatchResult plain = Run(Plain);
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");

        BatchResult typed = Run(text);

        Assert.Equal((2, plain.Total), (typed.Reused, typed.Total));
    }

    [Fact]
    public void Run_Workbook_IsTheSameBatch()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("Read me").Cell(1, 1).Value = "Notes";
        book.AddWorksheet("Policies").Cell(2, 2).InsertData(new object[][] { Plain.Split('\n')[0].Split(','), ["a", 2, 90, "4%", true], ["b", 0.5, 1100.5, "", false] });
        book.SaveAs(folder["rows.xlsx"]);

        Assert.Equal(Run(Plain).Total, Batch.Run(Annuity, folder["rows.xlsx"], folder["other"], Small).Total);
    }

    [Fact]
    public void Run_Again_RunsOnlyWhatIsMissingChangedOrDamaged()
    {
        using var interrupt = new CancellationTokenSource();
        File.WriteAllText(folder["rows.csv"], Plain);
        var progress = new Callback<ProgressReport>(report => { if (report is { Stage: "Rows", Done: 1 }) interrupt.Cancel(); });
        Assert.Throws<OperationCanceledException>(() => Batch.Run(Annuity, folder["rows.csv"], folder["out"], Small, progress, interrupt.Token));

        Assert.Equal(1, Run(Plain).Reused);
        Assert.Equal(1, Run(Plain.Replace("90", "91")).Reused);
        Array.ForEach(Directory.GetFiles(folder["out/rows"]), file => File.WriteAllText(file, "{"));
        Assert.Equal(0, Run(Plain).Reused);
    }

    [Fact]
    public void Run_RowWithoutAFairFee_FailsAlone()
    {
        BatchResult result = Run("contract.guarantee\n300\n90\n", Small with { Fee = true });

        Assert.StartsWith("No fair fee", result.Rows[0].Message);
        Assert.InRange(result.Rows[1].Value.Value.Value, 0.005, 0.03);
        Assert.Null(result.Total);
    }

    [Fact]
    public void Run_HostileIds_StayTextAndSteerNothing()
    {
        string[] ids = ["=1+1", "+1", "-1", "@x", "../../escape", "a,\"b\""];

        BatchResult result = Run($"id,contract.guarantee\n{string.Concat(ids.Select(id => $"\"{id.Replace("\"", "\"\"")}\",90\n"))}");

        Assert.Equal(ids, result.Rows.Select(row => row.Id));
        Assert.Equal(
            ["id", "'=1+1", "'+1", "'-1", "'@x", "../../escape", "a,\"b\"", "total"],
            Sheet.Read(result.File).SelectMany(sheet => Enumerable.Range(0, 99).TakeWhile(_ => sheet.Next()).Select(_ => sheet[0].ToString())));
        Assert.Equal(5, Directory.GetFiles(folder[""], "*", SearchOption.AllDirectories).Length);
    }

    [Theory]
    [InlineData("id,market.rate\na,0.04\nb,4\n", "rows.csv:3: market.rate must be between -1 and 1, but is 4. If you meant 4%")]
    [InlineData("id,contract.garantee\na,1\n", "Did you mean guarantee?")]
    [InlineData("id,name,market.rate\na,b,0\n", "the column name is not")]
    [InlineData("id,market.rate\na,0\na,0\n", "the id a comes a second time")]
    [InlineData("id,market.rate\na,0,04\n", "more cells than the header's")]
    [InlineData("id;contract.guarantee\na;1.100\n", "may be a decimal or count thousands")]
    [InlineData("id,contract.guarantee\na,\"1,100\"\n", "may be a decimal or count thousands")]
    [InlineData("id,simulation.training_paths\na,256\nb,2000000000\n", "rows.csv:3: simulation.training_paths")]
    [InlineData("id,market.rate\n", "holds no rows")]
    public void Run_FaultyRow_RunsNothing(string text, string expected)
    {
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Run(text)).Message);
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Theory]
    [InlineData("other.sh")]
    [InlineData("--wrap=date")]
    public void Run_SbatchOptionThatTakesOverTheJob_IsRefused(string option) =>
        Assert.Contains("cannot be used", Assert.Throws<InvalidInputException>(() => Run(Plain, Small with { Slurm = new([], [option]) })).Message);

    private BatchResult Run(string rows, BatchOptions options = null)
    {
        File.WriteAllText(folder["rows.csv"], rows);
        return Batch.Run(Annuity, folder["rows.csv"], folder["out"], options ?? Small);
    }
}
