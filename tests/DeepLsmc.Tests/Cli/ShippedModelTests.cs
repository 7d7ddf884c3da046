using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Tests.Cli;

/// <summary>Every file in models/ runs with every command that applies to it, on few paths.</summary>
public sealed class ShippedModelTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [MemberData(nameof(CommandLineTests.ShippedModels), MemberType = typeof(CommandLineTests))]
    public void EveryCommand_ThatApplies_Runs(string name)
    {
        Problem problem = Model.Load(Make.ModelPath(name)).Problem;
        string[] model = [Make.ModelPath(name), .. Small(name, problem).SelectMany(setting => new[] { "--set", setting })];
        JsonNode Run(string verb, params string[] words) => CommandLineTests.Json([verb, .. model, .. words]);
        string[] greeks = problem.Deal is null ? [] : ["--greeks"];

        Run("train", "--out", folder["policy"]);
        JsonNode price = Run("price", ["--policy", folder["policy"], .. greeks]);
        double value = (double)price["value"];
        Assert.InRange((double)price["standard_error"], 1e-15, 0.05 * Math.Abs(value));

        File.WriteAllText(folder["rows.csv"], "id,simulation.seed\nother,2\n");
        Run("batch", folder["rows.csv"], "--out", folder["results"], "--set", "columns={}");
        Assert.StartsWith("other,", File.ReadAllLines(Path.Combine(folder["results"], "results.csv"))[1]);
        if (problem.Deal is not { } deal)
            return;

        Run("simulate", "--out", folder["paths.csv"]);
        Assert.True(File.ReadLines(folder["paths.csv"]).Count() > 512);

        double horizon = Policy.Load(folder["policy"]).Dates[1];
        JsonNode risk = Run(
            "risk", "--set", Invariant($"risk={{horizon={horizon}, level=0.9, scenarios=1024, checked_scenarios=16}}"));
        Assert.True((double)risk["expected_shortfall"] >= (double)risk["value_at_risk"]);

        if (deal.Contract is not IFeeContract)
            return;

        // Not every model has a fair fee, but a higher fee gives a lower price. The upper bound must be sharp enough to show it.
        JsonNode fee = Run("fee", "--target", Invariant($"{0.99 * value}"), "--set", "simulation.outer_paths=128");
        Assert.InRange((double)fee["value"], 1e-4, 1);
    }

    public void Dispose() => folder.Dispose();

    private static string[] Small(string name, Problem problem) =>
    [
        "simulation={training_paths=1024, test_paths=512, outer_paths=16}",
        "estimator={}",
        .. problem is StoppingProblem ? new[] { "solver.upper_bound=martingale" } : [],
        .. name switch
        {
            "variable-annuity" or "variable-annuity-gbm" or "annuity-today" => ["contract.dates_per_year=2"],
            "gmwb" or "gmwb-vasicek" => ["simulation.training_paths=4096"],
            "fractional" => ["contract.dates=20"],
            "storage" => ["contract.dates=24"],
            "reverse-convertible" => ["contract.dates=42"],
            "dice" => ["economy.periods=10"],
            "retirement" => ["household.final_age=70", "simulation.outer_paths=4"],
            _ => Array.Empty<string>(),
        },
    ];
}
