using DeepLsmc.Estimators;
using DeepLsmc.Markets;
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

    private const int GradientPaths = 64;

    // Each takes a whole backward induction, and holds little noise.
    private const int FewestLatticePaths = 8;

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
        plan = new ControlPlan(problem, new ControlSettings(
            solver.Truncation, solver.Randomisation, options.Simulation.StepsPerDate)
        {
            StepScale = resolution.StepScale,
            AsBelieved = true,
            PrefersShocks = solver.Regress != Regress.Later,
        });
        if (solver.Regress == Regress.Later && Layout.MarketShocks is not null)
        {
            throw new InvalidInputException(
                "solver.regress",
                "cannot be later: its quadrature is over normals, and no few normals drive a period of this market. Use now.");
        }

        StateSampling? ruled = solver.Randomisation is { } rule ? Layout.Randomisations[rule] : null;
        StateSampling sampling = solver.Sampling ?? ruled ?? Layout.Sampling;
        RefuseGiven("the other kind of sampling", ("solver.randomisation", ruled is not null && ruled != sampling));
        modes = plan.ModesByDate.Max(reached => reached.Length);
        actions = Layout.Controls > 0 ? 40 * Layout.Controls : 2 + (Layout.MeanChoices ?? modes / 2.0);
        RefuseGiven("forward sampling", ("solver.passes", solver.Passes is not null && sampling == StateSampling.Backward));
        training = new ControlTraining(
            plan, Estimator, TrainingDraw, 1, sampling, solver.Regress ?? Regress.Now, solver.Update ?? ValueUpdate.Surface, solver.Martingale)
        {
            Passes = sampling == StateSampling.Forward ? solver.Passes ?? Layout.Passes : 1,
        };
        int paths = options.Simulation.TrainingPaths ?? Given?.Training ?? DefaultTrainingPaths / training.StatesPerPath;
        training = WithBlocks(Rows.BlocksFor(paths));
    }

    public override IReadOnlyList<double> Dates => Layout.Times;

    public override int TrainingPaths => training.Paths / training.StatesPerPath;

    public override Stepping? Stepping => plan.Drive is { } drive ? Valuation.Stepping.Of(drive.Market, drive.Grid) : null;

    protected override int DefaultTestPaths =>
        Layout.Certain ? 1 : PathsWithin(1 << 25, actions * Layout.LastDate, FewestTestPaths, 1 << 18);

    protected override string GapRemedy => ControlTraining.Remedy;

    private ControlLayout Layout => plan.Layout;

    private bool GivesPrices => plan.Drive?.Market.PathMeasure() != Measure.Undeclared;

    // Targets by quadrature hold no noise, so few states do.
    private int DefaultTrainingPaths => modes * (training.Nodes.Length > 0
        ? PathsWithin(1 << 10, 1.0 / Layout.Width, 1 << 12, 1 << 13)
        : PathsWithin(1 << 27, modes * actions * Layout.LastDate, FewestPerMode, Layout.Width > 1 ? 1 << 16 : 1 << 14));

    // A search over controls is dear, and the martingale leaves little noise in its smooth value.
    private int FewestTestPaths => Layout.Controls switch { 0 => 1 << 14, <= 2 => 1 << 12, _ => 1 << 11 };

    // A value that no guarantee kinks, on one input, needs few.
    private int FewestPerMode => Layout is { Foresight: Foresight.Modes, Width: 1 } ? 1 << 10 : 1 << 12;

    public override Policy Train(Run run)
    {
        ReserveMemory();
        return ControlSolver.Train(training, run);
    }

    public override PolicyValue Value(Policy policy, Run run)
    {
        (ControlPolicy rules, ControlPlan tested) = Fitting(policy);
        return new(ControlTest.Of(tested, rules, DrawFor(policy), TestBlocks, reportedBlocks: 0, run).Best);
    }

    protected override IFitter StartFitter(Run run) => training.StartFitter(run);

    protected override double Bytes(int blocks) => WithBlocks(blocks).Bytes;

    protected override PriceResult Appraise(Policy policy, Run run)
    {
        (ControlPolicy rules, ControlPlan tested) = Fitting(policy);
        int reported = Effort == Effort.Pilot ? 0 : Math.Min(TestBlocks, MostReportedBlocks);
        ControlTest test = ControlTest.Of(tested, rules, DrawFor(policy), TestBlocks, reported, run);
        Estimate value = test.Best.Estimate;
        Estimate? upper = Layout.Foresight switch
        {
            _ when !GivesPrices => null,
            Foresight.Needless => value,
            Foresight.None => null,
            _ when Effort == Effort.Pilot => null,
            _ => Plus(value, ForesightGap.Of(tested, rules, value.Value, Options.Simulation.Seed, OuterPaths(rules), run)),
        };

        // A household's utility is negative. A poor penalty can lift a known path's above 0, and then without limit.
        bool lost = Layout.Foresight == Foresight.Lattice && upper?.Value >= 0;
        string[] ofBound = lost ? [$"There is no upper bound: the fits are too far from this model's values. {GapRemedy}"] : [];
        upper = lost ? null : upper;
        if (Effort == Effort.Pilot)
            return Result(policy, value, upper);
        var series = new OrderedDictionary<string, Series>(Layout.Figures.Zip(test.Figures, (name, byDate) =>
            KeyValuePair.Create(name, Series.Of(Layout, name, byDate, run.Workers))));
        return Result(policy, value, upper, [.. Layout.Notices, .. ofBound, .. Notices(tested, rules, test)]) with
        {
            ByGroup = test.Best,
            FirstAction = new OrderedDictionary<string, double>(Layout.Actions.Select(name => KeyValuePair.Create(name, series[name].Mean[0]))),
            CertaintyEquivalent = Equivalent(value),
            IntrinsicValue = Layout.IntrinsicValue?.Invoke(),
            RegressionEstimate = test.FittedValue,
            TruncatedShare = Layout.Truncation is null ? null : test.TruncatedShare,
            Series = series,
        };
    }

    private ControlTraining WithBlocks(int blocks) => (long)blocks * training.StatesPerPath * Rows.Width <= Array.MaxLength
        ? training with { Blocks = blocks * training.StatesPerPath }
        : throw new InvalidInputException("simulation.training_paths", $"is too large for {modes} levels. Lower it.");

    private Estimate? Equivalent(Estimate value)
    {
        Func<double, double?> amount = plan.OwnModel().Scalar.CertaintyEquivalent;
        double step = 1e-6 * Math.Abs(value.Value);
        return (amount(value.Value), (amount(value.Value + step) - amount(value.Value - step)) / (2 * step)) switch
        {
            ({ } level, { } slope) when double.IsFinite(level + slope) => new Estimate(level, Math.Abs(slope) * value.StandardError),
            (null, _) => null,
            _ => throw new NumericalException($"From date 0 the policy earns {value.Value:G3}, which no amount does: the fits diverged. {GapRemedy}"),
        };
    }

    private IEnumerable<string> Notices(ControlPlan tested, ControlPolicy policy, ControlTest test)
    {
        if (!GivesPrices)
            yield return NoBound;
        if (Layout.Foresight == Foresight.None)
            yield return "There is no upper bound: this problem offers no way to find the best actions on a known path.";
        foreach (string notice in ControlNotices.OfFits(tested, policy, test, Effort))
            yield return notice;
        if (test.TruncatedShare > 0.001)
            yield return $"{100 * test.TruncatedShare:F1}% of the test paths reached the truncation. The value is still a lower bound; raise solver.truncation.";
    }

    private int OuterPaths(ControlPolicy policy)
    {
        if (Options.Simulation.OuterPaths is { } given)
            return Math.Max(2, given);
        if (Layout.Certain || Layout.Foresight == Foresight.Gradient)
            return Layout.Certain ? 2 : GradientPaths;
        if (Layout.Foresight == Foresight.Lattice)
            return Layout.Controls > 2 ? FewestLatticePaths : 4 * FewestLatticePaths;
        if (Layout.Foresight == Foresight.Modes)
            return PathsWithin(1 << 28, modes * actions * Layout.LastDate, 2 * Rows.Width, 1 << 13);
        double nodes = (double)GridForesight.Nodes * modes * Layout.LastDate;
        return ForesightGap.IsNested(plan)
            ? PathsWithin(1 << 28, nodes * Rows.Width, 32, 256)
            : PathsWithin(1 << 26, nodes * actions * (policy.Form.Regress == Regress.Later ? 8 : 1), 64, 1024);
    }

    private (ControlPolicy Rules, ControlPlan Plan) Fitting(Policy policy) => policy is ControlPolicy rules
        ? (rules, rules.PlanFor(plan.Problem, plan.Settings with { AsBelieved = false }))
        : throw new InvalidInputException("The policy is not one of a control problem. Train a new policy.");
}
