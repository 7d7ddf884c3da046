using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Measures what the market's steps leave in a price, and chooses finer ones.</summary>
internal static class StepError
{
    // A probe that raises an alarm within its own noise is repeated on more paths, up to a multiple of the value's.
    private const double Significant = 3;
    private const double MorePaths = 4;
    private const double MostPaths = 2;

    // A refined test pass may take this many times the work of the training and the first pass. With both probes, that is 4.
    private const double RefinedWork = 2.2;
    private const double TrainingPathInTestPaths = 2;
    private const double FewestPaths = 1.0 / 16;
    private const double Margin = 0.6;

    /// <summary>Null if the market's scheme is exact.</summary>
    public static GridError? Measure(Setup setup, Policy policy, Estimate value, Tolerance tolerance, Run run)
    {
        if (StepProbe.For(setup) is not { } probe)
            return null;
        Resolution resolution = probe.Resolution;
        while (true)
        {
            Estimate bias = probe.Bias(value, setup.With(resolution).Value(policy, run).Best.Estimate);
            bool doubtful = bias.Value > tolerance.For(value.StandardError) && bias.Value < Significant * bias.StandardError;
            resolution = resolution with { PathShare = MorePaths * resolution.PathShare };

            // Two grids may agree by chance, so the size is never put far below the probe's noise.
            if (!doubtful || resolution.PathShare > MostPaths * setup.Resolution.PathShare)
                return Describe(setup, Math.Max(bias.Value, bias.StandardError / 2));
        }
    }

    /// <summary>
    /// The coarsest steps whose bias should be within the tolerance, or else the finest that the work allows. While the bias
    /// outweighs the noise, default paths give way to steps. Null if the steps are the user's, or need no change.
    /// </summary>
    public static Resolution? Refine(Setup setup, Policy policy, Estimate value, GridError? error, Tolerance tolerance)
    {
        SimulationOptions given = setup.Options.Simulation;
        if (error is null || error.Size <= tolerance.For(value.StandardError) || given.StepsPerDate is not null)
            return null;
        double paths = setup.TestPaths + (TrainingPathInTestPaths * policy.Provenance.TrainingPaths);
        double affordable = RefinedWork * setup.WorkPerPath * paths / setup.TestPaths;
        Resolution? chosen = null;
        for (double scale = 2; setup.WithStepsScaled(scale) is { } finer; scale = Math.Ceiling(1.3 * scale))
        {
            double share = Math.Min(1, affordable / finer.WorkPerPath);
            if (share < (given.TestPaths is null ? FewestPaths : 1))
                break;
            chosen = finer.Resolution with { PathShare = share };
            double bias = error.Size * setup.Stepping!.Value.RelativeBias(finer.Stepping!.Value);
            if (bias <= Margin * tolerance.For(value.StandardError / Math.Sqrt(share)))
                break;
        }

        return chosen;
    }

    private static GridError Describe(Setup setup, double size)
    {
        int steps = setup.Stepping!.Value.Steps;
        double perDate = (double)steps / (setup.Dates.Count - 1);
        return new GridError(
            size,
            steps == 1 ? "the market's single step" : Invariant($"the market's {steps:N0} steps"),
            Invariant($"Set simulation.steps_per_date well above {Math.Ceiling(perDate):N0}."));
    }
}
