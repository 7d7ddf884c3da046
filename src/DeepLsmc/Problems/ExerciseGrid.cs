using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// The dates that stand in for stopping at any time: tᵢ = T·(i/N)², and both sides of every event. They crowd near time 0,
/// where a spot close to the boundary reaches it, and thin out as the paths spread.
/// </summary>
internal static class ExerciseGrid
{
    /// <summary>N is a multiple of this.</summary>
    public const int Multiple = 32;

    public const int MostPeriods = 1024;

    /// <summary>How far "just before" and "just after" lie from an event, in years: half a minute.</summary>
    public const double Instant = 1e-6;

    /// <summary>Time 0, the ends of N graded periods, and the events.</summary>
    public static double[] Dates(StoppingProblem problem, int periods)
    {
        double maturity = problem.Contract.Schedule(problem.Market)[^1];
        IEnumerable<double> graded = Enumerable.Range(1, periods).Select(i => maturity * i * i / periods / periods);
        return TimeGrid.Merge([0, maturity], [.. Events(problem), .. Spaced(graded)]);
    }

    /// <summary>Whether the dates are those of <see cref="Dates"/> for some N.</summary>
    public static bool Holds(StoppingProblem problem, IReadOnlyList<double> dates) =>
        Enumerable.Range(1, MostPeriods / Multiple).Any(count => TimeGrid.Same(Dates(problem, count * Multiple), dates));

    /// <summary>The times at which stopping opens or closes abruptly: both sides of each cash dividend and each fixing.</summary>
    public static IEnumerable<double> Events(StoppingProblem problem)
    {
        double[] drops = [.. problem.Market.DropTimes()];
        IReadOnlyList<double> fixings = problem.Contract.Fixings();
        return [.. fixings, .. drops, .. drops.Select(time => time + Instant), .. fixings.Select(time => time - Instant)];
    }

    /// <summary>Leaves out times that a very short maturity puts within an instant of each other.</summary>
    private static IEnumerable<double> Spaced(IEnumerable<double> times)
    {
        double last = 0;
        foreach (double time in times.Where(time => time - last > Instant / 4))
            yield return last = time;
    }
}
