using DeepLsmc.Mortality;

namespace DeepLsmc.Tests.Mortality;

/// <summary>Tables that invite a wrong reading. The life wanted has qx of 0.01, 0.02 and 0.04 from age 70.</summary>
public sealed class TableMeaningTests : IDisposable
{
    private const string Rates = "\n70,0.01\n71,0.02\n72,0.04\n";
    private const string Percents = "\n70,1\n71,2\n72,4\n";
    private const string BySelection = "\n70,0.01,0.02,0.04\n71,0.1,0.1,0.1\n72,0.1,0.1,0.1\n";
    private const string ByAttained = "\n70,0.01,0.1,0.1\n71,0.1,0.02,0.1\n72,0.1,0.1,0.04\n";
    private const string ByBirth = ",1930,1931\n70,0.01,0.1\n71,0.02,0.1\n72,0.04,0.1\n";
    private const string SecondOfTwo = "\n70,0.1,0.01\n71,0.1,0.02\n72,0.1,0.04\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("qx\nAge at selection,Duration 0,Duration 1,Durations 2+" + BySelection, SelectAges.Selection)]
    [InlineData("qx\nIssue Age,Duration 1,Duration 2,Duration 3+" + BySelection, SelectAges.Selection)]
    [InlineData("qx\nAge x,Duration 0,Duration 1,Durations 2+" + ByAttained, SelectAges.Attained)]
    [InlineData("qx\nIssue Age,1,2,Ult.,Att. Age" + BySelection, SelectAges.Selection)]
    [InlineData("x,q[x],q[x]+1,qx+2,x+2" + BySelection, SelectAges.Selection)]
    [InlineData("x,q_{[x]},q_{[x-1]+1},q_x" + ByAttained, SelectAges.Attained)]
    [InlineData("x,l[x],l[x]+1,lx+2\n70,100000,99000,97020\n71,96000,95000,93139.2\n", SelectAges.Selection)]
    [InlineData("Issue Age,Duration,qx\n70,1,0.01\n70,2,0.02\n70,3,0.04\n71,1,0.1\n", SelectAges.Selection)]
    public void Survival_SelectTable_FollowsOneLife(string text, SelectAges ages) =>
        Assert.Equal(ages, AssertLife(Life(text)).SelectAges);

    [Fact]
    public void Survival_SelectAges_OverrideTheCustomAndAreAskedForWhereThereIsNone()
    {
        LifeTableMortality british = Life("qx\nAge,Duration 0,Duration 1,Durations 2+" + BySelection);
        LifeTableMortality open = Life("qx\nAge,1,2,Ult." + ByAttained);

        AssertLife(british with { SelectAges = SelectAges.Selection });
        AssertLife(open with { SelectAges = SelectAges.Attained });
        Assert.Contains("mortality.select_ages is needed", Refusal(open));
    }

    [Fact]
    public void Survival_OneColumnOfASelectTable_MustBeTheUltimateOne()
    {
        LifeTableMortality table = Life("x,q[x],q[x]+1,qx+2\n68,0.1,0.1,0.01\n69,0.1,0.1,0.02\n70,0.1,0.1,0.04\n");

        AssertLife(table with { Column = "qx+2" });
        Assert.Contains("one year of a select table", Refusal(table with { Column = "q[x]" }));
    }

    [Theory]
    [InlineData("qx\nAge / Year of birth" + ByBirth)]
    [InlineData("qx\nAge\\Cohort" + ByBirth)]
    [InlineData("Generationentafel: Sterbewahrscheinlichkeiten\nAlter" + ByBirth)]
    [InlineData("Sterbewahrscheinlichkeiten nach Jahrgang\nAlter" + ByBirth)]
    [InlineData("qx by YOB\nAge" + ByBirth)]
    [InlineData("qx\nCohort\\Age,70,71,72\n1930,0.01,0.02,0.04\n1931,0.1,0.1,0.1\n")]
    [InlineData("Jahrgang;Alter;qx\n1930;70;0,01\n1930;71;0,02\n1930;72;0,04\n1931;70;0,1\n")]
    public void Survival_YearsOfBirth_AreNoCalendarYears(string text) => AssertLife(Life(text) with { Cohort = 1930 });

    [Fact]
    public void Describe_YearsOfWhichNothingIsSaid_GetANotice()
    {
        LifeTableMortality table = Life("qx\nAge" + ByBirth) with { Year = 1930 };

        Assert.Contains("mortality.years", table.Describe().Notice);
        AssertLife(table with { Years = TableYears.Calendar });
        AssertLife(Life("qx\nAge / Calendar year" + ByBirth) with { Year = 1930 });
        AssertLife(Life("Year,x,q(x)\n1930,70,0.01\n1930,71,0.02\n1930,72,0.04\n1931,70,0.1\n") with { Year = 1930 });
    }

    [Fact]
    public void Survival_Periods_GoByTheirFirstYears()
    {
        LifeTableMortality table =
            Life("Period,Age,qx\n2010-2014,70,0.1\n2015-2019,70,0.01\n2015-2019,71,0.02\n2015-2019,72,0.04\n");

        Assert.Contains("2015-2019", AssertLife(table with { Year = 2015 }).Column);
        Assert.Contains("cannot be followed", Refusal(table with { Cohort = 1945 }));
    }

    [Theory]
    [InlineData("Edad,qx H,qx M" + SecondOfTwo, Sex.Female)]
    [InlineData("Age,qx M,qx H" + SecondOfTwo, Sex.Male)]
    [InlineData("Âge,qx F,qx H" + SecondOfTwo, Sex.Male)]
    [InlineData("Idade,qx F,qx M" + SecondOfTwo, Sex.Male)]
    [InlineData("Alter,qx_m,qx_w" + SecondOfTwo, Sex.Female)]
    [InlineData("Edad,Sexo,qx\n70,M,0.1\n70,H,0.01\n71,H,0.02\n72,H,0.04\n", Sex.Male)]
    [InlineData(",,Males,,,Females,\nAge,qx,a,b,qx,a,b\n70,0.01,1,1,0.1\n71,0.02,1,1,0.1\n72,0.04,1,1,0.1\n", Sex.Male)]
    [InlineData(",Males,Females,Persons\nAge,qx,qx,qx\n70,0.1,0.01,0.1\n71,0.1,0.02,0.1\n72,0.1,0.04,0.1\n", Sex.Female)]
    [InlineData(",Les deux sexes,Sexe féminin\nÂge,qx,qx" + SecondOfTwo, Sex.Female)]
    public void Survival_Sex_IsThePublishers(string text, Sex sex) => AssertLife(Life(text) with { Sex = sex });

    [Theory]
    [InlineData("Edad,qx M" + Rates)]
    [InlineData(",,Males,,Females\nAge,qx,a,qx,qx\n70,0.1,1,0.1,0.1\n")]
    public void Survival_SexThatIsUnsure_IsNotGuessed(string text) =>
        Assert.Contains("mortality.sex cannot be male", Refusal(Life(text) with { Sex = Sex.Male }));

    [Fact]
    public void Survival_UnnamedIndexBesideUnknownAges_Asks()
    {
        LifeTableMortality table = Life(",ikä,qx\n0,70,0.01\n1,71,0.02\n2,72,0.04\n");

        Assert.Contains("mortality.age_column is needed", Refusal(table with { Age = 0 }));
        Assert.Equal("ikä", AssertLife(table with { AgeColumn = "2" }).AgeColumn);
        Assert.Equal("1", AssertLife(Life(",qx" + Rates)).AgeColumn);
    }

    [Theory]
    [InlineData("Force of mortality", TableQuantity.Mx)]
    [InlineData("mu_x", TableQuantity.Mx)]
    [InlineData("Survival probability", TableQuantity.Px)]
    public void Describe_NamedColumn_IsKnownByItsHeading(string heading, TableQuantity quantity)
    {
        string figures = quantity == TableQuantity.Px ? "\n70,0.99\n71,0.98\n72,0.96\n" : Rates;

        LifeTableReading reading = (Life($"Age,{heading}{figures}") with { Column = "2" }).Describe();

        Assert.Equal(quantity, reading.Quantity);
        Assert.Null(reading.Notice);
    }

    [Fact]
    public void Describe_NamedColumnOfWhichNothingIsSaid_GetsANotice() =>
        Assert.Contains("mortality.quantity", (Life("Age,Basis A" + Rates) with { Column = "2" }).Describe().Notice);

    [Fact]
    public void Describe_ColumnOfIndicators_TellsTheQuantity()
    {
        LifeTableMortality table = Life("indic_de,age,OBS_VALUE\nDEATHRATE,Y70,0.1\nLIFEXP,Y70,15\n") with { Column = "3" };

        Assert.Equal(1 - Math.Exp(-0.1), table.Describe().FirstRate, 1e-12);
    }

    [Theory]
    [InlineData("Age,5qx" + Rates, "2")]
    [InlineData("Age,Improvement" + Rates, "2")]
    [InlineData("Age,dx" + Rates, "2")]
    [InlineData("Lapse rates by age\nAge,qx" + Rates, null)]
    [InlineData("Monthly probability of death\nAge,qx" + Rates, null)]
    [InlineData("Age,Survival probability\n70,1\n71,0.99\n72,0.97\n73,0.93\n", null)]
    public void Survival_WordsOfSomethingElse_AskForTheQuantity(string text, string column)
    {
        LifeTableMortality table = Life(text) with { Column = column };

        Assert.Contains("mortality.quantity is needed", Refusal(table));
        Assert.Null((table with { Quantity = TableQuantity.Qx }).Describe().Notice);
    }

    [Theory]
    [InlineData("All rates in %\nAge,qx" + Percents)]
    [InlineData(",%\nAge,qx" + Percents)]
    [InlineData("Edad,qx (por ciento)" + Percents)]
    [InlineData("Mortality rates per 1000\nAge,qx\n70,10\n71,20\n72,40\n")]
    [InlineData("Quotient de mortalité pour 100 000 survivants\nÂge,qx\n70,1000\n71,2000\n72,4000\n")]
    [InlineData("The annex has deaths per 1000\nAge,qx" + Rates)]
    [InlineData("Age,qx\n70 年,0.01\n71 年,0.02\n72 年,0.04\n")]
    [InlineData("Age,qx\n7E+01,0.01\n7.1E+01,0.02\n7.2E+01,0.04\n")]
    [InlineData("Age,qx\n1,2\n1,0.001" + Rates)]
    [InlineData("Age,70,71,72\nlx,3,2,1\nqx,0.01,0.02,0.04\n")]
    [InlineData("Age nearest birthday (ANB) in years,qx" + Rates)]
    public void Survival_UnitsAndAgesAsPublished_AreRead(string text) => AssertLife(Life(text));

    [Theory]
    [InlineData("Loadings in %\nAge,qx\n70,0.5\n71,0.6\n", "mortality.per is needed")]
    [InlineData("Age,nqx\n70,0.1\n75,0.2\n80,0.3\n", "abridged")]
    [InlineData("Age,qx\n70-74,0.1\n75-79,0.2\n", "abridged")]
    [InlineData("Age,qx\n70 vuotta,0.1\n", "The age \"70 vuotta\"")]
    public void Survival_TableThatCannotBeFollowed_SaysWhy(string text, string expected) =>
        Assert.Contains(expected, Refusal(Life(text)));

    private static LifeTableReading AssertLife(LifeTableMortality table)
    {
        Assert.Equal(0.99 * 0.98 * 0.96, table.Survival([3])[0], 1e-12);
        LifeTableReading reading = table.Describe();
        Assert.Null(reading.Notice);
        return reading;
    }

    private static string Refusal(LifeTableMortality table) =>
        Assert.Throws<InvalidInputException>(() => table.Survival([1])).Message;

    private LifeTableMortality Life(string text)
    {
        string file = folder[$"{Guid.NewGuid()}.csv"];
        File.WriteAllText(file, text);
        return new LifeTableMortality { File = file, Age = 70 };
    }
}
