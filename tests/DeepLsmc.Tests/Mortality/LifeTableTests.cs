using System.Text;
using ClosedXML.Excel;
using DeepLsmc.Mortality;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Mortality;

/// <summary>Small tables in each publisher's layout. The life wanted has qx of 0.01, 0.02 and 0.04 from age 70.</summary>
public sealed class LifeTableTests : IDisposable
{
    private const string Plain = "age,qx\n70,0.01\n71,0.02\n72,0.04\n";
    private const string BothSexes = "\"Office\",,,,,,\n,Males,,,Females,,\n,lx,qx,Lx,lx,qx,Lx\n,no.,no.,no.,no.,no.,no.\n"
        + "70,\"100,000\",0.5,1,\"100,000\",0.01,1\n71,\"50,000\",0.5,1,\"99,000\",0.02,1\n72,1,0.5,1,\"97,020\",0.04,1\n,,,\n© Office\n";

    private const string ByYear = "Land, Life tables (period 1x1), Males\tLast modified: 1 May 2021;  v6\n\n  Year  Age   mx    qx    lx\n"
        + "  2000  70  .  0.01  1\n  2000  71  .  0.3  1\n  2001  70  .  0.3  1\n  2001  71  .  0.02  1\n  2002  71  .  .  1\n  2002  72+  .  0.04  1\n";

    private const string Xml = "<?xml version=\"1.0\"?><XTbML><Table><MetaData><AxisDef id=\"Age\"/><AxisDef id=\"Duration\"/></MetaData><Values>"
        + "<Axis t=\"70\"><Axis><Y t=\"1\">0.01</Y><Y t=\"2\">0.02</Y></Axis></Axis></Values></Table>"
        + "<Table><MetaData><AxisDef id=\"Age\"/></MetaData><Values><Axis><Y t=\"71\">0.3</Y><Y t=\"72\">0.04</Y></Axis></Values></Table></XTbML>";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Plain, null, null)]
    [InlineData("My table; 2020\n\nAGE;QX\n70;0,01\n\n71;2 %\n72;4,0%\n", null, null)]
    [InlineData("Age\tlx\tLx\n70\t100 000\t1\n71\t99 000\t1\n72\t97 020\t1\n73\t93 139.2\t1\n", null, null)]
    [InlineData("x,1000qx\n70,10\n71,20\n72,40\n", null, null)]
    [InlineData("Probability of death\nage,male,female\n70,0.01,0.3\n71,0.02,0.3\n72,0.04,0.3\n", Sex.Male, null)]
    [InlineData("sex,age,qx\nF,70,0.01\nM,70,0.3\nF,71,0.02\nF,72,0.04\n", Sex.Female, null)]
    [InlineData(BothSexes, Sex.Female, null)]
    [InlineData(ByYear, Sex.Male, 1930)]
    [InlineData("Males\nBirth,,\nYear,x,q(x)\n1929,70,0.3\n1930,70,0.01\n1930,71,0.02\n1930,72,0.04\n", null, 1930)]
    [InlineData("Table Name:,\"Basic – Female, ANB\"\nScaling Factor:,0\n\nRow\\Column,1\n70,0.01\n71,0.02\n72,0.04\n", Sex.Female, null)]
    [InlineData("Row\\Column,2000,2001,2002\n70,0.01,0.3,0.3\n71,0.3,0.02,0.3\n72,0.3,0.3,0.04\n", null, 1930)]
    [InlineData(Xml, null, null)]
    [InlineData("Age,qx (%)\n70,1\n71,2\n72,4\n", null, null)]
    [InlineData("Age,qx\n,per 1000\n70,10\n71,20\n72,40\n", null, null)]
    [InlineData("Alter;Sterbewahrscheinlichkeit [q(x)]\n70 Jahre;0,01\n71 Jahre;0,02\n72 Jahre;0,04\n", null, null)]
    [InlineData("x,qx,qy\n70,0.3,0.01\n71,0.3,0.02\n72,0.3,0.04\n", Sex.Female, null)]
    [InlineData("x,qx,qy\n70,0.01,0.3\n71,0.02,0.3\n72,0.04,0.3\n", Sex.Male, null)]
    [InlineData("age,px\n70,0.99\n71,0.98\n72,0.96\n", null, null)]
    [InlineData("Year,70,71,72\n2000,0.01,0.3,0.3\n2001,0.3,0.02,0.3\n2002,0.3,0.3,0.04\n", null, 1930)]
    [InlineData("Age x,Duration 0,Duration 1,Durations 2+\n70,0.01,0.1,0.1\n71,0.1,0.02,0.1\n72,0.1,0.1,0.04\n", null, null)]
    [InlineData("\"Row, Column->id:\",Age\n\"Row, Column->Min:\",70\nRow\\Column,1\n70,0.01\n71,0.02\n72,0.04\n", null, null)]
    public void Survival_EveryLayoutAndEncoding_ReadsTheSameLife(string text, Sex? sex, int? cohort)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, new UnicodeEncoding(false, false), Encoding.GetEncoding(1252)])
        {
            string file = folder[$"{Guid.NewGuid()}.dat"];
            File.WriteAllText(file, text.ReplaceLineEndings("\r\n"), encoding);
            AssertLife(new LifeTableMortality { File = file, Age = 70, Sex = sex, Cohort = cohort });
        }
    }

    [Fact]
    public void Survival_Workbook_ReadsTheChosenSheetAndListsTheOthers()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("Notes").Cell(1, 1).Value = "qx";
        foreach ((string name, double scale) in ((string, double)[])[("2018-2020", 1), ("2017-2019", 2)])
        {
            IXLWorksheet sheet = book.AddWorksheet(name);
            sheet.Cell(3, 1).InsertData(new object[][] { ["Males", "", "", "Females"], ["age", "qx", "", "age", "qx"] });
            sheet.Cell(5, 1).InsertData(Enumerable.Range(0, 3).Select(i => new object[] { 70 + i, scale * 0.01 * (1 << i), "", 70 + i, 0.3 }));
        }

        book.SaveAs(folder["t.xlsx"]);
        var table = new LifeTableMortality { File = folder["t.xlsx"], Age = 70, Sex = Sex.Male };

        AssertLife(table with { Sheet = "2018-2020" });
        Assert.Contains("2018-2020, 2017-2019", Assert.Throws<InvalidInputException>(() => table.Survival([1])).Message);
    }

    [Theory]
    [InlineData(BothSexes, "", "--sex is needed")]
    [InlineData(ByYear, "", "--cohort or --year is needed")]
    [InlineData(ByYear, "--cohort 1930 --sex female", "--sex cannot be female")]
    [InlineData(Plain, "--select-ages attained", "--select-ages has no meaning")]
    [InlineData(Plain, "--year 2000", "--year has no meaning")]
    [InlineData(Plain, "", "ends too early: its last age is 72")]
    [InlineData("age,qx\n70,10.5\n", "", "t:2: qx is 10.5 at age 70, but must lie between 0 and 1. Is it per mille?")]
    [InlineData("age,qx\n70,0.01\n71,n/a\n", "", "t:3: the figure for age 71 is missing")]
    [InlineData("age,qx\n70,0.01\n70,0.02\n", "", "t:3: age 70 comes a second time")]
    [InlineData("age;lx\n70;100.000\n71;99.000\n", "", "t:2: 100.000 may be a decimal or count thousands")]
    [InlineData("hello", "", "holds no life table")]
    [InlineData("age,male,female\n70,0.01,0.02\n", "--sex male", "--quantity is needed")]
    [InlineData("age,qx smoker,qx other\n70,0.01,0.02\n", "", "2: qx smoker, 3: qx other")]
    [InlineData("age,qx\n70,0.9\n71,0.95\n100,35\n", "", "t:4: qx is 35 at age 100")]
    [InlineData("alder,tal\n70,0.01\n", "", "The headings are 1: alder, 2: tal")]
    [InlineData("Content Type:,Claim Incidence\nRow\\Column,1\n70,0.01\n", "", "\"Claim Incidence\", which is not mortality")]
    [InlineData("<!DOCTYPE a [<!ENTITY b SYSTEM \"other.txt\">]><XTbML>&b;</XTbML>", "", "DOCTYPE")]
    public void Calibrate_UnclearTable_NamesTheCauseAndTheFlag(string text, string flags, string expected)
    {
        File.WriteAllText(folder["t"], text);

        (int code, _, string error) = CommandLineTests.Run(["calibrate", folder["t"], "--ages", "70-80", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal(2, code);
        Assert.Contains(expected, error);
    }

    [Fact]
    public void Calibration_OnTheModelsOwnTable_RecoversItsParameters()
    {
        VolterraMortality truth = Annuities.Volterra with { InitialForce = 0.002, Volatility = 0.008 };
        double[] alive = [.. truth.Survival([.. Enumerable.Range(0, 56).Select(year => (double)year)])];
        alive[1] = Math.Exp(-truth.InitialForce); // The fit reads the initial force off the first year.
        File.WriteAllLines(folder["t"], ["age,lx", .. alive.Select((share, year) => FormattableString.Invariant($"{30 + year},{share}"))]);

        Calibration fit = Calibration.Fit(new LifeTableMortality { File = folder["t"] }, 30, 85);

        Assert.Equal(truth.Hurst, fit.Model.Hurst, 0.005);
        Assert.Equal(truth.Growth, fit.Model.Growth, 0.001);
        Assert.InRange(fit.MeanSquaredError, 0, 1e-7);
        Assert.Empty(fit.Notices);
    }

    [Fact]
    public void Calibration_OnSteepeningMortality_WarnsOfABound()
    {
        File.WriteAllLines(folder["t"], ["age,qx", .. Enumerable.Range(0, 30).Select(year => FormattableString.Invariant($"{60 + year},{0.005 * Math.Exp(0.004 * year * year)}"))]);

        Assert.Contains(Calibration.Fit(new LifeTableMortality { File = folder["t"] }, 60, 90).Notices, notice => notice.Contains("bound"));
    }

    [Fact]
    public void Price_OnATableOfConstantRates_IsThatOfAConstantForce()
    {
        File.WriteAllLines(folder["t"], ["age,qx", .. Enumerable.Range(70, 7).Select(age => $"{age},0.05")]);
        double Price(MortalityModel life) => Lsmc.Price((Annuities.Short with { Surrender = false }).On(Annuities.Flat, life), Make.Options(2048, 2048)).Value;

        Assert.Equal(Price(new Gompertz { InitialForce = -Math.Log(0.95), Growth = 0 }), Price(new LifeTableMortality { File = folder["t"], Age = 70.5 }), 1e-4);
    }

    private static void AssertLife(LifeTableMortality table) =>
        Assert.Equal([0.99, 0.99 * Math.Sqrt(0.98), 0.99 * 0.98 * 0.96], table.Survival([1, 1.5, 3]), (a, b) => Math.Abs(a - b) < 1e-12);
}
