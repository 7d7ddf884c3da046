using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using ClosedXML.Excel;
using CsCheck;
using DeepLsmc.Batches;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Tests.Cli;
using static System.FormattableString;

namespace DeepLsmc.Tests.Batches;

public sealed class BookFileTests : IDisposable
{
    private const string Map = """
        [columns]
        "Policy No." = "id"
        "Account Value" = "contract.fund"
        "Years Left" = "contract.maturity"
        """;

    private const string Rows = "In force, 2026\nPolicy No.;ID;Status;account value;Years Left;contract.fee\n"
        + "=1+1;007;=SUM(A1:A9);90,5;2;1 %\nb;008;#N/A;110;3;\n";

    private const string Paths = "simulation.test_paths=256";

    private static readonly BatchOptions Few = SmallBook.With(Paths);

    private readonly SmallBook book = new(Map);

    public void Dispose() => book.Dispose();

    [Fact]
    public void Run_InsurersOwnColumns_SetTheirKeysAndCarryTheRest()
    {
        using var plain = new SmallBook();

        BatchResult result = book.Run(Rows, Few);

        Assert.Equal(plain.Run("contract.fund,contract.maturity,contract.fee\n90.5,2,0.01\n110,3,", Few).Total, result.Total);
        string[] lines = File.ReadAllLines(result.File);
        Assert.StartsWith("id,weight,account value,Years Left,contract.fee,ID_given,Status_given,value,", lines[0]);
        Assert.StartsWith("'=1+1,1,90.5,2,0.01,007,'=SUM(A1:A9),", lines[1]);
        Assert.EndsWith("carried through: ID, Status.", Assert.Single(result.Notices));
        Assert.StartsWith("account value is empty in 1 row(s)", book.Run(Rows.Replace(";110;", ";;"), Few).Notices[0]);
    }

    [Theory]
    [InlineData("Total (2 policies);;;200,5;;", "looks like a total")]
    [InlineData("c;;Subtotal;200,5;;", "looks like a total")]
    [InlineData("Extracted on Monday", "gives no key a value")]
    [InlineData("c;009;open;11", "cut off")]
    public void Run_RowThatIsNoPolicy_IsRefused(string row, string cause)
    {
        var refusal = Assert.Throws<InvalidInputException>(() => book.Run(Rows + row, Few));

        Assert.Contains("rows.csv:5", refusal.Message);
        Assert.Contains(cause, refusal.Message);
    }

    [Fact]
    public void Run_BenefitTurnedOffOrOn_HoldsInAnyOrderOfColumns()
    {
        const string Benefit = "contract.maturity_benefit";
        using var plain = new SmallBook();

        BatchResult expected = plain.Run($"{Benefit},{Benefit}.ratchet_years\nfalse,\n,1", Few);

        Assert.Equal(expected.Total, plain.Run($"{Benefit},{Benefit}.ratchet_years\nFALSE,1\ntrue,1", Few).Total);
        Assert.Equal(expected.Total, plain.Run($"{Benefit}.ratchet_years,{Benefit}\n1,false\n1,true", Few).Total);
        var refusal = Assert.Throws<InvalidInputException>(() => plain.Price($"{Benefit}=false", $"{Benefit}.ratchet_years=1"));
        Assert.Contains("is false, so it has no keys", refusal.Message);
    }

    [Fact]
    public void Run_IdleOverrideAndAnEarlierWorkbook_GetNotices()
    {
        book.Run(Rows, Few with { Formats = [ResultsFormat.Xlsx] });

        BatchResult result = book.Run(Rows, SmallBook.With(Paths, "contract.fund=1", "contract.fee=0.02"));

        Assert.Single(result.Notices, notice => notice.Contains("had no effect"));
        Assert.Contains(result.Notices, notice => notice.Contains("results.xlsx is not of this run"));
    }

    [Theory]
    [InlineData("id,weight,", "id,weight,note,")]
    [InlineData("error\n", "error,note\n")]
    [InlineData("\ntotal,", ",checked\ntotal,")]
    public void Run_ResultsWithAnAddedColumn_AreKept(string before, string after)
    {
        string file = book.Run(Rows, Few).Files[0];
        string edited = File.ReadAllText(file).Replace(before, after);
        File.WriteAllText(file, edited);

        Assert.Contains("would not write again", Assert.Throws<InvalidInputException>(() => book.Run(Rows, Few)).Message);
        Assert.Equal(edited, File.ReadAllText(file));
    }

    [Fact]
    public void Run_WorkbookWithAnAddedColumn_IsKeptButOtherRowsReplaceTheirOwn()
    {
        BatchOptions options = Few with { Formats = [ResultsFormat.Xlsx, ResultsFormat.Parquet] };
        book.Run(Rows, options);
        string file = book.Run(Rows.Replace("Status", "Branch"), options).Files[1];
        using (ZipArchive zip = ZipFile.Open(file, ZipArchiveMode.Update))
        using (Stream part = zip.GetEntry("xl/worksheets/sheet1.xml").Open())
        {
            string xml = new StreamReader(part).ReadToEnd().Replace("Branch", "our view");
            part.Position = 0;
            part.Write(Encoding.UTF8.GetBytes(xml));
        }

        Assert.Contains("\"our view\"", Assert.Throws<InvalidInputException>(() => book.Run(Rows, options)).Message);
    }

    [Fact]
    public void Run_TextThatXmlOrACellCannotHold_IsEscapedOrCut()
    {
        const string Odd = "a\u0007b\uFFFFc_x0041_<&>";
        string rows = Rows.Replace("007", Odd).Replace("008", new string('é', 40_000)).Replace("Status", "Sta\u0007tus");
        BatchOptions options = Few with { Formats = [ResultsFormat.Xlsx] };
        book.Run(rows, options);

        BatchResult result = book.Run(rows, options);

        List<string> cells = [];
        foreach (Sheet sheet in Sheet.Read(result.Files[1]))
        {
            while (sheet.Next())
                cells.Add(sheet.Shown(5).ToString());
        }

        Assert.Equal([Odd, new string('é', 32_766) + "…"], cells[1..3]);
        Assert.Single(result.Notices, notice => notice.Contains("is cut"));
    }

    [Fact]
    public void Run_XlsxAndParquet_HoldTheSameFiguresAndKeepTextAsText()
    {
        BatchOptions options = Few with { Formats = [ResultsFormat.Xlsx, ResultsFormat.Parquet] };
        book.Run(Rows, options);

        BatchResult result = book.Run(Rows, options);

        using var workbook = new XLWorkbook(result.Files[1]);
        IXLWorksheet sheet = workbook.Worksheet(1);
        Assert.DoesNotContain(sheet.CellsUsed(), cell => cell.HasFormula);
        Assert.Equal(["=1+1", 1, 90.5, 2, 0.01, "007", "=SUM(A1:A9)"], sheet.Row(2).Cells(1, 7).Select(cell => cell.Value));
        Assert.Equal(result.Total.Value.Value, sheet.Cell(4, 8).GetDouble());
        List<string[]> stored = [];
        foreach (Sheet table in Sheet.Read(result.Files[2]))
        {
            while (table.Next())
                stored.Add(table.Cells());
        }

        Assert.Equal(3, stored.Count);
        string value = Sheet.Text(result.Rows[0].Value.Value.Value);
        Assert.Equal(["=1+1", "1", "90.5", "2", "0.01", "007", "=SUM(A1:A9)", value], stored[1][..8]);
    }

    [Theory]
    [InlineData(ResultsFormat.Xlsx)]
    [InlineData(ResultsFormat.Parquet)]
    public void Run_SomeoneElsesFileInTheWay_IsRefused(ResultsFormat format)
    {
        Directory.CreateDirectory(book["out"]);
        File.WriteAllText(book[$"out/{ResultsFile.NameOf(format)}"], "mine");

        Assert.Contains("is no file of a batch's results", Refusal(Rows, Few with { Formats = [format] }));
    }

    [Fact]
    public void Run_FaultyRows_AreAllNamedWithTheirOwnColumnsBeforeAnyWork()
    {
        string rows = "Policy No.,Account Value,Years Left\na,100,2\nb,-5,2\nc,100,soon\n"
            + string.Concat(Enumerable.Range(1, 12).Select(row => $"z{row},100,0\n"));

        string message = Refusal(rows, Few);

        Assert.Contains("rows.csv:3, column \"Account Value\": contract.fund must be", message);
        Assert.Contains("rows.csv:4, column \"Years Left\": contract.maturity must be a number", message);
        Assert.EndsWith("the ids z11, z12.", message);
        Assert.False(Directory.Exists(book["out"]));
    }

    [Theory]
    [InlineData("columns.fee_rate='contract.fee'", "names the column fee_rate, which the headings at")]
    [InlineData("columns.status='state'", "must be \"id\", \"weight\" or a model key")]
    [InlineData("columns.status='contract.fund'", "as does the column at")]
    [InlineData("columns.status='contract.fee'", "contract.fee heads two columns")]
    [InlineData("columns.status='contract.fe'", "column \"Status\": contract.fe is not a key")]
    public void Run_FaultyMap_IsRefused(string key, string expected) =>
        Assert.Contains(expected, Refusal(Rows.Replace("#N/A", "x"), SmallBook.With(key)));

    [Fact]
    public void Bind_AnyCells_GivesWhatParsingTheModelGives()
    {
        string[] keys =
        [
            "contract.premium", "contract.maturity", "contract.death_benefit.ratchet_years", "contract.maturity_benefit",
            "mortality.growth",
        ];
        var job = new BatchJob(
            false, "model.toml", File.ReadAllText(book["model.toml"]), ["valuation_date=2027-03-15"], new RowsFile(keys, []));
        var binder = new RowBinder(job);
        static Gen<string> Any(params string[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);
        Gen<string[]> cells = Gen.Select(
            Gen.OneOf(Gen.Double[-20, 500].Select(x => Invariant($"{x:R}")), Gen.Const("")),
            Any("2", "0.75", "2029-06-30", "2026-01-01", "31.02.2030"),
            Any("", "0", "1", "2", "1.5"),
            Any("", "false"),
            Any("0.05", "0.1", "7"),
            (a, b, c, d, e) => new[] { a, b, c, d, e });

        cells.ForAll(values =>
        {
            var row = new Row("a", 1, "rows.csv:2", values);
            Model parsed = null;
            Record.Exception(() => parsed = job.ModelOf(row));
            BoundRow bound = binder.Bind(row);
            Assert.Equal(
                parsed is null ? null : Provenance.Describe(parsed.Problem.Parts),
                bound is null ? null : Provenance.Describe(bound.Deal.Parts));
        });
    }

    [Fact]
    public void Command_ShippedBook_ReportsItsTotalsCashFlowsAndCells()
    {
        string model = Make.ModelPath("book");
        string rows = Path.Combine(Path.GetDirectoryName(model), "policies.csv");

        (int code, string output, string error) = CommandLineTests.Run(
            ["batch", model, rows, "--out", book["out"], "--greeks", "--json", "--report", book["r.html"], "--set", Paths]);

        Assert.True(code == 0, error);
        JsonNode json = JsonNode.Parse(output);
        double Field(string name) => (double)json[name];
        Assert.Equal(
            Field("value"), Field("fund") + Field("guarantee_cost") - Field("fee_income") - Field("charge_income"), 1e-4);
        Assert.InRange(Field("net_cost_delta"), -Field("fund") / 100, 0);
        Assert.Equal(200, json["cost_by_age_and_moneyness"].AsArray().Sum(cell => (int)cell["rows"]));
        Assert.Equal(20, json["series"]["fee_income"]["mean"].AsArray().Count);
        Assert.Contains("Guarantee cost by age and moneyness", File.ReadAllText(book["r.html"]));
    }

    private string Refusal(string rows, BatchOptions options) =>
        Assert.Throws<InvalidInputException>(() => book.Run(rows, options)).Message;
}
