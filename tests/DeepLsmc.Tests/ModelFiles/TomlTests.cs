using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Tests.ModelFiles;

public class TomlTests
{
    [Theory]
    [InlineData("[market]\nrate = 1\n[Market]\nrate = 2", "m:3: [market] is given twice, first at m:1")]
    [InlineData("[market]\nrate = 1\n[MARKET]\nspot = 2", "m:3: [market] is given twice")]
    [InlineData("Market.rate = 1\n[market]\nrate = 2", "m:2: [market] is given twice")]
    [InlineData("market = {rate = 1}\n[Market]", "m:2: [market] is given twice")]
    [InlineData("[market]\nrate = 1\nRate = 2", "m:3: rate is given twice, first at m:2")]
    [InlineData("[market]\ndividends = []\n[[market.Dividends]]", "m:3: [market.dividends] is given twice")]
    [InlineData("[[market]]\n[Market]", "m:2: [market] is given twice")]
    [InlineData("[household.pension]\n[household]\nPension = 1", "m:3: pension is given twice")]
    [InlineData("[market]\n[market]", "given twice")]
    [InlineData("[market]\nrate = 1\nrate = 2", "given twice")]
    public void Read_NameGivenTwiceInAnyCase_IsRefused(string toml, string expected) => Assert.Contains(expected, Refusal(toml));

    [Fact]
    public void Read_SectionsThatAddToEachOther_AreJoined()
    {
        Table root = TomlReader.Read("[[a.list]]\nx = 1\n[A]\ny = 2\n[[a.List]]\nx = 3", "m");

        var section = (Table)root["a"].Value;
        Assert.Equal(2L, section["y"].Value);
        Assert.Equal(2, ((List<Node>)section["list"].Value).Count);
    }

    [Theory]
    [InlineData(0x85)]
    [InlineData(0x2028)]
    [InlineData(0x2029)]
    public void Read_UnicodeLineBreak_DoesNotEndAComment(int code)
    {
        Assert.Equal(["a", "c"], TomlReader.Read($"a = 4% # was{(char)code}b = 2\nc = 3", "m").Keys);
        Assert.Contains($"U+{code:X4}", Refusal($"a = 1{(char)code}b = 2"));
    }

    [Theory]
    [InlineData(@"data\table.csv")]
    [InlineData(@"data\new.csv")]
    [InlineData(@"data\life.csv")]
    [InlineData(@"C:\Users\me\table.csv")]
    [InlineData(@"\\server\share\a.csv")]
    [InlineData(@"data\")]
    public void Read_PathInDoubleQuotes_GetsAHintAboutBackslashes(string path)
    {
        Assert.Matches("^m:2: .*backslash", Refusal($"[mortality]\nfile = \"{path}\"\nage = 60"));
        foreach (string assignment in (string[])[$"mortality.file=\"{path}\"", $"mortality={{type=\"a\", file=\"{path}\"}}"])
            Assert.Contains("backslash", Assert.Throws<InvalidInputException>(() => Model.Parse("", "m", assignment)).Message);
    }

    [Theory]
    [InlineData(@"'data\table.csv'")]
    [InlineData(@"""data\\table.csv""")]
    [InlineData(@"data\table.csv")]
    public void Parse_PathWhoseBackslashesAreKept_NamesTheFile(string value)
    {
        Model model = Model.Load(Make.ModelPath("put"), "market={type='scenarios'}", $"market.file={value}");

        Assert.EndsWith(Path.Combine("data", "table.csv"), ((ScenarioMarket)model.Problem.Deal.Market).File);
    }

    [Fact]
    public void Read_FaultyToml_NamesNothingOfTheParsers()
    {
        string deep = Refusal($"a = {new string('[', 200)}{new string(']', 200)}");

        Assert.Contains("nested too deeply", deep);
        foreach (string message in (string[])[deep, Refusal("a = "), Refusal("a = “b”"), Refusal("[a"), Refusal("a b = 1")])
            Assert.DoesNotMatch("(?i)token|option|MaxDepth|Toml[a-z]|syntax", message);
    }

    private static string Refusal(string toml) => Assert.Throws<InvalidInputException>(() => TomlReader.Read(toml, "m")).Message;
}
