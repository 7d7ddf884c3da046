namespace DeepLsmc.Numerics;

/// <summary>Writes the objective of every lane at its point. Points have the shape [lanes, dimensions].</summary>
internal delegate void LaneObjective(ReadOnlySpan<double> points, Span<double> values);

/// <summary>
/// Maximises many functions at once over the unit box, without derivatives. A scan along each axis finds the right hill,
/// and a pattern search with parabolic steps climbs it. A move is taken only if it gains, so kinks and bounds do no harm.
/// </summary>
internal sealed class BoxSearch(int capacity, int dimensions)
{
    private const int ScanCells = 8;
    private const int Rounds = 6;
    private const int FewestRounds = 3;

    // The search ends after a round in which no lane gains this share of its value.
    private const double LeastGain = 1e-6;

    private readonly double[] best = new double[capacity * dimensions];
    private readonly double[] trial = new double[capacity * dimensions];
    private readonly double[] origin = new double[capacity * dimensions];
    private readonly double[] steps = new double[capacity * dimensions];
    private readonly double[] bestValues = new double[capacity];
    private readonly double[] originValues = new double[capacity];
    private readonly double[] trialValues = new double[capacity];

    // Along the current axis: the place and the value at the centre, below it, and above it.
    private readonly (double Place, double Value)[,] probes = new (double, double)[capacity, 3];
    private LaneObjective objective = (_, _) => { };
    private int lanes;

    public ReadOnlySpan<double> Points => best;

    public ReadOnlySpan<double> Values => bestValues;

    /// <param name="count">The number of lanes.</param>
    /// <param name="free">The axes along which any lane can move.</param>
    /// <param name="function">The objectives.</param>
    public void Maximise(int count, IReadOnlyList<int> free, LaneObjective function)
    {
        (lanes, objective) = (count, function);
        Array.Fill(best, 0.5);
        Array.Fill(steps, 0.5 / ScanCells);
        objective(best, bestValues);

        // Later axes change what is best on earlier ones, so with several all are scanned again.
        foreach (int axis in free.Count > 2 ? [.. free, .. free] : free)
        {
            for (int cell = 0; cell <= ScanCells; cell++)
                Try(axis, _ => (double)cell / ScanCells);
        }

        for (int round = 0; free.Count > 0 && round < Rounds; round++)
        {
            best.CopyTo(origin, 0);
            bestValues.CopyTo(originValues, 0);
            foreach (int axis in free)
                Climb(axis);
            if (free.Count > 1)
                Extrapolate();
            if (round + 1 >= FewestRounds && Enumerable.Range(0, lanes).All(HasSettled))
                return;
        }
    }

    private bool HasSettled(int lane) => bestValues[lane] - originValues[lane] <= LeastGain * Math.Abs(bestValues[lane]);

    private void Climb(int axis)
    {
        for (int lane = 0; lane < lanes; lane++)
            probes[lane, 0] = (best[(lane * dimensions) + axis], bestValues[lane]);
        for (int side = 1; side <= 2; side++)
        {
            Try(axis, lane =>
            {
                // At a bound both probes go inward, so that a parabola can still be drawn.
                double step = (side == 1 ? -1 : 1) * steps[(lane * dimensions) + axis], centre = probes[lane, 0].Place;
                return probes[lane, side].Place = centre + step is >= 0 and <= 1 ? centre + step : centre - (step / 2);
            });
            for (int lane = 0; lane < lanes; lane++)
                probes[lane, side].Value = trialValues[lane];
        }

        Try(axis, lane =>
        {
            var ((x, y), (x1, y1), (x2, y2)) = (probes[lane, 0], probes[lane, 1], probes[lane, 2]);
            double slope1 = (y1 - y) / (x1 - x), slope2 = (y2 - y) / (x2 - x), bend = (slope2 - slope1) / (x2 - x1);
            double reach = 3 * steps[(lane * dimensions) + axis];
            double move = bend is < 0 and > double.NegativeInfinity ? ((x1 - x) - (slope1 / bend)) / 2 : slope1 + slope2 > 0 ? reach : -reach;
            return Math.Clamp(x + Math.Clamp(move, -reach, reach), 0, 1);
        });
        for (int lane = 0; lane < lanes; lane++)
        {
            ref double step = ref steps[(lane * dimensions) + axis];
            step = Math.Clamp(Math.Abs(best[(lane * dimensions) + axis] - probes[lane, 0].Place) / 2, step / 3, 0.25);
        }
    }

    /// <summary>Repeats the round's whole move, which follows a ridge that runs across the axes.</summary>
    private void Extrapolate()
    {
        for (int i = 0; i < lanes * dimensions; i++)
            trial[i] = Math.Clamp((2 * best[i]) - origin[i], 0, 1);
        KeepGains();
    }

    private void Try(int axis, Func<int, double> place)
    {
        best.CopyTo(trial, 0);
        for (int lane = 0; lane < lanes; lane++)
            trial[(lane * dimensions) + axis] = place(lane);
        KeepGains();
    }

    private void KeepGains()
    {
        objective(trial, trialValues);
        for (int lane = 0; lane < lanes; lane++)
        {
            if (trialValues[lane] > bestValues[lane])
            {
                bestValues[lane] = trialValues[lane];
                Array.Copy(trial, lane * dimensions, best, lane * dimensions, dimensions);
            }
        }
    }
}
