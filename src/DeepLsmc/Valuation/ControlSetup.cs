using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Control;

namespace DeepLsmc.Valuation;

internal sealed class ControlSetup : Setup
{
    // Series need no more paths than this.
    private const int MostReportedBlocks = 64;

    private readonly ControlPlan plan;
    private readonly ControlTraining training;

    // The most modes on any date, and about how many actions a decision compares.
    private readonly int modes;
    private readonly double actions;

    public ControlSetup(ControlProblem problem, LsmcOptions options, Effort effort, Resolution resolution)
        : base(problem, options, effort, resolution)
    {
        SolverOptions solver = options.Solver;
        RefuseGiven(
            "stopping problems",
            ("estimator.features", options.Features is not null), ("solver.upper_bound", solver.UpperBound != UpperBoundMethod.Auto),
            ("simulation.inner_paths", options.Simulation.InnerPaths is not null));
        var settings = new ControlSettings(solver.Truncation, solver.Randomisation, options.Simulation.StepsPerDate);
        plan = new ControlPlan(problem, settings);
        if (resolution.StepScale != 1 && Layout.StepsPerDate is { } steps)
            plan = new ControlPlan(problem, settings with { StepsPerDate = TimeGrid.ScaleSteps(steps, resolution.StepScale) });
        StateSampling? ruled = solver.Randomisation is { } rule ? Layout.Randomisations[rule] : null;
        StateSampling sampling = solver.Sampling ?? ruled ?? Layout.Sampling;
        RefuseGiven("the other kind of sampling", ("solver.randomisation", ruled is not null && ruled != sampling));
        modes = plan.ModesByDate.Max(reached => reached.Length);
        actions = Layout.Controls > 0 ? 40 * Layout.Controls : 2 + (modes / 2.0);
        RefuseGiven("forward sampling", ("solver.passes", solver.Passes is not null && sampling == StateSampling.Backward));
        training = new ControlTraining(
            plan, Estimator, TrainingDraw, 1, sampling, solver.Regress ?? Regress.Now, solver.Update ?? ValueUpdate.Surface, solver.Martingale)
        {
            Passes = sampling == StateSampling.Forward ? solver.Passes ?? Layout.Passes : 1,
        };
        training = training with { Blocks = Rows.BlocksFor(options.Simulation.TrainingPaths ?? DefaultTrainingPaths) };
    }

    public override IReadOnlyList<double> Dates => Layout.Times;

    public override int TrainingPaths => training.Paths;

    public override Stepping? Stepping => Layout.StepsPerDate is { } steps
        ? Valuation.Stepping.Of(Dates.Zip(Dates.Skip(1)).SelectMany(ends => Enumerable.Repeat((ends.Second - ends.First) / steps, steps)), 1)
        : null;

    protected override int AllTestBlocks =>
        Rows.BlocksFor(Options.Simulation.TestPaths ?? (Layout.Certain ? 1 : PathsWithin(1 << 25, actions * Layout.LastDate, 1 << 14, 1 << 18)));

    protected override string GapRemedy => "Try more simulation.training_paths, or the default estimator and solver.";

    private ControlLayout Layout => plan.Layout;

    // Targets by quadrature hold no noise, so few states do.
    private int DefaultTrainingPaths => modes * (training.Nodes.Length > 0
        ? PathsWithin(1 << 10, 1.0 / Layout.Width, 1 << 12, 1 << 13)
        : PathsWithin(1 << 27, modes * actions * Layout.LastDate, 1 << 12, Layout.Width > 1 ? 1 << 16 : 1 << 14));

    public override void CheckTraining(Run run)
    {
        if (run.ChecksMemory)
            MemoryBudget.Check(training.Blocks, Layout.LastDate, Bytes);
        training.StartFitter(run).Dispose();
    }

    public override Policy Train(Run run)
    {
        MemoryBudget.Reserve(training.Blocks, Layout.LastDate, Bytes);
        return ControlSolver.Train(training, run);
    }

    public override PolicyValue Value(Policy policy, Run run) =>
        new(ControlTest.Of(plan, Fitting(policy), TestDraw, TestBlocks, 0, run).Value);

    protected override PriceResult Appraise(Policy policy, Run run)
    {
        ControlPolicy rules = Fitting(policy);
        ControlTest test = ControlTest.Of(plan, rules, TestDraw, TestBlocks, Effort == Effort.Pilot ? 1 : Math.Min(TestBlocks, MostReportedBlocks), run);
        Estimate value = test.Value.Estimate;
        Estimate? upper = Layout.Foresight switch
        {
            Foresight.Needless => value,
            Foresight.None => null,
            _ => Effort == Effort.Pilot ? null : Plus(value, ForesightGap.Of(plan, rules, value.Value, Options.Simulation.Seed, OuterPaths(rules), run)),
        };
        var series = new OrderedDictionary<string, Series>(
            Layout.Figures.Zip(test.Figures, (name, byDate) => KeyValuePair.Create(name, Series.Of(Layout, name, byDate))));
        return Result(policy, value, upper, [.. Notices(rules, test)]) with
        {
            FirstAction = new OrderedDictionary<string, double>(Layout.Actions.Select(name => KeyValuePair.Create(name, series[name].Mean[0]))),
            CertaintyEquivalent = Equivalent(value),
            RegressionEstimate = test.FittedValue,
            TruncatedShare = Layout.Truncation is null ? null : test.TruncatedShare,
            Series = series,
        };
    }

    private Estimate? Equivalent(Estimate value)
    {
        Func<double, double?> amount = plan.OwnModel().CertaintyEquivalent;
        double step = 1e-6 * Math.Abs(value.Value);
        return (amount(value.Value), (amount(value.Value + step) - amount(value.Value - step)) / (2 * step)) switch
        {
            ({ } level, { } slope) when double.IsFinite(level + slope) => new Estimate(level, Math.Abs(slope) * value.StandardError),
            (null, _) => null,
            _ => throw new NumericalException($"From date 0 the policy earns {value.Value:G3}, which no amount does: the fits diverged. {GapRemedy}"),
        };
    }

    private IEnumerable<string> Notices(ControlPolicy policy, ControlTest test)
    {
        if (Layout.Foresight == Foresight.None)
            yield return "There is no upper bound: this problem offers no way to find the best actions on a known path.";
        foreach (string notice in ControlNotices.OfFits(plan, policy, test, Effort))
            yield return notice;
        if (test.TruncatedShare > 0.001)
            yield return $"{100 * test.TruncatedShare:F1}% of the test paths reached the truncation. The value is still a lower bound; raise solver.truncation.";
    }

    private int OuterPaths(ControlPolicy policy) => Math.Max(2, Options.Simulation.OuterPaths ?? (
        Layout.Certain ? 1
        : Layout.Foresight == Foresight.Gradient ? Rows.Width
        : PathsWithin(1 << 26, GridForesight.Nodes * modes * actions * Layout.LastDate * (policy.Form.Regress == Regress.Later ? 8 : 1), 64, 1024)));

    private double Bytes(int blocks) => (training with { Blocks = blocks }).Bytes;

    private ControlPolicy Fitting(Policy policy)
    {
        var rules = policy as ControlPolicy ?? throw new InvalidInputException("The policy is not one of a control problem. Train a new policy.");
        rules.CheckFit(Layout);
        return rules;
    }
}
