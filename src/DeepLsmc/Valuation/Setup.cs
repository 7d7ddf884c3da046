using System.Numerics;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>A problem and its options with every default filled in. Creating one checks the problem.</summary>
internal sealed record Setup(PathPlan Plan, LsmcOptions Options)
{
    public static Setup Of(StoppingProblem problem, LsmcOptions options) => new(problem.Plan(options.Simulation.StepsPerDate), options);

    /// <summary>The family of the test paths. The fee search's first guess uses one that is never reported.</summary>
    public Purpose TestPurpose { get; init; } = Purpose.Test;

    public int TestBlocks => Rows.BlocksFor(Options.Simulation.TestPaths ?? PathsWithin(1 << 24, 1 << 17, 1 << 20));

    public Training Training => new(
        Plan,
        Options.Estimator,
        Options.Features ?? (Options.Estimator.PrefersHistory && Plan.Layout.Factors.Any(factor => factor.Role == FactorRole.Driver)
            ? new SignatureFeatures()
            : new MoneynessFeatures()),
        new Draw(Options.Simulation.Seed, Purpose.Training, 0),
        Rows.BlocksFor(Options.Simulation.TrainingPaths ?? DefaultTrainingPaths),
        Options.Solver.Martingale);

    // Without a decision to learn, training only fits the control variate, which needs fewer paths.
    private int DefaultTrainingPaths => Plan.CanStop(1) ? PathsWithin(1 << 25, 1 << 12, 1 << 17) : PathsWithin(1 << 23, 1 << 12, 1 << 16);

    /// <summary>Refuses now what <see cref="Train"/> would refuse later.</summary>
    public void CheckTraining(Run run)
    {
        MemoryBudget.Check(Training, Options.Threads);
        Training.StartFitter(run)?.Dispose();
    }

    public Policy Train(Run run)
    {
        MemoryBudget.Reserve(Training, Options.Threads);
        return StoppingSolver.Train(Training, run);
    }

    public TestPass Test(Policy policy, Run run) =>
        TestPass.Of(Plan, policy, new Draw(Options.Simulation.Seed, TestPurpose, 0), TestBlocks, run);

    /// <summary>The largest power of two, within limits, whose paths have no more than so many dates in all.</summary>
    private int PathsWithin(int pathDates, int fewest, int most) =>
        Math.Clamp(1 << BitOperations.Log2((uint)(pathDates / Plan.LastDate)), fewest, most);
}
