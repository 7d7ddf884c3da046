using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// Finds a fair fee. A policy learnt at one fee is admissible at any other, and its martingale stays one, so one
/// training gives a lower and an upper price at every fee, whose roots enclose the fair one.
/// </summary>
internal sealed class FeeSearch
{
    private const int PilotPaths = 8192;
    private const int MostTrainings = 4, MostPilots = 10;

    // The loss from training at another fee is of second order in the distance: negligible within these shares.
    private const double RetrainBeyond = 0.04, PilotSettled = 0.1;

    private readonly IFeeContract contract;
    private readonly Deal deal;
    private readonly LsmcOptions options;
    private readonly Setup setup;
    private readonly Run run;
    private readonly StageLabel stage;
    private readonly List<string> notices = [];
    private Resolution resolution = Resolution.AsGiven;
    private int trainings;

    public FeeSearch(Problem problem, LsmcOptions options, Run run, StageLabel stage)
    {
        (deal, contract) = problem.Deal is { Contract: IFeeContract terms } posed
            ? (posed, terms)
            : throw new InvalidInputException("This model has no fee to solve for. Price it instead.");
        (setup, this.options, this.run, this.stage) = (Setup.Of(problem, options), options, run, stage);
        setup.CheckTraining(run);
    }

    private SolverOptions Solver => options.Solver;

    public FeeResult Solve()
    {
        // A fee shrinks the price by about its product with the time that the money stays in.
        (double Fee, double Slope) guess = (0.01, -contract.Premium * setup.Dates[^1] / 2);
        (FeeCurve curve, FeeRoot lower) = Solver.Retrain == Retraining.Always ? SolveByRetraining(guess) : SolveFrozen(FirstGuess(guess));
        Discretisation grid = MeasureGrid(curve, lower);
        if (grid.Refinement is { } finer)
        {
            Policy policy = curve[lower.NearestPriced].Policy;
            resolution = finer;
            curve = new FeeCurve(contract.Premium, fee => Price(fee, policy));
            lower = LowerRoot(curve, (lower.Fee.Value, lower.Slope), Solver.Tolerance, interpolate: true);
            grid = MeasureGrid(curve, lower);
        }

        PriceResult price = curve[lower.NearestPriced] with { DiscretisationError = grid.Size };
        double InFee(double size) => Math.Min(FeeCurve.HighestFee, size / Math.Max(Math.Abs(lower.Slope), double.Epsilon));
        notices.AddRange(price.Notices);
        notices.AddRange(grid.Notices(size => GridError.ShowFee(InFee(size))));
        FeeRoot? upper = price.UpperBound is null
            ? null
            : curve.Solve(Upper, (lower.NearestPriced, lower.Slope), Solver.Tolerance, interpolate: true);
        CheckBracket(curve, lower, grid.Size ?? 0);
        if (upper is null && price.UpperBound is not null)
            notices.Add("The fee has no upper bound: the upper price exceeds the premium at every fee. Use more training paths.");
        return new FeeResult
        {
            Value = lower.Fee.Value,
            StandardError = lower.Fee.StandardError,
            LowerBound = lower.Fee,
            UpperBound = price.UpperBound?.Value == price.Value ? lower.Fee : upper?.Fee,
            DiscretisationError = grid.Size is { } size ? InFee(size) : null,
            Steps = price.Steps,
            LifeTables = deal.Problem.LifeTables(),
            Price = price,
            PricedFee = lower.NearestPriced,
            Trainings = trainings,
            Curve = curve.Points,
            Problem = deal.Problem,
            Options = options,
            Policy = price.Policy,
            TestPaths = price.TestPaths,
            Seed = price.Seed,
            Seconds = run.Seconds,
            StageSeconds = run.StageSeconds,
            Notices = notices,
        };
    }

    private static Estimate Lower(PriceResult price) => new(price.Value, price.StandardError);

    private static Estimate Upper(PriceResult price) => price.UpperBound ?? Lower(price);

    private Discretisation MeasureGrid(FeeCurve curve, FeeRoot root) => new(
        At(root.NearestPriced, options, Effort.Trial), curve[root.NearestPriced], Tolerance.OfFee(root.Fee.Value, root.Slope), run);

    /// <summary>
    /// A price that only tends to the premium crosses it somewhere by noise, or by the policy's shortfall. So the upper price must
    /// fall clearly below the premium, if only under a policy learnt at the highest fee, and the lower price rise clearly above.
    /// </summary>
    private void CheckBracket(FeeCurve curve, FeeRoot root, double bias)
    {
        if (!curve.Clears(Upper, root, sign: -1, bias))
        {
            PriceResult dear = Price(FeeCurve.HighestFee, Train(FeeCurve.HighestFee));
            if (contract.Premium - Upper(dear).Value <= curve.Noise(Upper(dear)) + bias)
                throw NoFairFee(curve[0], dear);
        }

        if (!curve.Clears(Lower, root, sign: 1, bias))
            notices.Add("The fee cannot be told from 0: even without a fee, the value is not significantly above the premium.");
    }

    private (FeeCurve Curve, FeeRoot Root) SolveByRetraining((double Fee, double Slope) guess)
    {
        var curve = new FeeCurve(contract.Premium, fee => Price(fee, Train(fee)));
        return (curve, LowerRoot(curve, guess, Solver.Tolerance, interpolate: false));
    }

    private (FeeCurve Curve, FeeRoot Root) SolveFrozen((double Fee, double Slope) guess)
    {
        while (true)
        {
            Policy policy = Train(guess.Fee);
            var curve = new FeeCurve(contract.Premium, fee => Price(fee, policy));
            FeeRoot root = LowerRoot(curve, guess, Solver.Tolerance, interpolate: true);
            if (Math.Abs(root.Fee.Value - guess.Fee) <= (RetrainBeyond * guess.Fee) + (2 * root.Fee.StandardError) + 1e-5)
                return (curve, root);
            if (trainings == MostTrainings)
            {
                notices.Add($"The fee still moved after {trainings} trainings. The bounds hold; more training paths would narrow them.");
                return (curve, root);
            }

            guess = (root.Fee.Value, root.Slope);
        }
    }

    /// <summary>A rough root from splines on a few paths, which are not the test paths.</summary>
    private (double Fee, double Slope) FirstGuess((double Fee, double Slope) guess)
    {
        using Run.Clock clock = run.Time("first_guess");
        int paths = Math.Min(PilotPaths, setup.TrainingPaths);
        var pilot = new LsmcOptions
        {
            Estimator = deal.Market.PathMeasure() == Measure.RealWorld ? options.Estimator : new SplineEstimator { Knots = Setup.PilotKnots },
            Simulation = options.Simulation with { TrainingPaths = paths, TestPaths = paths },
            Threads = options.Threads,
        };
        var quiet = new Run(run.Workers, progress: null) { Device = run.Device };
        for (int round = 1; ; round++)
        {
            Setup trial = At(guess.Fee, pilot, Effort.Pilot);
            Action report = run.Begin("First guess", 2);
            Policy policy = trial.Train(quiet);
            report();
            var curve = new FeeCurve(contract.Premium, fee => At(fee, pilot, Effort.Pilot).Price(policy, quiet));
            FeeRoot? root = curve.Solve(Lower, guess, 1e-5 + (RetrainBeyond / 8 * guess.Fee), interpolate: true);
            report();

            // Only a policy that was learnt at an end of the range can show that no fee is fair.
            double trained = guess.Fee;
            guess = root is { } found ? (found.Fee.Value, found.Slope) : (curve[guess.Fee].Value > contract.Premium ? FeeCurve.HighestFee : 0, guess.Slope);
            if (root is null && guess.Fee == trained)
                throw NoFairFee(curve);
            if (round == MostPilots || Math.Abs(guess.Fee - trained) <= (PilotSettled * trained) + 1e-5)
                return guess;
        }
    }

    private FeeRoot LowerRoot(FeeCurve curve, (double Fee, double Slope) guess, double tolerance, bool interpolate) =>
        curve.Solve(Lower, guess, tolerance, interpolate) ?? throw NoFairFee(curve);

    private InvalidInputException NoFairFee(FeeCurve curve) => NoFairFee(curve[0], curve[FeeCurve.HighestFee]);

    private InvalidInputException NoFairFee(PriceResult free, PriceResult dear)
    {
        double premium = contract.Premium;
        string cause = free.Value <= premium ? "The contract is worth less than the premium even when it is free."
            : dear.Value - (4 * dear.StandardError) > premium ? "The guarantees alone are worth more than the premium: lower them."
            : "No fee takes the value significantly below the premium, so the guarantees alone may be worth it all: lower them.";
        return new InvalidInputException(Invariant(
            $"No fair fee exists. The premium is {contract.Premium:G6}, but the value is {free.Value:G6} ± {free.StandardError:G2} at a fee of 0 and {dear.Value:G6} ± {dear.StandardError:G2} at a fee of 100% a year. {cause}"));
    }

    private Policy Train(double fee)
    {
        trainings++;
        return At(fee, options, Effort.Trial).Train(run);
    }

    private PriceResult Price(double fee, Policy policy) => At(fee, options, Effort.Trial).Price(policy, run);

    private Setup At(double fee, LsmcOptions settings, Effort effort)
    {
        stage.Suffix = Invariant($" at a fee of {100 * fee:F4}%");
        return Setup.Of((deal with { Contract = contract.WithFee(fee) }).Problem, settings, effort, resolution);
    }
}
