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
        PriceResult price = curve[lower.NearestPriced];
        notices.AddRange(price.Notices);
        FeeRoot? upper = price.UpperBound is null
            ? null
            : curve.Solve(trial => trial.UpperBound!.Value, (lower.NearestPriced, lower.Slope), Solver.Tolerance, interpolate: true);
        if (upper is null && price.UpperBound is not null)
            notices.Add("The fee has no upper bound: the upper price exceeds the premium at every fee. Use more training paths.");
        return new FeeResult
        {
            Value = lower.Fee.Value,
            StandardError = lower.Fee.StandardError,
            UpperBound = price.UpperBound?.Value == price.Value ? lower.Fee : upper?.Fee,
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
            FeeRoot? root = curve.Solve(price => new Estimate(price.Value, price.StandardError), guess, 1e-5 + (RetrainBeyond / 8 * guess.Fee), interpolate: true);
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
        curve.Solve(price => new Estimate(price.Value, price.StandardError), guess, tolerance, interpolate) ?? throw NoFairFee(curve);

    private InvalidInputException NoFairFee(FeeCurve curve)
    {
        PriceResult free = curve[0], dear = curve[FeeCurve.HighestFee];
        string cause = free.Value > contract.Premium
            ? "The guarantees alone are worth more than the premium: lower them."
            : "The contract is worth less than the premium even when it is free.";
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
        return Setup.Of((deal with { Contract = contract.WithFee(fee) }).Problem, settings, effort);
    }
}
