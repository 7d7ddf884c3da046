using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>A problem and its risk options with every default filled in. Creating one checks them against each other.</summary>
internal sealed class RiskSetup
{
    public const string Account = "a contract with withdrawals or volumes";

    private const string HorizonKey = "risk.horizon";

    // The exposure holds a figure for each path and date.
    private const int MostExposureFigures = 1 << 22;

    // Today's value is a small part of the figures' error, so by default it takes this share of a price's test paths.
    private const double TestShare = 0.25;

    private readonly RiskOptions risk;
    private readonly Setup setup;
    private readonly TimeGrid grid;

    /// <param name="problem">A contract in a market.</param>
    /// <param name="risk">The horizon and the scenarios.</param>
    /// <param name="options">How the policy is trained and valued. The budgets here follow the test paths.</param>
    /// <param name="saved">Fixes the policy and its dates; null if one is to be trained.</param>
    /// <param name="run">For the pilot that chooses an American option's dates.</param>
    public RiskSetup(Problem problem, RiskOptions risk, LsmcOptions options, FittedValue? saved, Run run)
    {
        this.risk = risk;
        Market market = PricingModel(problem);
        setup = saved is null ? Setup.Of(problem, options) : Setup.Of(problem, options).For(Fitting(saved, problem));
        double horizon = HorizonOn(saved?.Policy.Dates ?? setup.Dates, risk.Horizon);
        if (!TimeGrid.Lists([.. setup.Dates], horizon) && problem is ControlProblem)
            throw OffTheDates(horizon, setup.Dates, Account);
        if (saved is not null && !saved.Policy.Dates.Contains(horizon))
            throw OffTheDates(horizon, saved.Policy.Dates, "the fitted value");

        TimeGrid first = market.GridOn(TimeGrid.Merge(setup.Dates, [horizon]), options.Simulation.StepsPerDate);
        Outer = RealWorldChecks.Join(market, risk.RealWorld, horizon, first);

        // Too few are refused here, before the pilot that chooses an American option's dates.
        _ = CountScenarios(first);
        setup = setup.With(new Resolution
        {
            Dates = setup is StoppingSetup stopping ? saved?.Policy.Dates ?? DatesOf(stopping, run) : null,
            PathShare = options.Simulation.TestPaths is null ? TestShare : 1,
        });
        if (setup.Problem is not StoppingProblem { Contract: { DatesAreOpen: true, StopsAnyTime: false } })
            RealWorldChecks.RequireTimes(Outer, Dates);
        grid = market.GridOn(Dates, options.Simulation.StepsPerDate);
        Scenarios = CountScenarios(grid);
    }

    public OuterMarket Outer { get; }

    public OuterScenarios Scenarios { get; }

    public IReadOnlyList<double> Dates => setup.Dates;

    public int HorizonDate => Dates.Count(time => time < Outer.Horizon - TimeGrid.Tolerance);

    /// <summary>Those that give today's value.</summary>
    public int TestPaths => setup.TestPaths;

    /// <summary>A file's scenarios all count equally often.</summary>
    public int ExposurePaths
    {
        get
        {
            int affordable = (int)Math.Min(2L * TestPaths, MostExposureFigures / Dates.Count);
            int paths = Setup.PathsWithin(affordable, 1, 1 << 10, 1 << 18);
            return Outer.File is null ? paths : Scenarios.Count * Math.Max(1, paths / Scenarios.Count);
        }
    }

    public int InnerBlocks =>
        Rows.BlocksFor(risk.InnerPaths ?? Setup.PathsWithin(TestPaths, risk.CheckedScenarios, Rows.Width, 1 << 14));

    /// <exception cref="InvalidInputException">The problem has no price, or no law from which to draw inner paths.</exception>
    public static Market PricingModel(Problem problem) => problem.Deal?.Market switch
    {
        null => throw new InvalidInputException(
            "Only a contract in a market has a value at risk. A household or an economy has a utility, and no price to lose."),
        { FixedPaths: not null } => throw new InvalidInputException(
            "market.type",
            "cannot be scenarios here: inner paths need the law of the prices after the horizon, and a file holds one sample. "
            + "Give a pricing model, and name the file in risk.real_world."),
        { } market when market.PathMeasure() != Measure.RiskNeutral => throw new InvalidInputException(
            "market.drift", "makes the pricing model real-world. Move it to risk.real_world."),
        { } market => market,
    };

    /// <summary>A horizon that is a date but for rounding, as 0.083 is a month, becomes that date.</summary>
    public static double HorizonOn(IReadOnlyList<double> dates, double horizon)
    {
        double nearest = dates.Skip(1).MinBy(time => Math.Abs(time - horizon));
        if (Math.Abs(nearest - horizon) <= Math.Min(ScenarioSimulator.TimeRounding, horizon / 100))
            return nearest;
        return horizon < dates[^1] ? horizon : throw new InvalidInputException(
            HorizonKey, Invariant($"is {horizon:G6} years, past the last date, {dates[^1]:G6}. Nothing is left to value then."));
    }

    public static InvalidInputException OffTheDates(double horizon, IReadOnlyList<double> dates, string owner)
    {
        IEnumerable<double> nearest = dates.Skip(1).OrderBy(time => Math.Abs(time - horizon)).Take(2).Order();
        return new InvalidInputException(
            HorizonKey,
            Invariant($"is {horizon:G6} years, but {owner} is known only on its dates. ")
            + $"Use {string.Join(" or ", nearest.Select(time => Invariant($"{time:G6}")))}.");
    }

    public FittedValue Fit(Run run)
    {
        if (setup is not StoppingSetup)
            return new FittedValue(setup.Train(run), []);
        setup.CheckTraining(run);
        double reach = Scenarios.Reach(grid);
        var spread = (StoppingSetup)setup.With(setup.Resolution with { Reach = reach });
        var policy = (StoppingPolicy)spread.Train(run);
        int blocks = Rows.BlocksFor(Setup.PathsWithin(TestPaths, 2, 1 << 13, 1 << 17));
        var firstDraw = new Draw(setup.Options.Simulation.Seed, Purpose.Probe, 0);
        return ValueRegression.Fit(spread.Plan, Outer, policy, reach, firstDraw, blocks, run);
    }

    /// <summary>Of going on, on the dates alone, as the value at the horizon is.</summary>
    public Estimate ValueToday(Policy policy, Run run) =>
        (setup is StoppingSetup stopping ? stopping.Test(policy, run).Lower : setup.Value(policy, run).GoingOn).Estimate;

    public Func<ScenarioWalk> Walks(FittedValue value)
    {
        if (setup is StoppingSetup { Plan: var plan })
            return () => new StoppingWalk(plan with { Problem = plan.Problem with { Market = Outer } }, value);
        var policy = (ControlPolicy)value.Policy;
        LsmcOptions options = setup.Options;
        var settings = new ControlSettings(
            options.Solver.Truncation, options.Solver.Randomisation, options.Simulation.StepsPerDate);
        ControlPlan control = policy.PlanFor((ControlProblem)setup.Problem, settings);
        return () => new ControlWalk(control, policy, Outer, holdsFund: setup.Problem.Deal!.Contract is IFeeContract);
    }

    public IEnumerable<string> Notices(Estimate today)
    {
        foreach (string notice in RealWorldChecks.Notices(Outer, grid))
            yield return notice;
        if (setup.Problem is not StoppingProblem stopping)
            yield break;
        if (stopping.Contract.StopsAnyTime)
            yield return Invariant(
                $"The option can be exercised at any time, but all values here are those of {Dates.Count - 1} dates.");
        if (stopping.PayoffAtStart is > 0 and { } payoff && payoff > today.Value)
            yield return Invariant($"Exercise today pays {payoff:G6}, which is more. The figures are for a holder who waits.");
    }

    private static Policy Fitting(FittedValue saved, Problem problem) =>
        string.Join("; ", saved.Policy.Provenance.Differences(problem)) is { Length: > 0 } differences
            ? throw new InvalidInputException($"The fitted value is that of another model: {differences}. Fit it again.")
            : saved.Policy;

    /// <summary>The contract's dates and the horizon. Where the dates are open, those up to the horizon are a file's.</summary>
    private double[] DatesOf(StoppingSetup stopping, Run run)
    {
        if (stopping.Plan.Problem.Contract is not { StopsAnyTime: true, DatesAreOpen: true })
            return TimeGrid.Merge(stopping.Dates, [Outer.Horizon]);
        double[] chosen = TimeGrid.Merge(ExerciseDates.Choose(stopping, run), [Outer.Horizon]);
        double last = Outer.Horizon - TimeGrid.Tolerance;
        return Outer.File is { Times: var times }
            ? [.. times.Where(time => time == 0 || time < last - ScenarioSimulator.TimeRounding),
                .. chosen.Where(time => time > last)]
            : chosen;
    }

    /// <summary>By default they cost about what today's value does.</summary>
    private OuterScenarios CountScenarios(TimeGrid steps)
    {
        double affordable = (double)TestPaths * (Dates.Count - 1) / HorizonDate;
        return new(Outer, setup.Options.Simulation.Seed, risk.Level, risk.Scenarios, affordable, steps);
    }
}
