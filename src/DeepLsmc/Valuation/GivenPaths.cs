using System.Globalization;
using DeepLsmc.Files;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;

namespace DeepLsmc.Valuation;

/// <summary>Keeps the test of a policy on a scenario file honest: each path counts once, and none was trained on.</summary>
internal static class GivenPaths
{
    /// <summary>The draw itself, unless the market is a file.</summary>
    public static Draw TestDraw(Draw draw, Market market, Policy policy)
    {
        if (market is not ScenarioMarket { FixedPaths: (_, int test) } file)
            return draw;
        draw = draw with { DistinctPaths = test < Rows.Width ? test : null };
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
