using DeepLsmc.Numerics;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>How many of a file's paths train, and how many test. A saved policy relies on this staying as it is.</summary>
internal static class ScenarioSplit
{
    // On each side. A standard error needs two.
    private const int FewestPaths = 2;

    // A whole block is tested only if it leaves so many to train on.
    private const int FewestBesideABlock = 64;

    /// <summary>The test paths are whole blocks, or else part of one. At a share of 1, both sides are all the paths.</summary>
    public static (int Training, int Test) Of(int count, double testShare)
    {
        if (count < 2 * FewestPaths)
            throw new InvalidInputException("market.file", $"holds {count} path(s), but at least {2 * FewestPaths} are needed.");
        if (testShare == 1)
            return (count, count);
        int mostBlocks = (count - FewestBesideABlock) / Rows.Width;
        int test = mostBlocks > 0
            ? Rows.Width * Math.Clamp((int)Math.Round(testShare * count / Rows.Width), 1, mostBlocks)
            : Math.Clamp((int)Math.Round(testShare * count), FewestPaths, Math.Min(Rows.Width, count - FewestPaths));
        return (count - test, test);
    }
}
