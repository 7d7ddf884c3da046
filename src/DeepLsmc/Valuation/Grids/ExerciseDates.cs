using DeepLsmc.Estimators;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// For a contract that can stop at any time: chooses its dates, and measures what given ones lose. Both solve it roughly.
/// </summary>
internal static class ExerciseDates
{
    private const int PilotPeriods = 64;
    private const int PilotPaths = 4096;
    private const int FewestPeriods = 128;

    // A network's cost is by the date, whatever the paths; given paths are held in memory for every date.
    private const int MostNetworkPeriods = 192;
    private const double MostPathDates = 1 << 26;

    // The loss is added back to within a fraction of itself, so it may be this share of the value.
    private const double LargestLoss = 0.004;

    // Paths × dates of a rough solution, as a share of the test pass.
    private const double ShareOfWork = 1.0 / 32;
    private const int MostRoughPaths = 1 << 15;
    private const int MostFixings = 2000;

    /// <summary>As many dates as a pilot says are needed; for given paths, all their times.</summary>
    public static IReadOnlyList<double> Choose(StoppingSetup setup, Run run)
    {
        StoppingProblem problem = setup.Plan.Problem;
        if (problem.Market.TimesUntil(setup.Dates[^1]) is { } given)
            return given;
        using Run.Clock clock = run.Time("discretisation");
        double wanted = FewestPeriods;
        if (Rough(setup, ExerciseGrid.Dates(problem, PilotPeriods), PilotPaths) is { } pilot)
        {
            Run aside = run.Aside(" to choose the dates");
            TestPass pass = pilot.Test(pilot.Train(aside), aside);
            double value = Math.Max(pass.Lower.Estimate.Value, problem.PayoffAtStart ?? 0);
            wanted = value > 0 ? PilotPeriods * pass.LossByDelay.Estimate.Value / (LargestLoss * value) : 0;
        }

        double most = Math.Min(
            setup.Options.Estimator is NeuralEstimator ? MostNetworkPeriods : ExerciseGrid.MostPeriods,
            MostPathDates / (setup.Options.Simulation.TrainingPaths ?? 1));
        double periods = Math.Max(FewestPeriods, Math.Min(wanted, most));
        return ExerciseGrid.Dates(problem, ExerciseGrid.Multiple * (int)Math.Ceiling(periods / ExerciseGrid.Multiple));
    }

    /// <summary>Null unless the holder may stop between the dates.</summary>
    public static GridError? Measure(StoppingSetup setup, PriceResult result, Run run)
    {
        StoppingProblem problem = setup.Plan.Problem;
        if (!problem.Contract.StopsAnyTime)
            return null;
        string cause = Invariant($"exercise on {setup.Plan.LastDate:N0} dates");
        if (setup.Extrapolates)
            return new GridError(result.DateLoss, cause, "Raise simulation.training_paths, or list more contract.dates.");
        if (problem.Market.FixedPaths is not null)
            return new GridError(result.DateLoss, cause, "More contract.dates would help, as far as market.file has the times.");
        string remedy = problem.Contract.DatesAreOpen ? "Train a new policy."
            : problem.Contract.Fixings().Count > 0
                ? "Raise contract.dates; without the key, the barrier too is watched at all times."
            : "Remove contract.dates for exercise at any time.";
        return new GridError(Math.Max(result.DateLoss, LossOnGivenDates(setup, result, run)), cause, remedy);
    }

    /// <summary>
    /// The loss that a test pass tells of holds for dates that are close, and sees nothing missed around an event. So solve
    /// on the given dates and at any time, alike and roughly, and compare.
    /// </summary>
    private static double LossOnGivenDates(StoppingSetup setup, PriceResult result, Run run)
    {
        StoppingProblem problem = setup.Plan.Problem;
        if (problem.Contract.Fixings().Count > MostFixings)
            return 0;
        double[] dates = ExerciseGrid.Dates(problem, FewestPeriods);
        double work = ShareOfWork * setup.TestPaths * setup.Plan.LastDate;
        int paths = (int)Math.Clamp(work / dates.Length, PilotPaths, MostRoughPaths);
        if (Rough(setup, dates, paths) is not { } anyTime)
            return 0;
        double Solve(Setup rough) => rough.Value(rough.Train(run), run).Best.Estimate.Value;
        double onDates = setup.Dates.Count > dates.Length ? result.Value : Solve(Rough(setup, setup.Dates, paths)!);
        return Solve(anyTime) - onDates;
    }

    /// <summary>Splines on a few risk-neutral paths; null if the market has none.</summary>
    private static StoppingSetup? Rough(StoppingSetup setup, IReadOnlyList<double> dates, int paths)
    {
        StoppingProblem problem = setup.Plan.Problem with { Market = setup.Plan.Problem.Market.RiskNeutral() };
        var options = new LsmcOptions
        {
            Simulation = new SimulationOptions { TrainingPaths = paths, TestPaths = paths, Seed = setup.Options.Simulation.Seed },
            Threads = setup.Options.Threads,
        };
        return problem.Market.PathMeasure() == Markets.Measure.RealWorld
            ? null
            : new StoppingSetup(problem, options, Effort.Trial, new Resolution { Dates = dates, Probe = true });
    }
}
