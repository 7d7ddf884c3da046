using ClosedXML.Excel;
using DeepLsmc.Batches;
using DeepLsmc.Files;
using DeepLsmc.Reports;

namespace DeepLsmc.Tests.Files;

public sealed class WorkbookTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Book => folder["rows.xlsx"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("#NULL!", 0x00)]
    [InlineData("#DIV/0!", 0x07)]
    [InlineData("#VALUE!", 0x0F)]
    [InlineData("#REF!", 0x17)]
    [InlineData("#NAME?", 0x1D)]
    [InlineData("#NUM!", 0x24)]
    [InlineData("#N/A", 0x2A)]
    [InlineData("#GETTING_DATA", 0x2B)]
    public void Read_ErrorCell_IsRefusedInEveryFormat(string error, byte code)
    {
        File.WriteAllText(folder["rows.csv"], $"id,contract.strike\na,{error}\n");
        string[] files =
        [
            folder["rows.csv"],
            RawWorkbooks.Xlsx(folder["typed.xlsx"], $"<c r='B2' t='e'><v>{error}</v></c>"),
            RawWorkbooks.Xlsx(folder["formula.xlsx"], $"<c t='e'><f>X1</f><v>{error}</v></c>"),
            RawWorkbooks.Xls(folder["typed.xls"], RawWorkbooks.Error(1, code)),
            RawWorkbooks.Xls(folder["formula.xls"], RawWorkbooks.Formula(1, [2, 0, code, 0, 0, 0, 0xFF, 0xFF])),
        ];

        Assert.All(files, file => Assert.EndsWith($"cell B2 holds the error {error}.", Refusal(file)));
        Assert.StartsWith($"{files[3]}, sheet Rows, row 2:", Refusal(files[3]));
    }

    [Theory]
    [InlineData("<c r='B2' t='e'><v>#SPILL!</v></c>", false, "the error #SPILL!")]
    [InlineData("<c r='B2'><f>1+1</f></c>", false, "a formula with no stored value")]
    [InlineData("<c r='B2'><f>1+1</f><v/></c>", false, "a formula with no stored value")]
    [InlineData("<c r='B2'><f t='shared' si='0'/><v></v></c>", false, "a formula with no stored value")]
    [InlineData("<c r='B2' t='str'><f>X1</f></c>", false, "a formula with no stored value")]
    [InlineData("<c r='B2' t='str'><f>X1</f><v></v></c>", true, "a formula with no stored value")]
    [InlineData("<c r='B2'><f>40+1</f><v>0</v></c>", true, "a formula with no stored value")]
    public void Read_CellWithoutAValue_IsRefused(string cell, bool uncalculated, string cause) =>
        Assert.Contains($"cell B2 holds {cause}", Refusal(RawWorkbooks.Xlsx(Book, cell, uncalculated)));

    [Theory]
    [InlineData("<c r='B2'><f>40+1</f><v>41</v></c>", "41")]
    [InlineData("<c r='B2'><f>1-1</f><v>0</v></c>", "0")]
    [InlineData("<c r='B2' t='str'><f>\"\"</f><v></v></c>", "")]
    [InlineData("<c r='B2'><v>41</v></c><c r='D2' t='e'><v>#REF!</v></c><c r='E2'><f>1</f></c>", "41")]
    public void Read_StoredValue_IsUsedWhateverLiesBeside(string cells, string expected) =>
        Assert.Equal([expected], RowsFile.Read(RawWorkbooks.Xlsx(Book, cells)).Rows.Single().Values);

    [Theory]
    [InlineData("true", "2031-03-16")]
    [InlineData("1", "2031-03-16")]
    [InlineData("false", "2027-03-15")]
    public void Read_Date_CountsFromTheWorkbooksEpoch(string date1904, string date)
    {
        string file = RawWorkbooks.Xlsx(folder["dates.xlsx"], "<c r='B2' s='1'><v>46461</v></c>", date1904: date1904);

        Assert.Equal([date], Sheet.Read(file).Select(sheet => sheet.Next() && sheet.Next() ? sheet.Cells()[1] : ""));
    }

    [Fact]
    public void Fault_ArrayFormulaWithoutValues_CoversItsRange()
    {
        RawWorkbooks.Xlsx(Book, "<c r='B2'><f t='array' ref='B2:C2'>X1:Y1</f></c><c r='D2'><v>1</v></c>");
        foreach (Sheet sheet in Sheet.Read(Book))
        {
            Assert.True(sheet.Next() && sheet.Next());

            Assert.False(sheet.IsEmpty(2));
            Assert.Contains("cell C2 holds a formula", Assert.Throws<InvalidInputException>(() => sheet.Number(2)).Message);
            Assert.Throws<InvalidInputException>(() => sheet[2].ToString());
            Assert.Equal(["a", "", "", "1"], sheet.Cells());
        }
    }

    [Fact]
    public void Read_BlankFormulaInXls_IsEmptyOnlyIfTheBookWasCalculated()
    {
        byte[] blank = RawWorkbooks.Formula(1, [3, 0, 0, 0, 0, 0, 0xFF, 0xFF]);
        byte[] id = RawWorkbooks.Formula(0, BitConverter.GetBytes(7.0));

        Assert.Contains("cell B2 holds a formula with no stored value", Refusal(RawWorkbooks.Xls(folder["a.xls"], blank)));
        Assert.Equal([""], RowsFile.Read(RawWorkbooks.Xls(folder["b.xls"], [.. id, .. blank])).Rows.Single().Values);
    }

    [Fact]
    public void Read_MergedValue_IsRefused()
    {
        Save(sheet => sheet.Range("B3:B4").Merge());

        Assert.Contains("row 4: cell B4 lies in the merged range B3:B4", Refusal(Book));
    }

    [Fact]
    public void Read_MergedTitleAndEmptyRange_AreHarmless()
    {
        Save(sheet =>
        {
            sheet.Range("A1:D1").Merge().FirstCell().Value = "Portfolio";
            sheet.Range("B3:B4").Clear().Merge();
        });

        Assert.Equal(["", ""], RowsFile.Read(Book).Rows.Select(row => row.Values[0]));
    }

    [Theory]
    [InlineData(XLWorksheetVisibility.Hidden)]
    [InlineData(XLWorksheetVisibility.VeryHidden)]
    public void Run_HiddenSheet_IsReadOnlyByName(XLWorksheetVisibility visibility)
    {
        Save(sheet => AddSheet(sheet, "Old", "contract.strike").Visibility = visibility);
        var options = new BatchOptions { Overrides = ["simulation={training_paths=512, test_paths=512}", "contract.dates=2"] };

        BatchResult shown = Batch.Run(Make.ModelPath("put"), Book, folder["out"], options);
        BatchResult named = Batch.Run(Make.ModelPath("put"), Book, folder["out"], options with { Sheet = "old" });

        Assert.Equal(("Policies", 2), (shown.Sheet, shown.Rows.Count));
        Assert.Contains("Old (hidden)", shown.Notices.Single());
        Assert.Equal(("Old", "z"), (named.Sheet, named.Rows.Single().Id));
        Assert.Equal("Old", (string)Report.Of(named).Fields["sheet"]);
    }

    [Fact]
    public void Read_SeveralSheets_TakesTheOneWithKeysOrAsks()
    {
        Save(sheet => AddSheet(sheet, "Clients", "name"));
        Assert.Equal("Policies", RowsFile.Read(Book).SheetName);

        Save(sheet => AddSheet(sheet, "Stress", "market.spot"));
        Assert.Contains("Policies, Stress. Name one with --sheet", Refusal(Book));
        Assert.Equal(["market.spot"], RowsFile.Read(Book, "Stress").Keys);
        Assert.Contains("Its sheets are Policies, Stress", Refusal(Book, "Other"));
    }

    [Fact]
    public void Read_HiddenRow_IsKeptWithANotice()
    {
        Save(sheet => sheet.Row(4).Hide());

        RowsFile file = RowsFile.Read(Book);

        Assert.Equal(2, file.Rows.Count);
        Assert.StartsWith("1 row(s) use cells that the sheet hides, such as A4", file.Notices.Single());
    }

    [Theory]
    [InlineData(0.04, "0.0%", 0.04, true)]
    [InlineData(1, "0%", 1, true)]
    [InlineData(4, "0.0\"%\"", 0.04, true)]
    [InlineData(4, "0\\%", 0.04, true)]
    [InlineData(4, "0.0_%", 4, false)]
    public void Number_PercentFormat_IsWhatTheCellShows(double stored, string format, double expected, bool unit)
    {
        Save(sheet => sheet.Cell("B3").SetValue(stored).Style.NumberFormat.Format = format);

        Assert.Equal(FormattableString.Invariant($"{expected}"), RowsFile.Read(Book).Rows[0].Values[0]);
        Assert.Equal(unit, Sheet.Read(Book).Select(sheet => sheet.Next() && sheet.Next() && sheet.ShowsUnit(1)).Single());
    }

    [Fact]
    public void Read_Date_IsAnIdOrAValueButHasNoTimeOfDay()
    {
        Save(sheet => sheet.Cell("A3").Value = new DateTime(2026, 1, 31));
        Assert.Equal("2026-01-31", RowsFile.Read(Book).Rows[0].Id);

        Save(sheet => sheet.Cell("B3").Value = new DateTime(2026, 5, 1));
        Assert.Equal("2026-05-01", RowsFile.Read(Book).Rows[0].Values[0]);

        Save(sheet => sheet.Cell("B3").Value = new DateTime(2026, 5, 1, 9, 30, 0));
        Assert.Contains("cell B3 holds the date or time 2026-05-01", Refusal(Book));
    }

    [Theory]
    [InlineData("an OpenDocument spreadsheet (.ods)", "mimetype", "content.xml")]
    [InlineData("a binary Excel workbook (.xlsb)", "xl/workbook.bin")]
    [InlineData("a Word document", "word/document.xml")]
    [InlineData("a zip archive", "rows.csv")]
    public void Read_OtherArchive_IsCalledWhatItIs(string kind, params string[] entries)
    {
        RawWorkbooks.Zip(Book, [.. entries.Select(entry => (entry, "application/vnd.oasis.opendocument.spreadsheet"))]);

        Assert.StartsWith($"{Book} is {kind}", Refusal(Book));
    }

    [Theory]
    [InlineData("<html><body><table>", "a web page")]
    [InlineData("<?xml version='1.0'?><Workbook xmlns='urn:schemas-microsoft-com:office:spreadsheet'>", "an Excel 2003 XML")]
    [InlineData("[{\"id\": 1}]", "JSON")]
    [InlineData("\u001f\u008b\b", "compressed with gzip")]
    public void Read_OtherFormat_IsCalledWhatItIs(string start, string kind)
    {
        File.WriteAllText(Book, start, System.Text.Encoding.Latin1);

        Assert.StartsWith($"{Book} is {kind}", Refusal(Book));
    }

    private static string Refusal(string file, string sheet = null) =>
        Assert.Throws<InvalidInputException>(() => RowsFile.Read(file, sheet)).Message;

    private static IXLWorksheet AddSheet(IXLWorksheet beside, string name, string heading) =>
        beside.Workbook.AddWorksheet(name).Cell(1, 1).InsertData(new object[][] { ["id", heading], ["z", 30] }).Worksheet;

    private void Save(Action<IXLWorksheet> change)
    {
        using var book = new XLWorkbook();
        IXLWorksheet sheet = book.AddWorksheet("Policies");
        sheet.Cell(2, 1).InsertData(new object[][] { ["id", "contract.strike"], ["a", 41], ["b", 42] });
        change(sheet);
        book.SaveAs(Book);
    }
}
