using System.Globalization;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>Keeps the test of a policy on a scenario file honest: each path counts once, and none was trained on.</summary>
internal static class GivenPaths
{
    /// <summary>
    /// The paths of the problem's file, after refusing options that they cannot meet; null if its paths are drawn.
    /// </summary>
    public static (int Training, int Test)? Checked(Problem problem, LsmcOptions options, Effort effort)
    {
        if (problem.Deal?.Market.FixedPaths is not var (training, test))
            return null;
        SimulationOptions simulation = options.Simulation;
        Setup.RefuseGiven(
            "markets that are simulated",
            ("simulation.sampling", simulation.Sampling != PathSampling.PseudoRandom),
            ("simulation.steps_per_date", simulation.StepsPerDate is not null),
            ("solver.upper_bound", options.Solver.UpperBound == UpperBoundMethod.Nested));
        bool tooMany = simulation.TrainingPaths > Rows.BlocksFor(training) * Rows.Width || simulation.TestPaths > test;
        return effort == Effort.Pilot || !tooMany ? (training, test) : throw new InvalidInputException(
            simulation.TestPaths > test ? "simulation.test_paths" : "simulation.training_paths",
            $"is more than the file holds: {training} training and {test} test paths. Remove it, or change market.test_share.");
    }

    /// <summary>The draw itself, unless the market is a file.</summary>
    public static Draw TestDraw(Draw draw, Market? market, Policy policy)
    {
        if (market is not ScenarioMarket { FixedPaths: (_, int test) } file)
            return draw;
        draw = draw with { DistinctPaths = test };
        IReadOnlyDictionary<string, string> trained = policy.Provenance.Model;
        if (!double.TryParse(trained.GetValueOrDefault("market.test_share"), CultureInfo.InvariantCulture, out double share))
            return draw;
        if (test > ScenarioSplit.Of(file.Set.Paths.Length, share).Test
            && trained.GetValueOrDefault("market.file", "").Contains(FileChecksum.Of(file.File)[..16], StringComparison.Ordinal))
        {
            throw new InvalidInputException(
                "market.test_share",
                $"would test the policy on paths that trained it. "
                + $"Set it to {trained["market.test_share"]}, or train a new policy.");
        }

        // Another shuffle would deal the policy's training paths out as test paths.
        return draw with { ShuffleSeed = policy.Provenance.Seed };
    }
}
