using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Tests.Mortality;

/// <summary>What a table's figures are taken for, and what the result says of that.</summary>
public sealed class TableReadingTests : IDisposable
{
    private const string Age = "<AxisDef id=\"Age\"/>";
    private const string Duration = "<AxisDef id=\"Duration\"/>";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("Projection Scale")]
    [InlineData("Termination Voluntary")]
    [InlineData("Claim Cost (in Disability)")]
    [InlineData("Selection Factors")]
    public void Survival_OtherContentType_IsRefusedByItsName(string type)
    {
        LifeTableMortality table = Life(Xtbml(type, Table(Age, Axis(70, 0.01, 0.02))));

        Assert.Contains($"\"{type}\"", Assert.Throws<InvalidInputException>(() => table.Survival([1])).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Survival_SelectDurationsFromEitherStart_BeginInTheFirstYear(int first)
    {
        string select = Table(Age + Duration, $"<Axis t=\"70\">{Axis(first, 0.01, 0.02)}</Axis>");
        LifeTableMortality table = Life(Xtbml("Insured Lives Mortality", select + Table(Age, Axis(71, 0.1, 0.04, 0.05))));

        Assert.Equal(0.99 * 0.98 * 0.96, table.Survival([3])[0], 1e-12);
        Assert.Equal(0.96 * 0.95, (table with { Age = 72 }).Survival([2])[0], 1e-12);
    }

    [Theory]
    [InlineData("variable-annuity", "maturity=1, surrender=false")]
    [InlineData("glwb", "withdrawal_rate=0.05")]
    public void Survival_LifeInForce_WasSelectedAtIssue(string type, string keys)
    {
        string rows = $"<Axis t=\"69\">{Axis(1, 0.03, 0.06)}</Axis><Axis t=\"70\">{Axis(1, 0.01, 0.02)}</Axis>";
        Life(Xtbml("Insured Lives Mortality", Table(Age + Duration, rows) + Table(Age, Axis(70, 0.2, 0.1, 0.04))));
        string model = $$"""
            market = {type='gbm', spot=1, rate=0, volatility=0.1}
            mortality = {type='life-table', file='table', age=70, second={selected=0} }
            contract = {type='{{type}}', premium=100, fee=0, fund=100, elapsed=1, {{keys}} }
            """;
        double[] TwoYears(params string[] changes) => Model.Parse(model, folder["m"], changes).Problem.Deal.Mortality
            .Each(life => (life with { Second = null }).Survival([2])[0]);

        Assert.Equal([0.94 * 0.9, 0.99 * 0.98], TwoYears(), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(0.8 * 0.9, TwoYears("mortality.selected=9")[0], 1e-12);
        Assert.Equal(0.94 * 0.9, TwoYears("mortality.second={}")[1], 1e-12);
    }

    [Fact]
    public void Survival_MisspeltAxis_IsRead()
    {
        string select = Table(Age + "<AxisDef id=\"Duation\"/>", $"<Axis t=\"70\">{Axis(1, 0.01, 0.02)}</Axis>");
        LifeTableMortality table = Life(Xtbml("Insured Lives Mortality", select + Table(Age, Axis(71, 0.1, 0.04))));

        Assert.Equal(0.99 * 0.98 * 0.96, table.Survival([3])[0], 1e-12);
    }

    [Fact]
    public void Survival_UltimatePartWithAnUnusedDurationAxis_IsRead()
    {
        const string OneDuration =
            "<AxisDef id=\"Duration\"><MinScaleValue>3</MinScaleValue><MaxScaleValue>3</MaxScaleValue></AxisDef>";
        string select = Table(Age + Duration, $"<Axis t=\"70\">{Axis(1, 0.01, 0.02)}</Axis>");
        LifeTableMortality table = Life(Xtbml("Insured Lives Mortality", select + Table(Age + OneDuration, Axis(71, 0.1, 0.04))));

        Assert.Equal(0.99 * 0.98 * 0.96, table.Survival([3])[0], 1e-12);
    }

    [Theory]
    [InlineData("AM92", true)]
    [InlineData("AMC00", false)]
    public void Survival_SelectXtbml_IsAsDeclaredUnlessTheKeySaysOtherwise(string name, bool noticed)
    {
        string rows = $"<Axis t=\"70\">{Axis(1, 0.01, 0.02)}</Axis><Axis t=\"71\">{Axis(1, 0.015, 0.03)}</Axis>";
        string tables = $"<TableName>{name}</TableName>" + Table(Age + Duration, rows) + Table(Age, Axis(71, 0.1, 0.04));
        LifeTableMortality declared = Life(Xtbml("Insured Lives Mortality", tables));
        LifeTableMortality attained = declared with { SelectAges = SelectAges.Attained };

        Assert.Equal(0.99 * 0.98 * 0.96, declared.Survival([3])[0], 1e-12);
        Assert.Equal(0.99 * 0.97 * 0.96, attained.Survival([3])[0], 1e-12);
        Assert.Equal(noticed, declared.Describe().Notice?.Contains("mortality.select_ages") == true);
        Assert.Null(attained.Describe().Notice);
    }

    [Fact]
    public void Survival_SurvivorsInXtbml_AreNoRates()
    {
        LifeTableMortality table = Life(Xtbml("Life Table", Table(Age, Axis(70, 0.8, 0.7, 0.6, 0.4))));

        Assert.Equal(0.5, table.Survival([3])[0], 1e-12);
        Assert.Equal(TableQuantity.Lx, table.Describe().Quantity);
    }

    [Fact]
    public void Survival_SurvivorsByYearOfBirth_FollowTheCohort()
    {
        string byBirth = string.Concat(new[] { 9000.0, 8000, 6000 }.Select((alive, year) =>
            $"<Axis t=\"{70 + year}\">{Axis(1950, alive, alive + 500)}</Axis>"));
        LifeTableMortality table = Life(Xtbml("Annuitant Mortality", Table(Age + "<AxisDef id=\"Year of Birth\"/>", byBirth)));

        Assert.Equal(6500.0 / 9500, (table with { Cohort = 1951 }).Survival([2])[0], 1e-12);
    }

    [Fact]
    public void Survival_CentralRates_AreForces()
    {
        LifeTableMortality table = Life(
            "Land, Death rates (period 1x1),\tLast modified: 1 May 2021\n\n  Year  Age  Female  Male  Total\n"
            + "  2019  70  0.05  0.1  0.07\n  2019  71  0.05  0.2  0.1\n");

        Assert.Equal(Math.Exp(-0.3), (table with { Sex = Sex.Male }).Survival([2])[0], 1e-12);
    }

    [Theory]
    [InlineData("tasso", "anni")]
    [InlineData("3", "2")]
    public void Survival_ColumnsNamedByHand_AreRead(string column, string ages)
    {
        LifeTableMortality table = Life("n,anni,tasso,altro\n1,70,10,5\n2,71,20,5\n") with
        {
            Column = column,
            AgeColumn = ages,
        };

        Assert.Equal(0.99 * 0.98, (table with { Per = 1000 }).Survival([2])[0], 1e-12);
        Assert.Equal(Math.Exp(-0.03), (table with { Per = 1000, Quantity = TableQuantity.Mx }).Survival([2])[0], 1e-12);
        Assert.Contains("mortality.per", Assert.Throws<InvalidInputException>(() => table.Survival([2])).Message);
    }

    [Fact]
    public void Price_OnATable_SaysWhatItRead()
    {
        string rows = string.Concat(Enumerable.Range(70, 9).Select(age => $"{age},2\n"));
        LifeTableMortality table = Life("Office table 2020\nage,qx (%)\n" + rows);

        PriceResult result = Lsmc.Price(Annuities.Short.On(Annuities.Flat, table), Make.Options(2048, 2048));

        JsonNode read = JsonNode.Parse(Report.Of(result).ToJson())["life_tables"][0];
        Assert.Equal("Office table 2020", (string)read["name"]);
        Assert.Equal("qx (%)", (string)read["column"]);
        Assert.Equal("age", (string)read["age_column"]);
        Assert.Null(read["select_ages"]);
        Assert.Contains("percent", (string)read["unit"]);
        Assert.Equal(0.02, (double)read["first_rate"], 1e-12);
        Assert.Contains("Office table 2020", Report.Of(result).ToText());
    }

    private static string Xtbml(string type, string tables) =>
        $"<XTbML><ContentClassification><ContentType>{type}</ContentType></ContentClassification>{tables}</XTbML>";

    private static string Table(string axes, string values) =>
        $"<Table><MetaData>{axes}</MetaData><Values>{values}</Values></Table>";

    private static string Axis(int first, params double[] figures) =>
        $"<Axis>{string.Concat(figures.Select((figure, at) => Invariant($"<Y t=\"{first + at}\">{figure}</Y>")))}</Axis>";

    private LifeTableMortality Life(string text)
    {
        File.WriteAllText(folder["table"], text);
        return new LifeTableMortality { File = folder["table"], Age = 70 };
    }
}
