using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using static System.FormattableString;

namespace DeepLsmc.Mortality;

/// <summary>Volterra mortality, fitted to a life table by least squares on survival probabilities (Li and Lyu, section 2.1).</summary>
/// <param name="Model">It starts at the first age, with the table's own force of mortality there.</param>
/// <param name="FirstAge">That age.</param>
/// <param name="Observed">The table's survival from the first age to each age, starting with 1.</param>
/// <param name="Fitted">The model's.</param>
/// <param name="Notices">Names each parameter that ended on a bound.</param>
public sealed record Calibration(
    VolterraMortality Model, int FirstAge, IReadOnlyList<double> Observed, IReadOnlyList<double> Fitted, IReadOnlyList<string> Notices)
{
    private const int SearchSteps = 200;

    private static readonly (string Name, double Low, double High)[] Ranges = [("hurst", 0.01, 1), ("growth", -0.2, 0.5), ("volatility", 0, 0.2)];

    /// <summary>What was read from the table; null unless <see cref="Fit"/> made this.</summary>
    public LifeTableReading? Table { get; init; }

    /// <summary>Over the ages after the first.</summary>
    public double MeanSquaredError => Observed.Zip(Fitted, (seen, fitted) => (seen - fitted) * (seen - fitted)).Skip(1).Average();

    /// <summary>Fits survival from one age to each later one, up to the last.</summary>
    /// <exception cref="InvalidInputException">The table cannot be read, or lacks those ages.</exception>
    public static Calibration Fit(LifeTableMortality table, int firstAge, int lastAge)
    {
        if (firstAge < 0 || lastAge > 130 || lastAge - firstAge < 4)
            throw new InvalidInputException("ages", $"must span at least 4 years between 0 and 130, but run from {firstAge} to {lastAge}.");
        double[] times = [.. Enumerable.Range(0, lastAge - firstAge + 1).Select(year => (double)year)];
        IReadOnlyList<double> observed = (table with { Age = firstAge }).Survival(times);
        double force = -Math.Log(observed[1]);
        if (force is not (> 0 and <= 1))
            throw new InvalidInputException("ages", Invariant($"start where qx is {1 - observed[1]}, but it must be above 0 and below 0.63. Start elsewhere."));

        VolterraMortality ModelAt(Vector<double> p) =>
            new() { InitialForce = force, Hurst = Within(p, 0), Growth = Within(p, 1), Volatility = Within(p, 2) };
        Vector<double> Curve(Vector<double> p) => CreateVector.DenseOfEnumerable(
            ModelAt(p).Curve(times, SearchSteps).Select(survival => double.IsFinite(survival) ? Math.Min(survival, 2) : 2));
        Vector<double> target = CreateVector.DenseOfEnumerable(observed);

        // The error has long, curved valleys, so the search starts from several places.
        Vector<double> best = ((double[][])[[0.5, 0.09, 0.002], [0.7, 0.05, 0.005], [0.3, 0.15, 0.01], [0.9, 0.03, 0.02]]).AsParallel().AsOrdered()
            .Select(start => new LevenbergMarquardtMinimizer(maximumIterations: 150).FindMinimum(
                ObjectiveFunction.NonlinearModel((p, _) => Curve(p), CreateVector.Dense(times), target),
                start, [.. Ranges.Select(range => range.Low)], [.. Ranges.Select(range => range.High)]).MinimizingPoint)
            .ToArray().MinBy(p => (Curve(p) - target).L2Norm())!;
        string[] notices = [.. Ranges.Index()
            .Where(p => Math.Min(best[p.Index] - p.Item.Low, p.Item.High - best[p.Index]) < 5e-4 * (p.Item.High - p.Item.Low))
            .Select(p => Invariant($"{p.Item.Name} ended on a bound of its range, {p.Item.Low} to {p.Item.High}: these ages do not determine it."))];
        LifeTableReading reading = (table with { Age = firstAge }).Describe();
        notices = reading.Notice is { } doubt ? [doubt, .. notices] : notices;
        return new Calibration(ModelAt(best), firstAge, observed, ModelAt(best).Survival(times), notices) { Table = reading };
    }

    private static double Within(Vector<double> parameters, int index) =>
        double.IsNaN(parameters[index]) ? Ranges[index].Low : Math.Clamp(parameters[index], Ranges[index].Low, Ranges[index].High);
}
