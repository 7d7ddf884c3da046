using System.Numerics;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>What a valuation is for, and so how much of it is worth computing.</summary>
internal enum Effort
{
    /// <summary>A first guess, on paths that are never reported: the value alone.</summary>
    Pilot,

    /// <summary>One of many in a search: both bounds.</summary>
    Trial,

    /// <summary>Everything.</summary>
    Final,
}

/// <summary>A problem and its options with every default filled in. Creating one checks the problem.</summary>
internal abstract class Setup(Problem problem, LsmcOptions options, Effort effort, Resolution resolution)
{
    /// <summary>Solving for many knots takes one thread, and would be most of a pilot's time.</summary>
    public const int PilotKnots = 16;

    // Fewer blocks would give no usable standard error.
    private const int FewestBlocks = 8;

    // Deciding and recording on a date costs about as much as this many steps of a market.
    private const int DateInSteps = 2;

    public Problem Problem => problem;

    public LsmcOptions Options => options;

    public Resolution Resolution => resolution;

    public abstract IReadOnlyList<double> Dates { get; }

    public abstract int TrainingPaths { get; }

    public int TestPaths => Math.Min(TestBlocks * Rows.Width, Given?.Test ?? int.MaxValue);

    /// <summary>Null if the market's scheme is exact.</summary>
    public abstract Stepping? Stepping { get; }

    /// <summary>In steps of the market. Results must not depend on a clock, so budgets are counted in this.</summary>
    public double WorkPerPath => (Stepping?.Steps ?? 0) + (DateInSteps * (Dates.Count - 1));

    protected Estimator Estimator { get; } =
        (options.Estimator ?? problem.DefaultEstimator()) is var chosen && (options.Device == Device.Cpu || chosen is NeuralEstimator)
            ? chosen
            : throw new InvalidInputException("device", "is cuda, but only a network trains on it. Use cpu, or estimator.type = \"network\".");

    protected Effort Effort => effort;

    protected Draw TrainingDraw => new(options.Simulation.Seed, Purpose.Training, 0);

    protected int TestBlocks => (int)Math.Clamp(
        resolution.PathShare * AllTestBlocks, Math.Min(AllTestBlocks, FewestBlocks), int.MaxValue / Rows.Width);

    protected abstract int DefaultTestPaths { get; }

    /// <summary>How many paths there are, if a file gives them.</summary>
    protected (int Training, int Test)? Given { get; } = GivenPaths.Checked(problem, options, effort);

    protected string NoBound => problem.Deal?.Market.PathMeasure() == Measure.RealWorld
        ? "There is no upper bound: it needs martingales, and under a drift the discounted prices are none."
        : problem.Deal?.Market is ScenarioMarket { TestShare: 1 }
            ? "The value is a plain mean over all the paths: market.test_share = 1 leaves none to fit a control variate on."
        : "There is no upper bound and no control variate: they need martingales. "
            + "If the discounted prices are, declare market.martingale = true.";

    private int AllTestBlocks => Rows.BlocksFor(options.Simulation.TestPaths ?? Given?.Test ?? DefaultTestPaths);

    private Purpose TestPurpose => effort == Effort.Pilot ? Purpose.Pilot : resolution.Probe ? Purpose.Probe : Purpose.Test;

    public static Setup Of(Problem problem, LsmcOptions options, Effort effort = Effort.Final, Resolution? resolution = null) =>
        Restatement.ForTraining(problem, options) is StoppingProblem stopping
            ? new StoppingSetup(stopping, options, effort, resolution ?? Resolution.AsGiven)
            : new ControlSetup((ControlProblem)problem, options, effort, resolution ?? Resolution.AsGiven);

    public Setup With(Resolution other) => Of(problem, options, effort, other);

    /// <summary>The same for a policy's solver, and on its dates where the problem leaves them open.</summary>
    public Setup For(Policy policy) =>
        Restatement.ForPolicy(problem, options, policy) is var (restated, settings) ? Of(restated, settings, effort, resolution)
        : problem is StoppingProblem stopping && policy.DatesFor(stopping) is { } dates ? With(resolution with { Dates = dates })
        : this;

    /// <summary>Null if the market's scheme cannot take so few steps, or they pass the limit.</summary>
    public Setup? WithStepsScaled(double scale)
    {
        try
        {
            return With(resolution with { StepScale = scale * resolution.StepScale });
        }
        catch (InvalidInputException refusal) when (refusal.Key == "simulation.steps_per_date")
        {
            return null;
        }
    }

    /// <summary>Refuses now what <see cref="Train"/> would refuse later.</summary>
    public void CheckTraining(Run run)
    {
        if (run.ChecksMemory)
            MemoryBudget.Check(Rows.BlocksFor(TrainingPaths), Dates.Count - 1, Bytes);
        StartFitter(run)?.Dispose();
    }

    public abstract Policy Train(Run run);

    /// <summary>The policy's value on the test paths, and no more.</summary>
    public abstract PolicyValue Value(Policy policy, Run run);

    /// <summary>Values a policy on the test paths, and says what a reader should know.</summary>
    public PriceResult Price(Policy policy, Run run)
    {
        PriceResult result = Appraise(policy, run);
        List<string> notices = [.. result.Notices];
        if (effort == Effort.Final && string.Join("; ", policy.Provenance.Differences(problem)) is { Length: > 0 } differences)
            notices.Insert(0, $"The policy was trained on another model: {differences}. The bounds still hold, but may lie further apart.");
        if (result.UpperBound is { } upper && result.LowerBound is { } lower && Wider(lower, upper, 0.02))
            notices.Add($"The bounds are more than 2% apart. {GapRemedy}");
        notices.AddRange(TailNotices());
        return result with { Notices = notices, Seconds = run.Seconds, StageSeconds = run.StageSeconds };
    }

    /// <summary>For one of a policy's prices at nearby fees. Those after the first may keep its decisions.</summary>
    public virtual Setup Sharing(SharedStops stops) => this;

    protected abstract string GapRemedy { get; }

    protected abstract PriceResult Appraise(Policy policy, Run run);

    /// <summary>Null if training fits no function.</summary>
    protected abstract IFitter? StartFitter(Run run);

    /// <summary>About how much memory a training on so many blocks takes.</summary>
    protected abstract double Bytes(int blocks);

    protected void ReserveMemory() => MemoryBudget.Reserve(Rows.BlocksFor(TrainingPaths), Dates.Count - 1, Bytes);

    /// <summary>The random numbers of the first block on which a policy is tested.</summary>
    public Draw DrawFor(Policy policy) => GivenPaths.TestDraw(
        new Draw(options.Simulation.Seed, TestPurpose, 0) { Sampling = options.Simulation.Sampling },
        problem.Deal?.Market,
        policy);

    protected static bool Wider(Estimate lower, Estimate upper, double share) =>
        upper.Value - lower.Value > (share * Math.Abs(lower.Value)) + (3 * lower.StandardError);

    protected static Estimate Plus(Estimate value, Estimate gap) => new(value.Value + gap.Value, double.Hypot(value.StandardError, gap.StandardError));

    /// <summary>Once E[factor²] passes the root of the number of paths, a sample misses the paths that carry its mean.</summary>
    private IEnumerable<string> TailNotices() =>
        from tail in problem.Deal?.Market.HeavyTails(Dates[^1]) ?? []
        where tail.LogSquare > Math.Log(TestPaths) / 2
        select $"{tail.Cause} is so large for this maturity that the mean {tail.What} comes from paths too rare to be drawn. "
            + "The value and its bounds may be far off, by much more than their standard errors.";

    /// <summary>The largest power of two, within limits, whose paths take no more than so much work in all.</summary>
    internal static int PathsWithin(double work, double perPath, int fewest, int most) =>
        1 << BitOperations.Log2((uint)Math.Clamp(work / perPath, fewest, most));

    /// <summary>Refuses the first of the keys that was given, as none of them has a meaning here.</summary>
    internal static void RefuseGiven(string belongsTo, params (string Key, bool Given)[] keys)
    {
        if (keys.FirstOrDefault(key => key.Given).Key is { } stray)
            throw new InvalidInputException(stray, $"has no meaning here: it belongs to {belongsTo}. Remove it.");
    }

    protected PriceResult Result(Policy policy, Estimate value, Estimate? upper, params IReadOnlyList<string> notices) => new()
    {
        Value = value.Value,
        StandardError = value.StandardError,
        LowerBound = value,
        UpperBound = upper,
        Policy = policy,
        Problem = problem,
        Options = options,
        TestPaths = TestPaths,
        Steps = Stepping?.Steps,
        Seed = options.Simulation.Seed,
        Notices = notices,
    };
}
