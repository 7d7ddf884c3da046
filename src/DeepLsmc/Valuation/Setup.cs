using System.Numerics;
using DeepLsmc.Estimators;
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

    public Draw TestDraw => new(Options.Simulation.Seed, TestPurpose, 0) { Sampling = Options.Simulation.Sampling };

    public int TestBlocks => Rows.BlocksFor(Options.Simulation.TestPaths ?? PathsWithin(Controlled ? 1 << 25 : 1 << 26, 1 << 17, Controlled ? 1 << 19 : 1 << 21));

    public int OuterBlocks => Rows.BlocksFor(Options.Simulation.OuterPaths
        ?? Math.Clamp((1 << 23) / Plan.LastDate / (Plan.Grid.Steps + (4 * Plan.LastDate)) / (1 + (Plan.Assets / 4)), 256, 2048));

    public int InnerBlocks => Rows.BlocksFor(Options.Simulation.InnerPaths ?? 256);

    public Training Training => new(
        Plan,
        Options.Estimator,
        Options.Features ?? DefaultFeatures,
        new Draw(Options.Simulation.Seed, Purpose.Training, 0),
        Rows.BlocksFor(Options.Simulation.TrainingPaths ?? DefaultTrainingPaths),
        Options.Solver.Martingale);

    // With one asset and no memory in the contract, the martingale leaves little noise, and fewer paths do.
    private bool Controlled => Plan.Assets == 1 && Plan.Problem.Contract.StateNames().Count == 0;

    private FeatureMap DefaultFeatures =>
        Options.Estimator.Response != Response.TimeValue ? new StateFeatures()
        : Options.Estimator.PrefersHistory && Plan.Layout.Factors.Any(factor => factor.Role == FactorRole.Driver) ? new SignatureFeatures()
        : new MoneynessFeatures();

    // Without a decision to learn, training only fits the control variate, which needs fewer paths.
    private int DefaultTrainingPaths =>
        !Plan.CanStop(1) ? PathsWithin(1 << 23, 1 << 12, Controlled ? 1 << 16 : 1 << 17)
        : Plan.Layout.Underlyings > 1 ? PathsWithin(1 << 23, 1 << 12, 1 << 18)
        : PathsWithin(1 << 25, 1 << 12, Plan.Layout.Coordinates > 1 ? 1 << 17 : 1 << 16);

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
        TestPass.Of(Plan, policy, TestDraw, TestBlocks, run);

    /// <summary>The largest power of two, within limits, whose paths have no more than so many dates in all.</summary>
    private int PathsWithin(int pathDates, int fewest, int most) =>
        Math.Clamp(1 << BitOperations.Log2((uint)(pathDates / Plan.LastDate)), fewest, most);
}
