using System.Text.Json.Nodes;
using ClosedXML.Excel;
using CsCheck;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Tests.Cli;
using static System.FormattableString;

namespace DeepLsmc.Tests.Mortality;

/// <summary>Improved survival against the product written out, on made-up tables and scales.</summary>
public sealed class ImprovementTests : IDisposable
{
    private const string Flat = "{rate=0.02, base_year=2018, start_year=2021}";
    private const string FromFile = "{file='scale', base_year=2018, start_year=2021}";

    private static readonly int[] Ages = [.. Enumerable.Range(60, 6)];
    private static readonly int[] Years = [.. Enumerable.Range(2019, 5)];

    private readonly TemporaryFolder folder = new();

    public ImprovementTests() => File.WriteAllText(
        folder["table"],
        "age,male qx,female qx\n" + Lines(Enumerable.Range(55, 20), age => $"{age},{Q(age)},{Q(age) / 2}") + "75,1,1\n");

    public static TheoryData<string, bool, string> Layouts => new()
    {
        { "age", false, "Age,Improvement\n" + Lines(Ages, age => $"{age},{F(age, 2019)}") },
        { "percent", false, "Age;Improvement (%)\n" + Lines(Ages, age => $"{age};{100 * F(age, 2019)}").Replace('.', ',') },
        { "signs", false, "Age,Female,Male\n" + Lines(Ages, age => $"{age},1%,{100 * F(age, 2019)}%") },
        { "beside qx", false, "Age,qx,G2 male,G2 female\n" + Lines(Ages, age => $"{age},{Q(age)},{F(age, 2019)},0") },
        { "grid", true, Grid(F) },
        { "notes", true, Grid(F).Replace("\n", ",notes\n") },
        { "open ends", true, "Scale MP-2099 Male\n" + Grid(F).Replace("2023", "2023+").Replace("\n60,", "\n≤ 60,") },
        { "ages across", true, $"Year,{string.Join(',', Ages)}\n" + Lines(Years, k => $"{k},{Row(Ages, age => F(age, k))}") },
        { "long", true, "age,year,rate\n" + string.Concat(Years.Select(k => Lines(Ages, age => $"{age},{k},{F(age, k)}"))) },
        { "society", true, "Table Name:,Made up\nContent Type:,Projection Scale\n" + Grid(F).Replace("Age", "Row\\Column") },
        { "xtbml", true, Xtbml("Projection Scale") },
    };

    public static TheoryData<string, string, string> Refusals => new()
    {
        { "{base_year=2018, start_year=2021}", "", "needs a file with a scale, or a flat rate" },
        { "{rate=0.01, file='scale', base_year=2018, start_year=2021}", "", "file has no meaning beside a flat rate" },
        { "{rate=1.5, base_year=2018, start_year=2021}", "", "write 0.015" },
        { "{rate=0.01, base_year=2018}", "", "start_year is missing" },
        { "{rate=0.01, base_year=2021, start_year=2018}", "", "projected forward only" },
        { "{file='scale', base_year=2017, start_year=2021}", Grid(F), "needed from 2018 on" },
        { "{file='table', base_year=2018, start_year=2021}", "", "is a life table" },
        { FromFile, Grid((age, _) => Q(age)), "grow with age as death rates do" },
        { FromFile, Xtbml("Annuitant Mortality"), "not a scale of improvement" },
        { FromFile, Grid((age, year) => 100 * F(age, year)), "per is needed" },
        { FromFile, Grid((age, year) => 1 - F(age, year)), "A factor such as" },
        { "{file='scale', base_year=2018, start_year=2021, per=1}", Grid((_, _) => 0.988), "quantity is needed" },
        { "{file='scale', base_year=2018, start_year=2021, per=1, quantity='factor'}", Grid(F), "quantity does not fit" },
        { "{file='scale', base_year=2018, start_year=2021, first_year=2019}", Grid(F), "first_year has no meaning" },
        { FromFile, "Age,Improvement\n60,98.8%\n61,98.7%\n", "quantity is needed" },
        { FromFile, Grid((age, year) => -F(age, year)), "are negative" },
        { FromFile, "Age,Improvement trend\n60,0.02\n61,0.02\n", "may be exponents" },
        { FromFile, "Age,Improvement (%)\n60,0.015\n61,0.014\n", "far less" },
        { FromFile, "Female improvement\n" + Grid(F), "holds a female scale" },
        { FromFile, Grid(F).Replace("Age", "Age/Year of birth"), "must run by calendar year" },
        { FromFile, Grid(F).Replace("2023", "Ultimate"), "after the last year" },
        { FromFile, Grid(F).Replace("2021", "2031"), "age 62 in 2021" },
        { FromFile, "Age,Improvement\n61,0.01\n62,0.01\n63-99,0.005\n", "63-99" },
        { FromFile, "Age,Improvement\n62,0.01\n63,n/a\n64,0.01\n", "scale:3" },
    };

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Survival_ScaleInEachLayout_IsTheDirectProduct(string layout, bool byYear, string scale)
    {
        File.WriteAllText(folder["scale"], scale);
        double expected = Direct(58, 12, 2021, (age, year) => F(age, byYear ? year : 2019));

        Assert.True(Math.Abs(expected - Life(58).Survival([12])[0]) < 1e-14, layout);
        Assert.Contains("starts at age 60", Life(58).Describe().Notice);
    }

    [Theory]
    [InlineData(ScaleQuantity.Change)]
    [InlineData(ScaleQuantity.Factor)]
    [InlineData(ScaleQuantity.CumulativeFactor)]
    [InlineData(ScaleQuantity.Trend)]
    [InlineData(ScaleQuantity.LogChange)]
    public void Survival_ScaleInAnotherConvention_IsTheDirectProduct(ScaleQuantity quantity)
    {
        File.WriteAllText(folder["scale"], Grid((age, year) => quantity switch
        {
            ScaleQuantity.Change => -F(age, year),
            ScaleQuantity.Factor => 1 - F(age, year),
            ScaleQuantity.CumulativeFactor => Years.Where(k => k <= year).Aggregate(1.0, (all, k) => all * (1 - F(age, k))),
            ScaleQuantity.Trend => -Math.Log(1 - F(age, year)),
            _ => Math.Log(1 - F(age, year)),
        }));
        LifeTableMortality life = Life(60) with { Improvement = Life(60).Improvement with { Quantity = quantity, Per = 1 } };

        Assert.Equal(Direct(60, 12, 2021, F), life.Survival([12])[0], 1e-13);
        Assert.Null(life.Describe().Notice);
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("long")]
    [InlineData("society")]
    [InlineData("xtbml")]
    public void Survival_YearsThatCountFromOne_NeedTheirFirstYear(string layout)
    {
        string scale = Layouts.Single(row => row.Data.Item1 == layout).Data.Item3;
        File.WriteAllText(folder["scale"], Years.Aggregate(scale, (text, year) => text.Replace($"{year}", $"{year - 2018}")));
        LifeTableMortality dated = Life(60) with { Improvement = Life(60).Improvement with { FirstYear = 2019 } };

        Assert.Contains("first_year is needed", Assert.Throws<InvalidInputException>(Life(60).Describe).Message);
        Assert.Equal(Direct(60, 12, 2021, F), dated.Survival([12])[0], 1e-14);
    }

    [Fact]
    public void Describe_ScaleWithoutTheLaterKeys_KeepsItsFingerprint() =>
        Assert.EndsWith(
            "\"age_column\":null,\"per\":null}",
            Provenance.Describe(("m", Life(60) with { Improvement = new() { Rate = 0.01, BaseYear = 2018 } }))["m.improvement"]);

    [Fact]
    public void Survival_AnyAgeAndStart_IsTheDirectProduct()
    {
        File.WriteAllText(folder["scale"], Grid(F));

        Gen.Select(Gen.Int[55, 66], Gen.Int[1, 9], Gen.Int[2018, 2040]).ForAll((age, years, start) =>
        {
            LifeTableMortality life = Life(age, start);
            LifeTableMortality flat = life with { Improvement = life.Improvement with { File = null, Rate = -0.01 } };
            Assert.Equal(Direct(age, years, start, F), life.Survival([years])[0], 1e-14);
            Assert.Equal(Direct(age, years, start, (_, _) => -0.01), flat.Survival([years])[0], 1e-14);
        });
    }

    [Fact]
    public void Survival_BetweenBirthdaysAndPastTheLastAge_FollowsYearsOfAgeAndEnds()
    {
        File.WriteAllText(folder["scale"], Grid(F));
        double first = Direct(62, 1, 2021, F);

        IReadOnlyList<double> alive = (Life(62) with { Age = 62.5 }).Survival([0, 0.75, 30]);

        Assert.Equal([1, 0], [alive[0], alive[2]]);
        Assert.Equal(Math.Sqrt(first) * Math.Pow(Direct(62, 2, 2021, F) / first, 0.25), alive[1], 1e-14);
    }

    [Fact]
    public void Survival_WorkbookWithASheetForEachSex_TakesTheLifeTables()
    {
        using (var book = new XLWorkbook())
        {
            foreach ((string sex, double rate) in ((string, double)[])[("Female", 0.01), ("Male", 0.02)])
            {
                IXLWorksheet sheet = book.AddWorksheet(sex);
                sheet.Cell(1, 1).InsertData((object[][])[["Age", "Improvement"], [60, rate], [61, rate]]);
                sheet.Range("B2:B3").Style.NumberFormat.Format = "0.0%";
            }

            using FileStream stream = File.Create(folder["scale"]);
            book.SaveAs(stream);
        }

        Assert.Equal(Direct(60, 5, 2021, (_, _) => 0.02), Life(60).Survival([5])[0], 1e-14);
        Assert.Equal(Q(60) / 2 * Math.Pow(0.99, 3), (Life(60) with { Sex = Sex.Female }).Describe().Improvement.FirstRate, 1e-15);
        Assert.Null(Life(60).Describe().Notice);
    }

    [Fact]
    public void Survival_SelectTable_ImprovesByAttainedAge()
    {
        File.WriteAllText(folder["scale"], Grid(F));
        File.WriteAllText(
            folder["table"], Invariant($"x,q[x],q[x]+1,qx+2\n61,{Q(61)},{Q(62)},{Q(63)}\n62,0.001,0.002,{Q(64)}\n"));

        Assert.Equal(Direct(61, 4, 2021, F), (Life(61) with { Sex = null }).Survival([4])[0], 1e-14);
    }

    [Fact]
    public void Describe_TableByYear_RefusesACohortAndQuestionsAnotherBaseYear()
    {
        File.WriteAllText(folder["scale"], Grid(F));
        File.WriteAllText(folder["table"], "Period probabilities of death\n" + Grid((age, _) => Q(age)));
        LifeTableMortality life = Life(60) with { Sex = null };

        Assert.Contains("count twice", Assert.Throws<InvalidInputException>((life with { Cohort = 1960 }).Describe).Message);
        Assert.Contains("are those of 2020", (life with { Year = 2020 }).Describe().Notice);
        Assert.Contains("does not state its unit", (life with { Year = 2020 }).Describe().Notice);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Survival_ScaleGivenAsTheLifeTable_IsRefused(string layout, bool byYear, string scale)
    {
        File.WriteAllText(folder["scale"], scale);
        var life = new LifeTableMortality { File = folder["scale"], Age = 61, Year = byYear ? 2019 : null };

        Assert.Equal(layout != "beside qx", Record.Exception(() => life.Survival([1])) is InvalidInputException);
    }

    [Theory]
    [MemberData(nameof(Refusals))]
    public void Price_ImprovementThatCannotServe_IsRefusedWithTheReason(string improvement, string scale, string reason)
    {
        File.WriteAllText(folder["scale"], scale);

        var run = CommandLineTests.Run(["price", Bond(), "--set", $"mortality.improvement={improvement}"]);

        Assert.Equal(2, run.Code);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void Price_PaymentOnSurvival_StartsInTheValuationYearAndKnowsItsScaleByContent()
    {
        File.WriteAllText(folder["scale"], Grid(F));
        string[] words = ["price", Bond(), "--set", "valuation_date=2022-06-30", "--set"];
        string Improvement(string file) => $"mortality.improvement={{file='{file}', base_year=2018, per=1}}";
        string Reused(string file) => CommandLineTests.Run([.. words, Improvement(file), "--policy", folder["p"]]).Output;

        JsonNode result = CommandLineTests.Json([.. words, Improvement("scale"), "--out", folder["p"]]);
        File.Copy(folder["scale"], folder["copy"]);
        File.WriteAllText(folder["scale"], Grid((_, _) => 0.01));

        Assert.Equal(100 * Direct(62, 8, 2022, F), (double)result["value"], 1e-4);
        Assert.Equal(2022, (int)result["life_tables"][0]["improvement"]["start_year"]);
        Assert.DoesNotContain("another model", Reused("copy"));
        Assert.Contains("another model", Reused("scale"));
        Assert.DoesNotContain("mortality.improvement", Provenance.Describe(Model.Load(Bond()).Problem.Parts).Keys);
    }

    [Theory]
    [InlineData("gmwb", "contract.withdrawal_rate=0.25", "mortality.age=62", "mortality.sex=male")]
    [InlineData("variable-annuity-gbm", "contract.dates_per_year=1", "mortality.age=62", "mortality.sex=male")]
    [InlineData("retirement", "household.age=62", "household.final_age=66")]
    public void Price_EachUserOfATable_EqualsThatOnTheTableImprovedBeforehand(string name, params string[] settings)
    {
        double Improved(int age) => Q(age) * (age < 62 ? 1 : Math.Pow(0.98, 3 + age - 62));
        File.WriteAllText(
            folder["improved"],
            "age,male qx,female qx\n" + Lines(Enumerable.Range(55, 20), age => $"{age},{Improved(age)},{Improved(age) / 2}"));
        double Value(string file, params string[] more)
        {
            string[] all =
            [
                $"mortality={{type='life-table', file='{folder[file]}'}}", .. settings, .. more,
                "simulation={training_paths=512, test_paths=256, outer_paths=2}",
            ];
            IEnumerable<string> flags = all.SelectMany(key => new[] { "--set", key });
            return (double)CommandLineTests.Json(["price", Make.ModelPath(name), .. flags])["value"];
        }

        Assert.Equal(1, Value("table", $"mortality.improvement={Flat}") / Value("improved"), 1e-7);
    }

    private static double Q(int age) => Math.Round(0.01 * Math.Pow(1.1, age - 60), 6);

    // It differs by age and by year, and is negative in places.
    private static double F(int age, int year) =>
        Math.Round(0.012 - (0.003 * (Math.Clamp(age, 60, 65) - 60)) + (0.004 * (Math.Min(year, 2023) - 2019)), 6);

    private static double Direct(int age, int years, int startYear, Func<int, int, double> improvement)
    {
        double alive = 1;
        for (int passed = 0; passed < years; passed++)
        {
            double rate = Q(age + passed);
            for (int year = 2019; year <= startYear + passed; year++)
                rate *= 1 - improvement(age + passed, year);
            alive *= 1 - rate;
        }

        return alive;
    }

    private static string Lines(IEnumerable<int> keys, Func<int, FormattableString> line) =>
        string.Concat(keys.Select(key => Invariant(line(key)) + "\n"));

    private static string Row(int[] keys, Func<int, double> figure) =>
        string.Join(',', keys.Select(key => Invariant($"{figure(key)}")));

    private static string Grid(Func<int, int, double> figure) =>
        $"Age,{string.Join(',', Years)}\n" + Lines(Ages, age => $"{age},{Row(Years, year => figure(age, year))}");

    private static string Xtbml(string type) =>
        $"<XTbML><ContentType>{type}</ContentType><Table><AxisDef id='Age'/><AxisDef id='Year'/>"
        + Lines(Ages, age => $"<Axis t='{age}'>{Lines(Years, year => $"<Y t='{year}'>{F(age, year)}</Y>")}</Axis>")
        + "</Table></XTbML>";

    private LifeTableMortality Life(int age, int startYear = 2021) => new()
    {
        File = folder["table"],
        Age = age,
        Sex = Sex.Male,
        Improvement = new MortalityImprovement { File = folder["scale"], BaseYear = 2018, StartYear = startYear },
    };

    /// <summary>A put on a worthless share pays its strike to a survivor.</summary>
    private string Bond()
    {
        File.WriteAllText(folder["bond.toml"], """
            market = { type = "gbm", spot = 1e-6, volatility = 0.01, rate = 0 }
            mortality = { type = "life-table", file = "table", age = 62, sex = "male" }
            contract = { type = "vanilla", right = "put", strike = 100, maturity = 8 }
            simulation = { training_paths = 256, test_paths = 256 }
            """);
        return folder["bond.toml"];
    }
}
