using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// Finds the fee, or any other unknown, at which the price meets a target. A policy learnt at one value is admissible at any
/// other, and its martingale stays one, so one training gives a lower and an upper price at every value, whose roots enclose
/// the true one. The search runs on a <see cref="SearchAxis"/>, along which the price falls.
/// </summary>
internal sealed class RootSearch
{
    private const int PilotPaths = 8192;
    private const int MostTrainings = 4;
    private const int MostRounds = 10;
    private const int Strides = 3;

    // A pilot has settled within so many times the distance that calls for a new training.
    private const double PilotSettled = 2.5;

    private static readonly double[] SharesToEnd = [1e-4, 1e-2, 1];

    private readonly Unknown unknown;
    private readonly LsmcOptions options;
    private readonly Setup setup;
    private readonly Run run;
    private readonly StageLabel stage;
    private readonly SearchWords words;
    private readonly SearchLadder? ladder;
    private readonly List<string> notices = [];
    private readonly Dictionary<Policy, double> trainedAt = [];
    private SearchAxis axis;
    private Resolution resolution = Resolution.AsGiven;
    private int trainings;
    private PolicyFolder? folder;

    /// <summary>Refuses all that can be refused without simulation. Without a target, it is the premium.</summary>
    public RootSearch(Unknown unknown, double? target, LsmcOptions options, Run run, StageLabel stage)
    {
        this.unknown = unknown;
        this.options = options;
        this.run = run;
        this.stage = stage;
        setup = Setup.Of(unknown.Problem, options);
        ladder = unknown.IsFee ? null : new SearchLadder(unknown, setup);
        axis = SearchAxis.OfFee(SearchTarget.Checked(target, unknown, ladder));
        words = new SearchWords(unknown, axis.Target, toPremium: axis.Target == SearchTarget.PremiumOf(unknown.Problem));
        setup.CheckTraining(run);
    }

    private SolverOptions Solver => options.Solver;

    private double Precision => Math.Max(Solver.Tolerance, axis.Finest);

    private int RoughPaths => Math.Min(PilotPaths, setup.TrainingPaths);

    private LsmcOptions Pilot => new()
    {
        Estimator = unknown.Problem.Deal?.Market.PathMeasure() is null or Measure.RealWorld
            ? options.Estimator
            : new SplineEstimator { Knots = Setup.PilotKnots },
        Simulation = options.Simulation with { TrainingPaths = RoughPaths, TestPaths = RoughPaths },
        Threads = options.Threads,
    };

    private Run Quiet => field ??= new Run(run.Workers, progress: null) { Device = run.Device };

    /// <summary>Each price is under a policy of its own.</summary>
    private PriceCurve Retrained => field ??= new PriceCurve(axis, place => Price(place, Train(place)));

    /// <summary>With a folder, it keeps each training there, and takes up those that an earlier run of it left.</summary>
    public FeeResult Solve(PolicyFolder? keptIn)
    {
        folder = keptIn;
        string[] slips = Slips.In(unknown.Problem, ignored: unknown.Key);
        notices.AddRange(slips);
        try
        {
            return Solve();
        }
        catch (InvalidInputException refusal) when (refusal.Key is null && slips.Length > 0)
        {
            // A slip is a likely reason why there is no root.
            throw new InvalidInputException($"{refusal.Message} {string.Join(' ', slips)}");
        }
    }

    private FeeResult Solve()
    {
        // A fee shrinks the price by about its product with the time that the money stays in.
        RootGuess guess = ladder is null ? new(unknown.Start, -axis.PriceSize * setup.Dates[^1] / 2) : Survey(ladder);
        (PriceCurve curve, PriceRoot root) = Solver.Retrain == Retraining.Always
            ? (Retrained, Root(Retrained, guess, interpolate: false))
            : SolveFrozen(FirstGuess(guess));
        Discretisation grid = MeasureGrid(curve, root);
        if (grid.Refinement is { } finer)
        {
            resolution = finer;
            curve = Frozen(curve[root.NearestPriced].Policy);
            root = Root(curve, new RootGuess(root.Place.Value, root.Slope), interpolate: true);
            grid = MeasureGrid(curve, root);
        }

        PriceResult price = curve[root.NearestPriced] with { DiscretisationError = grid.Size };
        price = FlowValues.AddTo(price, At(root.NearestPriced, options, Effort.Trial), run);
        double InUnknown(double size) => Math.Abs(axis.Unit) * axis.Distance(size, root.Slope);
        notices.AddRange(price.Notices);
        notices.AddRange(grid.Notices(size => words.Error(InUnknown(size))));
        Estimate? ofLowerPrice = Bound(curve, root, ofUpperPrice: false);
        Estimate? ofUpperPrice = Bound(curve, root, ofUpperPrice: true);
        CheckBracket(curve, root, grid.Size ?? 0);
        return new FeeResult
        {
            Key = unknown.Key,
            Target = axis.Target,
            IsFee = unknown.IsFee,
            Value = axis.ValueAt(root.Place.Value),
            StandardError = Math.Abs(axis.Unit) * root.Place.StandardError,
            LowerBound = axis.Unit > 0 ? ofLowerPrice : ofUpperPrice,
            UpperBound = axis.Unit > 0 ? ofUpperPrice : ofLowerPrice,
            DiscretisationError = grid.Size is { } size ? InUnknown(size) : null,
            Steps = price.Steps,
            LifeTables = unknown.Problem.LifeTables(),
            Price = price,
            PricedFee = axis.ValueAt(root.NearestPriced),
            TrainedFee = trainedAt[price.Policy],
            Trainings = trainings,
            Curve = curve.Points,
            Problem = unknown.Problem,
            Options = options,
            Policy = price.Policy,
            TestPaths = price.TestPaths,
            Seed = price.Seed,
            Seconds = run.Seconds,
            StageSeconds = run.StageSeconds,
            Notices = notices,
        };
    }

    private static Estimate Value(PriceResult price) => new(price.Value, price.StandardError);

    private static Estimate Lower(PriceResult price) => price.LowerBound ?? Value(price);

    private static Estimate Upper(PriceResult price) => price.UpperBound ?? Value(price);

    private RootGuess Survey(SearchLadder rungs)
    {
        using Run.Clock clock = run.Time("first_guess");
        var survey = new SearchSurvey(unknown.Key, axis.Target, rungs, value => Value(RoughPrice(value)));
        (axis, RootGuess guess) = survey.Run(Math.Sqrt((double)RoughPaths / setup.TestPaths));
        return guess;
    }

    /// <summary>The root of a bound on the price, as a value of the unknown. Null if there is none.</summary>
    private Estimate? Bound(PriceCurve curve, PriceRoot root, bool ofUpperPrice)
    {
        PriceResult price = curve[root.NearestPriced];
        Func<PriceResult, Estimate> side = ofUpperPrice ? Upper : Lower;
        if ((ofUpperPrice ? price.UpperBound : price.LowerBound) is null)
            return null;
        if (side(price).Value == price.Value)
            return axis.ValueAt(root.Place);
        PriceRoot? found = curve.Solve(side, new RootGuess(root.NearestPriced, root.Slope), Precision, interpolate: true);
        if (found is null)
            notices.Add(words.NoBound(ofUpperPrice == axis.Unit > 0 ? "upper" : "lower", ofUpperPrice));
        return axis.ValueAt(found?.Place);
    }

    private Discretisation MeasureGrid(PriceCurve curve, PriceRoot root)
    {
        PriceResult price = curve[root.NearestPriced];
        Setup priced = At(root.NearestPriced, options, Effort.Trial).For(price.Policy);

        // An unknown such as a strike is large beside the moves that matter, so it is held to the price's tolerance too.
        Tolerance tolerance = Tolerance.OfFee(root.Place.Value, root.Slope);
        if (!unknown.IsFee && axis.Target != 0)
            tolerance = new Tolerance(Math.Min(tolerance.Floor, Tolerance.OfPrice(axis.Target).Floor));
        return new Discretisation(priced, price, tolerance, run);
    }

    /// <summary>
    /// A price that only tends to the target crosses it somewhere by noise, or by the policy's shortfall. So the upper price must
    /// fall clearly below the target, and the lower price rise clearly above, if only under a policy learnt further off.
    /// </summary>
    private void CheckBracket(PriceCurve curve, PriceRoot root, double bias)
    {
        // The axis's end may lie so far off that the prices there are all noise, so nearer points come first.
        bool ClearsRetrained(Func<PriceResult, Estimate> side, double end, int sign) =>
            (unknown.IsFee ? [1.0] : SharesToEnd).Any(share =>
                curve.IsClear(side(Retrained[double.Lerp(root.Place.Value, end, share)]), sign, bias));
        if (!unknown.IsFee && curve.Jumps(Value, root, bias))
            throw words.Jump(axis.ValueAt(root.Place.Value), Value(curve[root.NearestPriced]));
        if (!curve.Clears(Upper, root, sign: -1, bias) && !ClearsRetrained(Upper, axis.High, sign: -1))
            throw OutOfReach(Retrained);
        if (curve.Clears(Lower, root, sign: 1, bias))
            return;
        if (unknown.IsFee)
            notices.Add(words.NearZero);
        else if (!ClearsRetrained(Lower, axis.Low, sign: 1))
            throw OutOfReach(Retrained);
    }

    private (PriceCurve Curve, PriceRoot Root) SolveFrozen(RootGuess guess)
    {
        SearchBracket bracket = NewBracket();
        while (true)
        {
            PriceCurve curve = Frozen(Train(guess.Place));
            PriceRoot? root = curve.Solve(Value, guess, Precision, interpolate: true);
            if (root is { Place: var place } found)
            {
                double near = (axis.RetrainBeyond * Math.Abs(guess.Place)) + (2 * place.StandardError) + 1e-5;
                if (Math.Abs(place.Value - guess.Place) <= near)
                    return (curve, found);
                if (trainings >= MostTrainings)
                {
                    notices.Add(words.StillMoved(trainings));
                    return (curve, found);
                }
            }

            RootGuess? next = trainings < MostRounds ? bracket.Next(guess, curve[guess.Place].Value, root) : null;
            guess = next ?? throw OutOfReach(Retrained);
        }
    }

    /// <summary>A rough root from splines on a few paths, which are not the test paths.</summary>
    private RootGuess FirstGuess(RootGuess start)
    {
        using Run.Clock clock = run.Time("first_guess");
        SearchBracket bracket = NewBracket();
        RootGuess guess = start;
        for (int round = 0; round < MostRounds; round++)
        {
            double trained = guess.Place;
            Policy policy = TrainPilot(At(trained, Pilot, Effort.Pilot));
            var curve = new PriceCurve(axis, place => At(place, Pilot, Effort.Pilot).For(policy).Price(policy, Quiet));
            PriceRoot? root = curve.Solve(Value, guess, 1e-5 + (axis.RetrainBeyond / 8 * Math.Abs(trained)), interpolate: true);
            double settled = (PilotSettled * axis.RetrainBeyond * Math.Abs(trained)) + 1e-5;
            if (root is { } found && Math.Abs(found.Place.Value - trained) <= settled)
                return new RootGuess(found.Place.Value, found.Slope);

            // The survey has seen the target within reach. For a fee, only a policy learnt at an end can show that it is not.
            if (bracket.Next(guess, curve[trained].Value, root) is not { } next)
                return ladder is not null ? start : throw OutOfReach(new PriceCurve(axis, RoughPrice));
            guess = next;
        }

        return guess;
    }

    /// <summary>A fee's range is narrow, so its search goes straight to an end.</summary>
    private SearchBracket NewBracket() => new(axis, unknown.IsFee ? 0 : Strides);

    private Policy TrainPilot(Setup trial)
    {
        Action report = run.Begin("First guess", 1);
        Policy policy = trial.Train(Quiet);
        report();
        return policy;
    }

    /// <summary>On a few paths, under a policy learnt at that place.</summary>
    private PriceResult RoughPrice(double place)
    {
        Setup trial = At(place, Pilot, Effort.Pilot);
        Policy policy = TrainPilot(trial);
        return trial.For(policy).Price(policy, Quiet);
    }

    /// <summary>A fee near the first that is priced keeps that one's stopping dates.</summary>
    private PriceCurve Frozen(Policy policy)
    {
        var stops = new SharedStops();
        double? first = null;
        return new PriceCurve(axis, place =>
        {
            first ??= place;
            Setup trial = At(place, options, Effort.Trial).For(policy);
            bool near = unknown.IsFee && Math.Abs(place - first.Value) <= axis.RetrainBeyond * first;
            return (near ? trial.Sharing(stops) : trial).Price(policy, run);
        });
    }

    private PriceRoot Root(PriceCurve curve, RootGuess guess, bool interpolate) =>
        curve.Solve(Value, guess, Precision, interpolate) ?? throw OutOfReach(Retrained);

    /// <summary>Quotes the prices at the ends, so the curve must not be a frozen policy's.</summary>
    private InvalidInputException OutOfReach(PriceCurve curve) =>
        words.OutOfReach((axis.ValueAt(axis.Low), Value(curve[axis.Low])), (axis.ValueAt(axis.High), Value(curve[axis.High])));

    private Policy Train(double place)
    {
        trainings++;
        double value = axis.ValueAt(place);
        Setup trial = At(place, options, Effort.Trial);
        Policy policy = folder?.TrainAndKeep(trial, run, Invariant($"{unknown.Key}={value:R}")) ?? trial.Train(run);
        trainedAt[policy] = value;
        return policy;
    }

    private PriceResult Price(double place, Policy policy) => At(place, options, Effort.Trial).For(policy).Price(policy, run);

    private Setup At(double place, LsmcOptions settings, Effort effort)
    {
        double value = axis.ValueAt(place);
        stage.Suffix = words.Stage(value);
        return Setup.Of(unknown.At(value), settings, effort, resolution);
    }
}
