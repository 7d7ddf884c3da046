using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Walks;

namespace DeepLsmc.Valuation;

internal sealed class StoppingSetup : Setup
{
    // Inner paths start on each date with a decision, and run through all the periods.
    private const int MostNestedDates = 64;
    private const int MostNestedPeriods = 400;
    private const double NestBeyond = 0.003;

    // Over short periods the value bends sharply at the boundary, and the upper bound needs a martingale that follows it.
    private const int AnyTimeKnots = 80;

    // The share of the dates' loss that stays in doubt even where its two measures agree.
    private const double LeastDoubt = 0.1;

    private readonly PathPlan plan;
    private readonly EstimatorChoice choice;
    private readonly Training training;

    // With one asset and no memory in the contract, the martingale leaves little noise, and fewer paths do.
    private readonly bool controlled;

    private SharedStops? sharedStops;

    public StoppingSetup(StoppingProblem problem, LsmcOptions options, Effort effort, Resolution resolution)
        : base(problem, options, effort, resolution)
    {
        SolverOptions solver = options.Solver;
        RefuseGiven(
            "problems in which decisions move the state",
            ("solver.sampling", solver.Sampling is not null), ("solver.regress", solver.Regress is not null), ("solver.update", solver.Update is not null),
            ("solver.truncation", solver.Truncation is not null), ("solver.randomisation", solver.Randomisation is not null),
            ("solver.passes", solver.Passes is not null));
        plan = problem.Plan(options.Simulation.StepsPerDate, resolution.StepScale, resolution.Dates);
        Extrapolates = Given is null && resolution.Dates is { } dates && ExerciseGrid.Holds(problem, dates);
        controlled = plan.Assets == 1 && plan.Layout.Factors.All(factor => factor.Role != FactorRole.Contract);
        int paths = options.Simulation.TrainingPaths ?? Given?.Training ?? DefaultTrainingPaths;
        choice = options is { Estimator: null, Features: null }
            ? EstimatorChoice.For(plan, TrainingDraw, paths)
            : new EstimatorChoice(Estimator, Notice: null);
        FeatureMap features = (options.Features ?? DefaultFeatures(choice.Estimator))
            .For(plan.Layout, choice.Estimator.PrefersHistory ? plan.LastDate : null);
        training = new Training(plan, choice.Estimator, features, TrainingDraw, Rows.BlocksFor(paths), solver.Martingale)
        {
            StartsEarly = Extrapolates,
            LeastReach = resolution.Reach,
            MartingaleKnots = effort == Effort.Pilot ? PilotKnots / 2
                : Extrapolates && plan.Layout.Coordinates == 1 ? AnyTimeKnots
                : HatSeries.FastKnots,
        };
    }

    public PathPlan Plan => plan;

    /// <summary>Whether the dates stand in for stopping at any time, so that what they lose is added back.</summary>
    public bool Extrapolates { get; }

    public override Stepping? Stepping => Valuation.Stepping.Of(plan.Problem.Market, plan.Grid);

    public override IReadOnlyList<double> Dates => plan.Grid.Dates;

    public override int TrainingPaths => training.Paths;

    protected override string GapRemedy => Given is null
        ? "Try more simulation.training_paths, the spline estimator, or solver.upper_bound = \"nested\"."
        : "A file's paths offer only their returns as martingales, so the upper bound is loose. "
            + "Few training paths may also leave the policy short.";

    /// <summary>Where the user named no dates, the hedge too may be continuous. Its cost is then the risk-neutral mean.</summary>
    private PathPlan TestPlan => plan.Problem.Contract.DatesAreOpen
        ? plan with { Problem = plan.Problem with { Market = plan.Problem.Market.RiskNeutral() } }
        : plan;

    protected override int DefaultTestPaths =>
        PathsWithin(
            controlled ? 1 << 25 : 1 << 26, plan.LastDate, Extrapolates ? 1 << 16 : 1 << 17, controlled ? 1 << 19 : 1 << 21);

    // Without a decision to learn, training only fits the control variate, which needs fewer paths.
    private int DefaultTrainingPaths =>
        !plan.CanStop(1) ? PathsWithin(1 << 23, plan.LastDate, 1 << 12, controlled ? 1 << 16 : 1 << 17)
        : plan.Layout.Underlyings > 1 ? PathsWithin(1 << 23, plan.LastDate, 1 << 12, 1 << 18)
        : PathsWithin(Extrapolates ? 1 << 24 : 1 << 25, plan.LastDate, 1 << 12, plan.Layout.Coordinates > 1 ? 1 << 17 : 1 << 16);

    public override Policy Train(Run run)
    {
        if (plan.Problem.Contract is { StopsAnyTime: true, DatesAreOpen: true } && Resolution.Dates is null)
            return With(Resolution with { Dates = ExerciseDates.Choose(this, run) }).Train(run);
        ReserveMemory();
        return StoppingSolver.Train(training, run);
    }

    public override Setup Sharing(SharedStops stops)
    {
        var copy = (StoppingSetup)MemberwiseClone();
        copy.sharedStops = stops;
        return copy;
    }

    public TestPass Test(Policy policy, Run run, bool skipsHeld = false) =>
        TestPass.Of(TestPlan, Fitting(policy), DrawFor(policy), TestBlocks, run, sharedStops, skipsHeld);

    public override PolicyValue Value(Policy policy, Run run) => ValueOf(Test(policy, run, skipsHeld: true));

    protected override PriceResult Appraise(Policy policy, Run run)
    {
        StoppingPolicy rules = Fitting(policy);
        TestPass pass = Test(policy, run);
        PolicyValue value = ValueOf(pass);
        Estimate lower = value.Best.Estimate;
        double dateLoss = DateLoss(pass, value);
        Estimate? upper = null;
        if (pass.Upper is { } dual)
        {
            Replicates anyTime = Extrapolates ? dual + pass.LossByDelay + dateLoss : dual;
            upper = Tighten(
                rules, Party.Holder, value, anyTime.AtLeast(value.Stopping).Estimate, Extrapolates ? dateLoss : 0, run);
        }

        Estimate? floor = plan.Layout.Rights != Rights.Both ? lower
            : pass.Floor is { } issuers ? Tighten(rules, Party.Issuer, value, issuers.Estimate, dateLoss: 0, run)
            : null;

        double[] stopShares = value.StopsAtOnce ? [1] : pass.StopShares;
        List<string> notices = upper is null ? [NoBound] : [];
        if (choice.Notice is { } why && rules.Provenance.WasTrainedBy(choice.Estimator))
            notices.Add(why);
        if (!value.StopsAtOnce && RarePayments.Notice(pass, TestPaths, fromFile: Given is not null) is { } rare)
            notices.Add(rare);

        return Result(policy, lower, upper, notices) with
        {
            ByGroup = value.Best,
            LowerBound = floor,
            DateLoss = (value.GoingOn + dateLoss).AtLeast(value.Stopping).Estimate.Value - lower.Value,
            ValueWithoutStopping = pass.Held?.Estimate,
            StopRates = plan.CanStop(1) ? YearlyRates(stopShares) : [],
            Hedge = Effort == Effort.Final && rules.Hedges
                ? HedgeResult.Of(plan, rules, DrawFor(rules), TestBlocks, lower.Value, run)
                : null,
        };
    }

    private FeatureMap DefaultFeatures(Estimator estimator) =>
        estimator.Response != Response.TimeValue ? new StateFeatures()
        : estimator.PrefersHistory && HistoryMatters() ? new SignatureFeatures()
        : new MoneynessFeatures();

    private bool HistoryMatters() =>
        plan.Problem.Market.HidesMemory
        || plan.Layout.Factors.Any(factor => factor.Role == FactorRole.Driver)
        || (Given is not null && MemorySurvey.Correlation(plan, TrainingDraw) is not null);

    private PolicyValue ValueOf(TestPass pass)
    {
        var value = new PolicyValue(pass.Lower, plan.Problem.PayoffAtStart);
        if (!Extrapolates)
            return value;
        double driftShare = TestPlan.Problem.Market.DriftInDeviations(plan.Grid.Horizon) / Math.Sqrt(plan.LastDate);
        var loss = new AddedLoss(pass.LossByDelay, pass.LossByThinning - pass.LossByDelay, Math.Min(1, driftShare));
        return value with { GoingOn = pass.Lower + loss.Size, AddedBack = loss };
    }

    /// <summary>What the dates leave in the value: their loss, or once that is added back, the doubt about it.</summary>
    private static double DateLoss(TestPass pass, PolicyValue value)
    {
        double loss = Math.Abs(pass.LossByDelay.Estimate.Value);
        return value.AddedBack is { } added
            ? Math.Max(Math.Abs(added.Doubt.Estimate.Value), Math.Max(LeastDoubt, added.DriftShare) * loss)
            : loss;
    }

    protected override IFitter? StartFitter(Run run) => training.StartFitter(run);

    protected override double Bytes(int blocks) => (training with { Blocks = blocks }).Bytes(Options.Threads);

    private StoppingPolicy Fitting(Policy policy)
    {
        var rules = policy as StoppingPolicy ?? throw new InvalidInputException("The policy is not one of a stopping problem. Train a new policy.");
        rules.CheckFit(plan);
        return rules;
    }

    /// <summary>
    /// The nearer to the value of a party's bound by the martingale and, if that is loose, by nested simulation.
    /// </summary>
    private Estimate Tighten(StoppingPolicy policy, Party party, PolicyValue value, Estimate bound, double dateLoss, Run run)
    {
        Estimate best = value.Best.Estimate;
        UpperBoundMethod method = Options.Solver.UpperBound;
        double sign = party == Party.Holder ? 1 : -1;
        double Beyond(Estimate other) => sign * (other.Value - best.Value);
        int openDates = plan.Layout.Rights == Rights.Positive
            ? plan.LastDate
            : policy.Rules.Count(rule => rule.Of(party).Continuation is not null);
        bool loose = Given is null && Effort == Effort.Final && openDates <= MostNestedDates && plan.LastDate <= MostNestedPeriods
            && Wider(best, best with { Value = best.Value + Beyond(bound) }, NestBeyond);
        if (!plan.CanStop(1) || !(method == UpperBoundMethod.Nested || (method == UpperBoundMethod.Auto && loose)))
            return bound;
        int inner = Rows.BlocksFor(Options.Simulation.InnerPaths ?? Rows.Width);

        // The gap is the policy's shortfall, which finer steps hardly change but make dear.
        PathPlan unrefined = TestPlan.Problem.Plan(Options.Simulation.StepsPerDate, dates: Dates);
        Estimate gap = new NestedGap(unrefined, policy, party, inner, run)
            .Measure(Options.Simulation.Seed, OuterBlocks(unrefined));
        Estimate nested = Plus((value.GoingOn + dateLoss).Estimate, gap with { Value = sign * gap.Value });
        nested = Beyond(nested) > 0 ? nested : best;
        return method == UpperBoundMethod.Nested || Beyond(nested) < Beyond(bound) ? nested : bound;
    }

    private int OuterBlocks(PathPlan nested)
    {
        double work = nested.LastDate * (nested.Grid.Steps + (4.0 * nested.LastDate)) * (1 + (nested.Assets / 4));
        return Rows.BlocksFor(Options.Simulation.OuterPaths ?? PathsWithin(1 << 23, work, 256, 2048));
    }

    private YearlyRate[] YearlyRates(double[] stopShares)
    {
        static int YearOf(double time) => 1 + Ledger.YearOf(time);
        var rates = new YearlyRate[YearOf(Dates[^1])];
        double running = 1;
        for (int year = 1; year <= rates.Length; year++)
        {
            double stopped = stopShares.Where((_, date) => YearOf(Dates[date]) == year).Sum();
            rates[year - 1] = new YearlyRate(year, stopped > 0 ? Math.Min(1, stopped / running) : 0);
            running -= stopped;
        }

        return rates;
    }
}
