using System.Text.Json.Nodes;
using DeepLsmc.Batches;
using DeepLsmc.ModelFiles;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Cli;
using DeepLsmc.Valuation;
using static DeepLsmc.Tests.Support.TermSheet;

namespace DeepLsmc.Tests.Formulas;

/// <summary>How a term sheet's lists are reached from outside, and what is refused.</summary>
public class SheetInputTests
{
    private const string Steps =
        "maturity=3; dates=3; terms={levels=[1, 2, 3], mix=[[0, 0], [0, 0]]}; coupon='levels[n] + mix[2][1]'";

    public static TheoryData<string, string, string> PastTheLimits => new()
    {
        { $"terms.x=[{Many(10_001, _ => "1", ",")}]; final='x[1]'", "contract.terms", "10000" },
        { $"terms.x=[{Many(5001, _ => "1", ",")}]; final='sum([x, x])'", "contract.final", "10000" },
        { $"terms.x=[{Many(10_000, _ => "1", ",")}]; final='sum(x {Many(12, _ => "* S", "")})'", "contract.final",
            "100000 operations" },
        { $"final='m0'; {Many(65, i => $"memory.m{i}={{start=0, next='S'}}")}", "contract.memory", "limit is 64" },
        { Many(33, i => $"flows.f{i}='S'"), "contract.flows", "limit is 32" },
        { "final='sum(recent(2049, S))'", "contract.final", "2048" },
        { "final='sum(recent(2000, S)) + sum(recent(60, 2 * S))'", "contract.final", "2048" },
        { $"final='x0'; let.x700='S'; {Many(700, i => $"let.x{i}='x{i + 1} + S'")}", "contract.let", "600 operations" },
    };

    [Theory]
    [InlineData("contract.terms.levels[2]=7", 7, 0)]
    [InlineData("contract.terms.levels=[1, 7, 3]", 7, 0)]
    [InlineData("contract.terms.mix[2][1]=10", 2, 10)]
    public void Price_EntrySetFromOutside_ChangesThatEntryAlone(string assignment, double second, double each) =>
        Assert.Equal(StepsValue(second, each), PriceOf(Steps, assignment, Certain).Value, 1e-4);

    [Fact]
    public void Run_EntryInARowsFile_ChangesThatRowAlone()
    {
        using var sheet = new TermSheet(Steps);

        BatchResult result = sheet.Run("id,contract.terms.levels[2]\na,7\nb,\nc,-1");

        double[] exact = [StepsValue(7), StepsValue(2), StepsValue(-1)];
        Assert.Equal(exact, result.Rows.Select(row => row.Value.Value.Value), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Fee_ForAnEntry_MeetsTheTarget()
    {
        using var sheet = new TermSheet(Steps);

        JsonNode result =
            CommandLineTests.Json("fee", sheet["model.toml"], "--for", "contract.terms.levels[2]", "--target", "10");

        Assert.Equal(10, StepsValue((double)result["value"]), 1e-3);
    }

    [Theory]
    [InlineData("contract.terms.levels[0]=1")]
    [InlineData("contract.terms.levels[5]=1")]
    [InlineData("contract.terms.levels[1][1]=1")]
    public void Load_EntryThatTheListLacks_IsRefused(string assignment) =>
        Assert.Contains("levels", Assert.Throws<InvalidInputException>(() => PriceOf(Steps, assignment)).Message);

    [Theory]
    [InlineData("terms={a=1, b=2028-01-20, c=[1, 2.5], d=[2028-01-20, 2029-01-20], e=[[1, 2], [3, 4]]}; dates=3", true)]
    [InlineData("dates_per_year=4; day_count='30/360'; let.a='S'; flows.b='a'; lapse={rate='5%', pays=0}", true)]
    [InlineData("dates=[2026-01-20, 2028-01-20]; memory.a={start='0 * S', next='a + S'}", true)]
    [InlineData("dates=3; day_count='act/366'", false)]
    [InlineData("dates=3; lapse={rate='5%'}", false)]
    [InlineData("dates=3; terms.a=[[[1]]]", false)]
    [InlineData("dates=3; terms.a=true", false)]
    public void Schema_FormsOfATermSheet_AgreeWithTheReader(string keys, bool legal)
    {
        using var sheet = new TermSheet($"maturity=3; final='1'; {keys}");

        Assert.Equal(legal, Record.Exception(() => sheet.Load(Dated)) is null);
        Assert.Equal(
            legal, ModelFiles.SchemaTests.Validator.Accepts(TomlReader.Read(File.ReadAllText(sheet["model.toml"]), "model")));
    }

    [Theory]
    [InlineData("let={a='1 + b', b='2 * c', c='S + a'}; final='a'", "contract.let.c", "column 5", "a needs b needs c needs a")]
    [InlineData("let.a='a'; final='1'", "contract.let.a", "column 1", "a needs a")]
    [InlineData(
        "terms={x=[1, 2], y=[1, 2, 3]}; final='sum(x * y)'", "contract.final", "column 7", "x has 2 entries, but y has 3")]
    [InlineData("terms={x=[1, 2], y=[1, 2, 3]}; final='interpolate(S, x, y)'", "contract.final", "column 1",
        "x has 2 entries, but y has 3")]
    [InlineData("terms.x=[1, 2]; coupon='2 * x[0]'", "contract.coupon", "column 5", "index of x")]
    [InlineData("terms.x=[1, 2]; coupon='S * x[n - 1]'", "contract.coupon", "column 5", "index of x is 0 where n is 1")]
    [InlineData("terms.x=[1, 2]; coupon='x[n - 1]'; trigger={when='S > 120', pays='1'}", "contract.coupon", "column 1",
        "is 0 where n is 1")]
    [InlineData("terms={x=[1, 2], i=0}; final='x[i]'", "contract.final", "column 1", "index of x is 0")]
    [InlineData("coupon='t > 2028-12-15'", "contract.coupon", "column 5", "valuation_date")]
    [InlineData("terms.call=2028-12-15; coupon='t > call'", "contract.terms", "call", "valuation_date")]
    [InlineData("terms.x=[[1, 2], [3]]; final='1'", "contract.terms", "x", "row 2")]
    [InlineData("day_count='30/360'; coupon='accrual'", "contract.day_count", "30/360", "valuation_date")]
    [InlineData("final='1 + age'", "contract.final", "column 5", "life table")]
    [InlineData("final='annuity()'", "contract.final", "column 1", "[mortality]")]
    public void Price_BadSheet_IsRefusedBeforeAnyPath(string keys, string key, string place, string cause) =>
        Assert.All([key, place, cause], part => Assert.Contains(part, Refusal(keys)));

    [Theory]
    [MemberData(nameof(PastTheLimits), DisableDiscoveryEnumeration = true)]
    public void Price_SheetPastALimit_IsRefusedBeforeAnyPath(string keys, string key, string limit)
    {
        string message = Refusal(keys);

        Assert.All([key, limit], part => Assert.Contains(part, message));
    }

    [Fact]
    public void Price_IndexBelowOneOnlyInABranchNotTaken_IsNoFault() => Assert.Equal(
        5 * Discount(2), PriceOf("maturity=2; dates=2; terms.x=[5, 6]; coupon='if(n > 1, x[n - 1], 0)'", Certain).Value, 1e-5);

    private static string Many(int count, Func<int, string> item, string between = ";") =>
        string.Join(between, Enumerable.Range(0, count).Select(item));

    private static double StepsValue(double second, double each = 0) =>
        ((1 + each) * Discount(1)) + ((second + each) * Discount(2)) + ((3 + each) * Discount(3));

    private static string Refusal(string keys)
    {
        using var sheet = new TermSheet($"maturity=3; dates=3; {keys}");
        return Assert.Throws<InvalidInputException>(() =>
        {
            Model model = sheet.Load();
            Lsmc.Price(
                model.Problem, model.Options, progress: new Callback<ProgressReport>(report => Assert.Fail($"Began {report}")));
        }).Message;
    }
}
