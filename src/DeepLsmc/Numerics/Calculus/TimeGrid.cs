using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>The dates of a problem, and the simulation steps between them. Times are in years.</summary>
public sealed class TimeGrid
{
    internal const int MostDates = 10_000;
    internal const int MostSteps = 100_000;

    /// <summary>Times closer than this (three seconds) are the same.</summary>
    internal const double Tolerance = 1e-7;

    private readonly double[] dates;
    private readonly int[] firstSteps;
    private readonly double[] stepTimes;

    /// <summary>Cuts each period into equal steps.</summary>
    /// <param name="dates">Increasing times, starting with 0.</param>
    /// <param name="stepsIn">The number of steps in a period of the given length.</param>
    public TimeGrid(IReadOnlyList<double> dates, Func<double, int> stepsIn)
    {
        this.dates = [.. dates];
        if (dates.Count < 2 || dates[0] != 0 || dates.Zip(dates.Skip(1)).Any(pair => !(pair.Second - pair.First > Tolerance)))
            throw new InvalidInputException("A contract needs at least one date, and its dates must be above 0 and increase.");
        firstSteps = new int[dates.Count];
        List<double> times = [0];
        for (int date = 1; date < dates.Count; date++)
        {
            double length = dates[date] - dates[date - 1];
            int steps = stepsIn(length);
            if ((long)times.Count + steps > MostSteps + 1)
            {
                throw new InvalidInputException(
                    "simulation.steps_per_date", $"gives more than the limit of {MostSteps} steps. Use fewer steps or dates.");
            }

            for (int step = steps - 1; step >= 0; step--)
                times.Add(dates[date] - (length * step / steps));
            firstSteps[date] = times.Count - 1;
        }

        stepTimes = [.. times];
    }

    private TimeGrid(double[] dates, double[] stepTimes) =>
        (this.dates, this.stepTimes, firstSteps) = (dates, stepTimes, [.. dates.Select(date => Locate(stepTimes, date))]);

    /// <summary>The time of each date, starting with 0.</summary>
    public IReadOnlyList<double> Dates => dates;

    /// <summary>The start of each step, and then the last date.</summary>
    public IReadOnlyList<double> StepTimes => stepTimes;

    /// <summary>The number of steps.</summary>
    public int Steps => stepTimes.Length - 1;

    /// <summary>The time of the last date.</summary>
    public double Horizon => dates[^1];

    /// <summary>The step that starts on a date; <see cref="Steps"/> for the last date.</summary>
    public int FirstStep(int date) => firstSteps[date];

    /// <summary>The length of a step.</summary>
    public double StepLength(int step) => stepTimes[step + 1] - stepTimes[step];

    /// <summary>The first step that starts at a time or later; <see cref="Steps"/> or more from the last date on.</summary>
    internal int StepAt(double time) => Locate(stepTimes, time);

    /// <summary>The same dates, with steps that also end at these times.</summary>
    internal TimeGrid WithStepsAt(IEnumerable<double> times) => new(dates, Merge(stepTimes, times));

    /// <summary>Adds to increasing times those of <paramref name="more"/> that lie between them.</summary>
    internal static double[] Merge(IEnumerable<double> times, IEnumerable<double> more)
    {
        List<double> merged = [.. times];
        foreach (double time in more)
        {
            int place = Locate(CollectionsMarshal.AsSpan(merged), time);
            if (place > 0 && place < merged.Count && merged[place] - time > Tolerance)
                merged.Insert(place, time);
        }

        return [.. merged];
    }

    /// <summary>Whether two lists hold the same times.</summary>
    internal static bool Same(IReadOnlyList<double> first, IReadOnlyList<double> second) =>
        first.Count == second.Count && first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= Tolerance);

    /// <summary>Whether a time is one of some increasing times.</summary>
    internal static bool Lists(ReadOnlySpan<double> times, double time) =>
        Locate(times, time) is var place && place < times.Length && times[place] - time <= Tolerance;

    /// <summary>A multiple of a period's steps, and at least one.</summary>
    internal static int ScaleSteps(int steps, double scale) => (int)Math.Clamp(Math.Round(steps * scale), 1, int.MaxValue);

    /// <summary>The fewest equal steps, none longer than <paramref name="longest"/>, that cover a period.</summary>
    internal static int StepsToCover(double period, double longest) =>
        (int)Math.Clamp(Math.Ceiling((period / longest) - 1e-6), 1, int.MaxValue);

    /// <summary>0, 1/perYear, 2/perYear, … and the maturity, so the last period may be short.</summary>
    internal static double[] Periodic(double maturity, int perYear)
    {
        int count = StepsToCover(maturity - (2 * Tolerance), 1.0 / perYear);
        return count <= MostDates
            ? [.. Enumerable.Range(0, count).Select(date => (double)date / perYear), maturity]
            : throw new InvalidInputException(
                "contract.dates_per_year", $"gives {count} dates, but the limit is {MostDates}. Use fewer dates a year.");
    }

    /// <summary>The first of some increasing times that is not before a time.</summary>
    internal static int Locate(ReadOnlySpan<double> times, double time) =>
        times.BinarySearch(time - Tolerance) is var place && place < 0 ? ~place : place;
}
