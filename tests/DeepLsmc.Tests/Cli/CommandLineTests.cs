using System.Diagnostics;
using System.Text.Json.Nodes;
using DeepLsmc.Cli;

namespace DeepLsmc.Tests.Cli;

public class CommandLineTests
{
    private static readonly string[] Small =
        [Make.ModelPath("variable-annuity-gbm"), "--set", "simulation={training_paths=4096, test_paths=4096}", "--set", "contract.dates_per_year=2"];

    public static TheoryData<string> ShippedModels =>
        [.. Directory.GetFiles(Path.GetDirectoryName(Make.ModelPath("any")), "*.toml").Select(Path.GetFileNameWithoutExtension)];

    [Theory]
    [InlineData("new")]
    [InlineData("schema")]
    [InlineData("price")]
    [InlineData("train")]
    [InlineData("fee")]
    [InlineData("simulate")]
    [InlineData("risk")]
    [InlineData("fit")]
    [InlineData("calibrate")]
    [InlineData("batch")]
    public void Help_OfEachCommand_HasAnExampleWithinEightyColumns(string command)
    {
        string help = Run([command, "--help"]).Output;

        Assert.Contains($"    deeplsmc {command} ", help);
        Assert.All(help.Split('\n'), line => Assert.True(line.Length <= 80, line));
    }

    [Fact]
    public void Price_Json_HoldsTheDocumentedFields()
    {
        JsonObject result = Json(["solve", .. Small]).AsObject();

        Assert.Equal(
            [
                "value", "standard_error", "lower_bound", "lower_bound_standard_error",
                "upper_bound", "upper_bound_standard_error", "discretisation_error", "dates", "steps",
                "value_without_surrender", "value_without_surrender_standard_error", "series",
                "fund", "guarantee_cost", "guarantee_cost_standard_error", "fee_income", "fee_income_standard_error",
                "charge_income", "charge_income_standard_error", "net_cost", "net_cost_standard_error", "cash_flow_paths",
                "training_paths", "test_paths", "seed",
                "seconds", "stage_seconds", "notices",
            ],
            result.Select(field => field.Key));
        Assert.Equal(10, result["series"]["surrender_rate"]["mean"].AsArray().Count);
    }

    [Fact]
    public void Train_ThenPriceWithThePolicy_EqualsPricingAtOnce()
    {
        using var folder = new TemporaryFolder();

        Assert.Equal(20, (int)Json(["train", .. Small, "--out", folder["p"]])["dates"]);

        Assert.Equal((double)Json(["price", .. Small])["value"], (double)Json(["price", .. Small, "--policy", folder["p"], "--threads", "1"])["value"]);
    }

    [Fact]
    public void Fee_AsText_ShowsBothBoundsWithinEightyColumns()
    {
        (int code, string output, _) = Run(["fee", .. Small]);

        Assert.Equal(0, code);
        Assert.Matches(@"^Fair fee +1\.9\d+% ± 0\.\d+% a year\s+Upper bound +\d\.\d+%", output);
        Assert.All(output.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
    }

    [Theory]
    [InlineData("price nowhere.toml", "'nowhere.toml' does not exist")]
    [InlineData("prize MODEL", "prize")]
    [InlineData("price MODEL --jsno", "--jsno")]
    [InlineData("price MODEL --threads 0", "--threads must be between 1 and")]
    [InlineData("price MODEL --threads two", "--threads")]
    [InlineData("price MODEL --device cuda --set estimator.type=network", "--device is cuda, but no CUDA device")]
    [InlineData("price MODEL --device cuda", "only a network")]
    [InlineData("new annuity", "variable-annuity")]
    [InlineData("price MODEL --policy nowhere", "nowhere holds no policy")]
    [InlineData("train MODEL --out MODEL", "Cannot write to")]
    [InlineData("price MODEL --set simulation.training_paths=2000000000", "GB of memory")]
    [InlineData("fee MODEL --set simulation.training_paths=2000000000", "Use at most")]
    [InlineData("price MODEL --set contract.maturity=100 --set contract.dates_per_year=365", "--set contract.dates_per_year=365: contract.dates_per_year gives 36500 dates")]
    [InlineData("fee MODEL --set contract.guarantee=300", "No fair fee exists")]
    public void Run_InputThatCanBeMended_ExitsWithTwoAndSaysHow(string words, string expected)
    {
        (int code, string output, string error) = Run([.. words.Split(' ').Select(word => word == "MODEL" ? Small[0] : word)]);

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(expected, error);
        Assert.DoesNotContain("   at ", error);
    }

    [Theory]
    [InlineData("DOTNET_EnableAVX512")]
    [InlineData("DOTNET_EnableHWIntrinsic")]
    public void Price_WithNarrowerOrNoVectorInstructions_Agrees(string feature)
    {
        string[] words =
        [
            "price", Make.ModelPath("variable-annuity"), "--set", "simulation={training_paths=4096, test_paths=2048}",
            "--set", "contract.maturity=2", "--set", "estimator.type=spline",
        ];
        var start = new ProcessStartInfo("dotnet", [typeof(CommandLine).Assembly.Location, .. words, "--json"]) { RedirectStandardOutput = true };
        start.Environment[feature] = "0";

        using Process process = Process.Start(start);
        JsonNode portable = JsonNode.Parse(process.StandardOutput.ReadToEnd()), native = Json(words);

        Assert.Equal((double)native["value"], (double)portable["value"], 0.1 * (double)native["standard_error"]);
    }

    internal static JsonNode Json(params string[] words)
    {
        (int code, string output, string error) = Run([.. words, "--json"]);
        Assert.True(code == 0, error);
        return JsonNode.Parse(output);
    }

    internal static (int Code, string Output, string Error) Run(string[] words)
    {
        using StringWriter output = new(), error = new();
        int code = new CommandLine(output, error, terminal: false, CancellationToken.None).Run(words);
        return (code, output.ToString(), error.ToString());
    }
}
