using System.Text.Json.Nodes;
using DeepLsmc.Tests.Cli;

namespace DeepLsmc.Tests.Policies;

/// <summary>Each fixture is a model, the policy that a release saved for it, and its price then. Never write one again.</summary>
public class FormatTests
{
    private static readonly string Root = Repository.At("tests/DeepLsmc.Tests/Fixtures");

    public static TheoryData<string> Fixtures =>
        [.. Directory.GetFiles(Root, "model.toml", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(Root, Path.GetDirectoryName(file)))];

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void Price_PolicyOfAReleasedFormat_GivesWhatItGave(string fixture)
    {
        string folder = Path.Combine(Root, fixture);
        JsonNode then = JsonNode.Parse(File.ReadAllText($"{folder}/result.json"));

        JsonNode now = CommandLineTests.Json("price", $"{folder}/model.toml", "--policy", $"{folder}/policy");

        // Other vector instructions round differently, which can flip a close decision.
        double error = (double)then["standard_error"];
        Assert.Equal((double)then["value"], (double)now["value"], 0.2 * error);
        Assert.Equal(error, (double)now["standard_error"], 0.05 * error);
        Assert.Empty(then.AsObject().Select(field => field.Key).Except(now.AsObject().Select(field => field.Key)));
        Assert.DoesNotContain("another model", now["notices"].ToString());
    }

    [Fact]
    public void Price_ShippedCheckpoint_FitsItsModel()
    {
        string folder = Repository.At("checkpoints/annuity-small");

        JsonNode result = CommandLineTests.Json("price", $"{folder}/model.toml", "--policy", folder, "--set", "simulation.test_paths=8192");

        Assert.InRange((double)result["upper_bound"] - (double)result["value"], 0, 0.5);
        Assert.True((double)result["value"] > (double)result["value_without_surrender"] + 0.2);
        Assert.Empty(result["notices"].AsArray());
    }
}
