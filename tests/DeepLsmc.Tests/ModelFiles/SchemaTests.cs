extern alias validator;

using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using DeepLsmc.ModelFiles.Schema;
using DeepLsmc.Tests.Cli;
using validator::Json.Schema;

namespace DeepLsmc.Tests.ModelFiles;

public class SchemaTests
{
    internal static readonly JsonSchema Validator = Schemas.Compile(JsonNode.Parse(ModelSchema.ToJson()));

    [Fact]
    public void Schema_Out_ReplacesOnlyASchema()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["old.json"], ModelSchema.ToJson().ReplaceLineEndings("\r\n"), System.Text.Encoding.Unicode);
        File.WriteAllText(folder["mine.json"], "{}");

        Assert.Equal(0, CommandLineTests.Run(["schema", "--out", folder["old.json"]]).Item1);
        Assert.Equal(2, CommandLineTests.Run(["schema", "--out", folder["mine.json"]]).Item1);
        Assert.Equal("{\n"u8, File.ReadAllBytes(folder["old.json"]).AsSpan(0, 2));
        Assert.Equal("{}", File.ReadAllText(folder["mine.json"]));
    }

    [Fact]
    public void Schema_Command_PrintsValidDraft7InAscii()
    {
        (int code, string output, _) = CommandLineTests.Run(["schema"]);

        Assert.Equal(0, code);
        Assert.Equal(ModelSchema.ToJson(), output);
        Assert.True(output.All(char.IsAscii));
        Assert.True(MetaSchemas.Draft7.Evaluate(JsonElement.Parse(output)).IsValid);
    }

    [Fact]
    public void Sections_AreThoseOfAModel()
    {
        JsonObject sections = JsonNode.Parse(ModelSchema.ToJson())["properties"].AsObject();

        string[] expected = [.. Model.Sections, Origin.DateKey, ColumnMap.Section];
        Assert.Equal(expected.Order(), sections.Select(section => section.Key).Order());
    }

    [Theory]
    [MemberData(nameof(CommandLineTests.ShippedModels), MemberType = typeof(CommandLineTests))]
    public void ShippedModel_IsValid(string name) => Assert.True(Validates(name));

    [Theory]
    [InlineData("put", "market.rate=\"4%\"", "market.spot=\"$1,000.5\"", "contract.dates=\"50\"")]
    [InlineData("put", "market.rate={times=[1, 2], zero_rates=[0.01, \"2%\"], shift=0.001}")]
    [InlineData("put", "market.volatility={times=[1], implied=[0.2]}", "market.dividend_yield={times=[1], zero_rates=[0]}")]
    [InlineData("put", "market.dividends=[{time=0.5, amount=0}]", "market.jumps={intensity=1, mean=0, volatility=0.1}")]
    [InlineData("put", "valuation_date=2027-01-01", "contract.maturity=2028-01-01", "contract.dates=[0.25, 2027-07-01]")]
    [InlineData("put", "valuation_date=\"1 Jan 2027\"", "contract.maturity=\"15.03.2028\"", "contract.dates=2027-07-01")]
    [InlineData("put", "estimator={knots=8, features=\"signature\", signature_level=2}", "solver.martingale=\"false\"")]
    [InlineData("put", "estimator={type=\"bernstein\", shape=\"convex\"}")]
    [InlineData("put", "estimator={type=\"bernstein\", shape=[\"convex\", \"decreasing\"]}")]
    [InlineData("max-call", "market.assets=2", "market.spot=[90, 100]", "market.correlation=[[1, 0.5], [0.5, 1]]")]
    [InlineData("retirement", "household.pension=none", "household.house=optimal", "household.annuities=true")]
    [InlineData("retirement", "household.pension={preset=\"australia-2015\", maximum={single=20000}}")]
    [InlineData("retirement", "household.minimum_drawdown=false", "household.annuities={loading=0.1}")]
    [InlineData("glwb", "mortality.multiplier=[1, '90%']", "mortality.second={age=60, multiplier=2}")]
    [InlineData("glwb", "mortality.second={type='gompertz', initial_force=0.01, growth=0.1}")]
    [InlineData("dice", "estimator={degree=2}", "economy.output_shock={loss=0.1}")]
    public void Form_ThatAModelTakes_IsValid(string name, params string[] changes)
    {
        Model.Load(Make.ModelPath(name), changes);

        Assert.True(Validates(name, changes));
    }

    [Theory]
    [InlineData("put", "markets.rate=0")]
    [InlineData("put", "market.type=gmb")]
    [InlineData("put", "market.hurst=0.1")]
    [InlineData("put", "market.valuation_date=2027-01-01")]
    [InlineData("put", "market.volatility=20")]
    [InlineData("put", "market.volatility=[0.2, 20]")]
    [InlineData("put", "market.rate=high")]
    [InlineData("put", "market.rate=2027-01-01")]
    [InlineData("put", "market.rate={times=[1]}")]
    [InlineData("put", "market.rate={file=\"curve.csv\", times=[1]}")]
    [InlineData("put", "market.rate={times=[1], zero_rates=[4]}")]
    [InlineData("put", "market.correlation=[[1, 2], [2, 1]]")]
    [InlineData("put", "market.dividends=[{amount=1}]")]
    [InlineData("put", "market.jumps=true")]
    [InlineData("put", "market={type=\"gbm\", spot=1, volatility=0.2}")]
    [InlineData("put", "market={type=\"lognormal-returns\", mean_log_return=0, volatility=0.2, rate=0}")]
    [InlineData("put", "contract={right=\"put\", strike=1, maturity=1}")]
    [InlineData("put", "contract.right=straddle")]
    [InlineData("put", "contract.strike=[40]")]
    [InlineData("put", "contract.dates=2.5")]
    [InlineData("put", "contract.dates=[]")]
    [InlineData("put", "estimator={degree=2}")]
    [InlineData("put", "estimator.signature_level=7")]
    [InlineData("put", "solver.martingale=1")]
    [InlineData("put", "solver.randomisation=0.5")]
    [InlineData("put", "simulation.test_paths=0")]
    [InlineData("put", "economy.type=dice-2016r")]
    [InlineData("put", "valuation_date=soon")]
    [InlineData("retirement", "household.pension=australia-1999")]
    [InlineData("retirement", "household.pension={maximum={singel=1}}")]
    [InlineData("retirement", "household.house=best")]
    [InlineData("retirement", "market={type=\"gbm\", spot=1, rate=0, volatility=0.2}")]
    [InlineData("glwb", "mortality.multiplier=[]")]
    [InlineData("glwb", "mortality.second.growth=0.1")]
    [InlineData("glwb", "mortality.second.age=200")]
    [InlineData("glwb", "mortality.second.second.age=20")]
    [InlineData("dice", "estimator={knots=8}")]
    public void Fault_ThatAModelRefuses_IsInvalid(string name, string change)
    {
        Assert.Throws<InvalidInputException>(() => Model.Load(Make.ModelPath(name), change));

        Assert.False(Validates(name, change));
    }

    [Theory]
    [InlineData("market = {type = 'gbm', spot = 1, rate = 0, volatility = 0.2}", true)]
    [InlineData("contract = {type = 'vanilla', right = 'put', strike = 1, maturity = 1}", false)]
    [InlineData("", false)]
    public void OneSection_IsValidIfItIsAMarket(string toml, bool valid) =>
        Assert.Equal(valid, Validator.Accepts(TomlReader.Read(toml, "model")));

    [Fact]
    public void EveryKey_HasADescriptionInTheWordsOfAModelFile()
    {
        JsonNode root = JsonNode.Parse(ModelSchema.ToJson());
        (string Key, JsonNode Schema)[] keys =
            [.. Schemas.KeysIn(root), .. root["definitions"].AsObject().SelectMany(part => Schemas.KeysIn(part.Value))];

        Assert.InRange(keys.Length, 250, int.MaxValue);
        Assert.All(keys, key =>
        {
            string description = (string)key.Schema["description"];
            Assert.DoesNotMatch(@"^($|Range:|A time is|A count is|Or a table)|Or a table:$", description);
            Assert.DoesNotMatch(@"\b[Nn]ull\b|</|/>|DeepLsmc\.|\b(?!Leaky)[A-Z][a-z]{2,}[A-Z][a-z]", description);
        });
    }

    [Theory]
    [InlineData("market.gbm", "rate", "r, the risk-free rate. Range: between -1 and 1. Or a table: The risk-free rates by term.")]
    [InlineData("estimator.spline", "correction", "How transform is undone. When left out, \"heteroskedastic\".")]
    [InlineData("household.retirement", "annuities", "Life annuities to buy in any year; false for none.")]
    public void Description_NamesKeysAndChoices(string type, string key, string expected)
    {
        JsonNode keys = JsonNode.Parse(ModelSchema.ToJson())["definitions"][type]["properties"];

        Assert.Equal(expected, (string)keys[key]["description"]);
    }

    [Theory]
    [InlineData("shares = {a = 0.5, b = '4%'}\nparts.first = {size = 3}", true)]
    [InlineData("shares = {a = 2}", false)]
    [InlineData("parts.first = {}", false)]
    [InlineData("parts.first = {size = 10}", false)]
    [InlineData("parts.first = {size = 3, colour = 1}", false)]
    public void Table_WhoseKeysTheUserNames_ChecksItsValues(string toml, bool valid)
    {
        JsonSchema schema = Schemas.Compile(new TableSchema(new Descriptions([])).Of(typeof(Named)));

        Assert.Equal(valid, schema.Accepts(TomlReader.Read(toml, "model")));
    }

    private static bool Validates(string name, params string[] changes)
    {
        Table root = TomlReader.Read(File.ReadAllText(Make.ModelPath(name)), name);
        Overrides.Apply(root, changes.Select(Model.FromFlag));
        return Validator.Accepts(root);
    }

    public sealed record Named
    {
        public IReadOnlyDictionary<string, double> Shares
        {
            get;
            init => field = value.ToDictionary(entry => entry.Key, entry => Require.Decimal(entry.Value, 0, 1));
        }

        public IReadOnlyDictionary<string, Part> Parts { get; init; }
    }

    public sealed record Part
    {
        public required int Size { get; init => field = Require.Count(value, 1, 9); }
    }
}
