using DeepLsmc.Estimators;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// Regression Monte Carlo: train a policy, price it, or solve for a fee or a term. Each call checks its input before any long
/// work and throws <see cref="InvalidInputException"/> for what the caller can mend. Progress may come from any thread.
/// </summary>
public static partial class Lsmc
{
    /// <summary>Learns the decisions, date by date from the last.</summary>
    public static Policy Train(
        Problem problem, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, progress, cancellation);
        return Reviewed(problem, options, Setup.Of(problem, options).Train(run), run);
    }

    /// <summary>
    /// Trains, and saves the policy in a folder. Each finished date is kept there, so after any interruption the same call
    /// resumes, and ends with the same policy. A policy that is already there stays whole until the new one is.
    /// </summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, holds something else, or is in use by another run.</exception>
    public static Policy TrainAndSave(
        Problem problem, string folder, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Check(problem, options);
        using var place = new PolicyFolder(folder);
        Run run = Start(options, progress, cancellation);
        Policy policy = Reviewed(problem, options, place.Train(Setup.Of(problem, options), run), run);
        place.Save(policy);
        place.Finish();
        return policy;
    }

    /// <summary>
    /// Values a policy on independent paths, and bounds the best policy's value from above. Without a policy, it trains
    /// one first. A policy from another model is allowed if the dates and the state fit; a notice lists what differs.
    /// </summary>
    public static PriceResult Price(
        Problem problem, LsmcOptions? options = null, Policy? policy = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, progress, cancellation);
        Setup setup = Setup.Of(problem, options);
        if (policy is not null && options.Device != Device.Cpu)
            throw new InvalidInputException("device", "serves only to train, and the policy is trained already. Remove it.");
        return Slips.Question(Pricing.Of(setup, policy ?? setup.Train(run), run));
    }

    /// <summary>
    /// Trains and saves a policy as <see cref="TrainAndSave"/> does, and then values it as <see cref="Price"/> does. After any
    /// interruption the same call resumes, and ends with the same result.
    /// </summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, holds something else, or is in use.</exception>
    public static PriceResult PriceAndSave(
        Problem problem, string folder, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, progress, cancellation);
        Setup setup = Setup.Of(problem, options);
        setup.CheckTraining(run);
        using var place = new PolicyFolder(folder);
        Policy policy = place.TrainAndKeep(setup, run);
        place.Save(policy);
        PriceResult result = Slips.Question(Pricing.Of(setup, policy, run));
        place.Finish();
        return result with { PolicyFolder = folder };
    }

    /// <summary>Writes paths of the problem's market on its dates as a scenario file, and returns their number.</summary>
    /// <param name="problem">A contract in a market.</param>
    /// <param name="file">Parquet if it ends in .parquet, and CSV otherwise. Only an earlier simulation is replaced.</param>
    /// <param name="options">The test paths are written; by default 16,384.</param>
    /// <param name="progress">Counts blocks.</param>
    /// <param name="cancellation">Ends the run, and leaves no file.</param>
    public static int Simulate(
        Problem problem, string file, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        SimulationOptions simulation = options.Simulation;
        if (problem.Deal?.Market is not { FixedPaths: null } market)
            throw new InvalidInputException("Only a contract in a simulated market has paths to write.");
        if (Path.GetExtension(file).ToLowerInvariant() is not (".csv" or ".parquet"))
            throw new InvalidInputException($"{file} must end in .csv or .parquet.");
        if (simulation.Sampling != PathSampling.PseudoRandom)
            throw new InvalidInputException("simulation.sampling", "must be pseudo-random: the paths of a scenario file count as independent.");
        IReadOnlyList<double> dates = Setup.Of(problem, options).Dates;
        int blocks = Rows.BlocksFor(simulation.TestPaths ?? (1 << 14));
        Action report = Start(options, progress, cancellation).Begin("Simulating", blocks);
        new ScenarioWriter(market, market.GridOn(dates, simulation.StepsPerDate)).Write(file, Enumerable.Range(0, blocks).Select(block =>
        {
            cancellation.ThrowIfCancellationRequested();
            report();
            return new Draw(simulation.Seed, Purpose.Test, block);
        }));
        return blocks * Rows.Width;
    }

    /// <summary>Refuses what pricing would refuse before its long work.</summary>
    internal static void Check(Problem problem, LsmcOptions options, bool checksMemory = true) =>
        Setup.Of(problem, options).CheckTraining(DryRun(options, checksMemory));

    private static Run DryRun(LsmcOptions options, bool checksMemory)
    {
        Run run = Start(options, null, default);
        run.ChecksMemory = checksMemory;
        return run;
    }

    /// <summary>A policy that no price will follow carries the notices itself.</summary>
    private static Policy Reviewed(Problem problem, LsmcOptions options, Policy policy, Run run)
    {
        policy.Notices = [.. Slips.In(problem), .. ControlNotices.OfTraining(problem, options, policy, run)];
        return policy;
    }

    internal static Run Start(LsmcOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        new(new Workers(options.Threads, cancellation), progress)
        {
            Device = options.Device,
            MaxHours = options.Solver.MaxHours ?? SolverOptions.DefaultMaxHours,
            StopsOnDivergence = true,
        };
}
