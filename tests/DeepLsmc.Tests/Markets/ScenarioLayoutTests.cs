using ClosedXML.Excel;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using Parquet;
using Parquet.Schema;

namespace DeepLsmc.Tests.Markets;

/// <summary>Every file here holds the two paths 100, 110, 120 and 100, 90, 80.</summary>
public sealed class ScenarioLayoutTests : IDisposable
{
    private const string Bare = "100,110,120\n100,90,80\n";
    private const string Rows = "1,0,100\n1,1,110\n1,2,120\n2,0,100\n2,1,90\n2,2,80\n";

    private static readonly float[][] Paths = [[100, 110, 120], [100, 90, 80]];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Bare, 0.25, null, 4)]
    [InlineData(Bare, 1.0, TimeUnit.Months, 12)]
    [InlineData("100;110,0;120\n100;90;80,0\n", 1.0, TimeUnit.Weeks, 52)]
    [InlineData("Our scenarios\nS0,S1,S2\n" + Bare, 3.0, TimeUnit.Months, 4)]
    [InlineData("1,2,3\n" + Bare, 1.0, TimeUnit.TradingDays, 252)]
    [InlineData("1,100,110,120\n2,100,90,80\n", 1.0, TimeUnit.Days, 365)]
    [InlineData("up,100,110,120\ndown,100,90,80\n", 1.0, TimeUnit.Quarters, 4)]
    [InlineData("0,100,110,120\n1,100,90,80\n", 0.5, null, 2)]
    [InlineData(",0,1,2\n0,100,110,120\n1,100,90,80\n", 0.5, null, 2)]
    [InlineData("0,1,2\n" + Bare, null, TimeUnit.Months, 12)]
    [InlineData("0,3,6\n" + Bare, 3.0, TimeUnit.Months, 4)]
    [InlineData("Month 0,Month 1,Month 2\n" + Bare, null, null, 12)]
    [InlineData("0M,6M,12M\n" + Bare, null, null, 2)]
    [InlineData("run,0,0.5,1\n7,100,110,120\n8,100,90,80\n", null, null, 2)]
    [InlineData("0,0.5,1,path\n100,110,120,1\n100,90,80,2\n", null, null, 2)]
    [InlineData("scenario,month,price\n" + Rows, null, null, 12)]
    [InlineData("path,Time (quarters),price\n" + Rows, null, null, 4)]
    [InlineData("path,year,price,Remarks\n" + Rows, null, null, 1)]
    [InlineData("path,step,price\n" + Rows, 0.1, null, 10)]
    [InlineData(",path,time,price\n0,a,0,100\n1,a,1,110\n2,a,2,120\n3,b,0,100\n4,b,1,90\n5,b,2,80\n", null, null, 1)]
    public void Read_OrdinaryFile_GivesItsPathsInYears(string text, double? step, TimeUnit? unit, double timesPerYear)
    {
        ScenarioSet set = Market(text, step, unit).Set;

        Assert.Equal(Paths, set.Paths);
        Assert.Equal([0, 1 / timesPerYear, 2 / timesPerYear], set.Times, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData(Bare, null, null, "market.step is missing", "100, 110, 120")]
    [InlineData(Bare, null, TimeUnit.Months, "market.step is missing", "no header")]
    [InlineData("0,120,240\n" + Bare, null, null, "market.time_unit is missing", "0, 120, 240")]
    [InlineData("path,day,price\n" + Rows, null, null, "market.time_unit is missing", "trading-days")]
    [InlineData("path,step,price\n" + Rows, null, null, "market.step is missing", "0, 1, 2")]
    [InlineData("path,year,price\n" + Rows, null, TimeUnit.Months, "market.time_unit is months", "in years")]
    [InlineData("0,0.5,1\n" + Bare, 0.25, null, "market.step is 0.25", "0, 0.5, 1")]
    [InlineData("0M,6M,1Y\n" + Bare, null, null, "mix months and years", "0M, 6M, 1Y")]
    [InlineData("Title\n100,#N/A,120\n100,90,80\n", 1.0, null, "a.csv:2", "#N/A")]
    [InlineData("100,110,120\n100,90\n", 1.0, null, "a.csv:2", "column 3")]
    [InlineData("n/a,110,120\n100,90,80\n", 1.0, null, "must be a number", "n/a")]
    [InlineData("110,120\n90,80\n", 1.0, null, "must start at 110", "price at time 0")]
    [InlineData("path,time,price\n1,0,100\n,1,110\n", null, null, "a.csv:3", "the path is empty")]
    [InlineData("fund,date,level\nA,May,1\n", null, null, "holds no scenarios", "fund, date, level")]
    public void Read_WhatItCannotKnow_AsksAndShowsIt(string text, double? step, TimeUnit? unit, string asks, string shows)
    {
        string message = Assert.Throws<InvalidInputException>(Market(text, step, unit).Describe).Message;

        Assert.Contains(asks, message);
        Assert.Contains(shows, message);
    }

    [Fact]
    public void Read_SameFileInAnotherUnit_IsNotTakenFromTheCache()
    {
        ScenarioMarket monthly = Market(Bare, 6, TimeUnit.Months);

        Assert.Equal(1, monthly.Set.Times[^1]);
        Assert.Equal(3, (monthly with { TimeUnit = TimeUnit.Quarters }).Set.Times[^1]);
    }

    [Theory]
    [InlineData("path", 0)]
    [InlineData("path", 3)]
    [InlineData("run", 3)]
    [InlineData("__index_level_0__", 3)]
    public async Task Read_ParquetWithAnIndex_TakesItForNoTime(string name, int place)
    {
        List<string> headings = ["0.0", "0.5", "1.0"];
        List<double[]> columns = [[100, 100], [110, 90], [120, 80]];
        headings.Insert(place, name);
        columns.Insert(place, [0, 1]);
        DataField[] fields = [.. headings.Select(heading => new DataField<double>(heading))];
        await using (FileStream stream = File.Create(folder["a.parquet"]))
        {
            await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
            writer.CustomMetadata = new Dictionary<string, string> { ["pandas"] = $$"""{"index_columns": ["{{name}}"]}""" };
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            foreach ((DataField field, double[] column) in fields.Zip(columns))
                await group.WriteAsync<double>(field, column);
        }

        Assert.Equal(Paths, new ScenarioMarket { File = folder["a.parquet"] }.Set.Paths);
    }

    [Fact]
    public void Read_WorkbookWithSeveralSheets_TakesTheOneThatIsNamed()
    {
        ScenarioMarket market = Workbook(hideSecond: false);

        Assert.Contains("Base and Stress", Assert.Throws<InvalidInputException>(market.Describe).Message);
        Assert.Contains("Base, Stress", Assert.Throws<InvalidInputException>((market with { Sheet = "x" }).Describe).Message);
        Assert.Contains("sheet Stress", (market with { Sheet = "stress" }).Describe());
        Assert.Equal([50], (market with { Sheet = "stress" }).InitialPrices());
    }

    [Fact]
    public void Read_HiddenSheet_OnlyIfItIsNamed()
    {
        ScenarioMarket market = Workbook(hideSecond: true);

        Assert.Equal([100], market.InitialPrices());
        Assert.Equal([50], (market with { Sheet = "Stress" }).InitialPrices());
    }

    [Fact]
    public void Read_FolderOfParts_JoinsThem()
    {
        Directory.CreateDirectory(folder["parts"]);
        File.WriteAllText(folder["parts/part-00000.csv"], "path,0,0.5,1\n1,100,110,120\n");
        File.WriteAllText(folder["parts/part-00001.csv"], "path,0,0.5,1\n2,100,90,80\n");

        Assert.Equal(Paths, new ScenarioMarket { File = folder["parts"] }.Set.Paths);
    }

    private ScenarioMarket Workbook(bool hideSecond)
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("Base").Cell(1, 1).InsertData(new double[][] { [0, 0.5], [100, 110], [100, 90] });
        IXLWorksheet second = book.AddWorksheet("Stress");
        second.Cell(1, 1).InsertData(new double[][] { [0, 0.5], [50, 55], [50, 45] });
        second.Visibility = hideSecond ? XLWorksheetVisibility.Hidden : XLWorksheetVisibility.Visible;
        book.SaveAs(folder["a.xlsx"]);
        return new ScenarioMarket { File = folder["a.xlsx"] };
    }

    private ScenarioMarket Market(string text, double? step, TimeUnit? unit)
    {
        File.WriteAllText(folder["a.csv"], text);
        return new ScenarioMarket { File = folder["a.csv"], Step = step, TimeUnit = unit };
    }
}
