using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// Learns what is known beforehand of a fee: which way the price slopes in an unknown, on what scale, and roughly where it
/// meets the target. It climbs the ladder on the side whose price is nearer to the target.
/// </summary>
/// <param name="key">Names the unknown.</param>
/// <param name="target">The price to solve for.</param>
/// <param name="ladder">The values to try.</param>
/// <param name="roughPrice">A price on a few paths, under a policy learnt at that value.</param>
internal sealed class SearchSurvey(string key, double target, SearchLadder ladder, Func<double, Estimate> roughPrice)
{
    private const int MostNarrowings = 10;

    // The search may go so many rungs beyond the bracket, as rough prices may have misplaced it.
    private const int SpareRungs = 4;

    // A bracket is narrow enough at this share of its larger end.
    private const double Narrow = 0.25;

    // A fee acts over the whole term. A strike or a barrier that moves by as large a share changes the policy more.
    private const double RetrainBeyond = 0.01;

    private readonly SortedList<double, Estimate> prices = [];

    /// <summary>The axis, and a first guess on it.</summary>
    /// <param name="errorShare">A full valuation's standard error over a rough one's.</param>
    /// <exception cref="InvalidInputException">The unknown does not move the price, or not as far as the target.</exception>
    public (SearchAxis Axis, RootGuess Guess) Run(double errorShare)
    {
        (double low, double high) = Narrowed(Climb() ?? NearMiss());
        double slope = (Excess(high) - Excess(low)) / (high - low);
        double guess = Math.Clamp(Chord(low, high), low, high);
        double priceSize = target != 0 ? Math.Abs(target) : Math.Max(Math.Abs(Excess(low)), Math.Abs(Excess(high)));
        double scale = Math.Max(Math.Abs(guess), Math.Min(Reach(low, high), priceSize / Math.Abs(slope)));
        double unit = -Math.Sign(slope) * Math.ScaleB(1, Math.ILogB(scale));
        IReadOnlyList<double> rungs = ladder.Rungs;
        double first = rungs[Math.Max(0, rungs.Count(rung => rung <= low) - 1 - SpareRungs)] / unit;
        double last = rungs[Math.Min(rungs.Count - 1, rungs.Count(rung => rung < high) + SpareRungs)] / unit;
        double error = errorShare * Math.Min(prices[low].StandardError, prices[high].StandardError);
        var axis = new SearchAxis
        {
            Target = target,
            PriceSize = priceSize,
            Unit = unit,
            Low = Math.Min(first, last),
            High = Math.Max(first, last),
            Finest = Math.Min(1e-3, 0.1 * error / Math.Abs(slope * unit)),
            RetrainBeyond = RetrainBeyond,
        };
        return (axis, new RootGuess(guess / unit, slope * unit));
    }

    private static double Reach(double low, double high) => Math.Max(Math.Abs(low), Math.Abs(high));

    private double Excess(double value)
    {
        if (!prices.ContainsKey(value))
            prices[value] = roughPrice(value);
        return prices[value].Value - target;
    }

    private double Noise(double value) => PriceCurve.Noise(prices[value], Math.Abs(prices[value].Value));

    private bool Crosses(double from, double to) => Excess(from) > 0 != Excess(to) > 0;

    private double Chord(double low, double high) => low + ((high - low) * Excess(low) / (Excess(low) - Excess(high)));

    /// <summary>Neighbouring rungs with the target between their prices; null if there are none.</summary>
    private (double Low, double High)? Climb()
    {
        IReadOnlyList<double> rungs = ladder.Rungs;
        _ = Excess(rungs[ladder.Start]);

        // Each side takes one step before they are compared. Where they are level, they take turns.
        var sides = new PriorityQueue<(int Rung, int Direction), (double Miss, int Steps)>();
        sides.Enqueue((ladder.Start, 1), (-2, 0));
        sides.Enqueue((ladder.Start, -1), (-1, 0));
        while (sides.TryDequeue(out (int Rung, int Direction) side, out _))
        {
            int next = side.Rung + side.Direction;
            if (next < 0 || next == rungs.Count || !CanPrice(rungs[next]))
                continue;
            if (Crosses(rungs[side.Rung], rungs[next]))
                return (rungs[Math.Min(side.Rung, next)], rungs[Math.Max(side.Rung, next)]);
            sides.Enqueue((next, side.Direction), (Math.Abs(Excess(rungs[next])), Math.Abs(next - ladder.Start)));
        }

        return null;
    }

    /// <summary>A legal value may still be so extreme that the payments overflow. The range ends before it.</summary>
    private bool CanPrice(double value)
    {
        try
        {
            return double.IsFinite(Excess(value));
        }
        catch (Exception error) when (error is NumericalException or InvalidInputException)
        {
            return false;
        }
    }

    /// <summary>A rough price that misses the target within its noise leaves the decision to the full valuations.</summary>
    private (double Low, double High) NearMiss()
    {
        double start = ladder.Rungs[ladder.Start];
        double[] values = [.. prices.Keys.OrderBy(value => Math.Abs(value - start))];
        double spread = prices.Values.Max(price => price.Value) - prices.Values.Min(price => price.Value);
        string range = $"from {SearchAxis.Show(prices.Keys[0])} to {SearchAxis.Show(prices.Keys[^1])}";
        double[] misses = [.. values.Where(value => Math.Abs(Excess(value)) <= Noise(value))];

        // Each value has its own control variate, so even a key without effect may move a rough price within its noise.
        if (spread <= (misses.Length == 0 ? Noise(start) : 1e-6 * Math.Abs(prices[start].Value)))
        {
            throw new InvalidInputException(
                $"{key} does not move the price measurably: it is about {SearchWords.Price(prices[start])} "
                + $"at every value tried {range}. Solve for another key.");
        }

        if (misses is not [double near, ..])
        {
            double nearest = values.MinBy(value => Math.Abs(Excess(value)));
            throw new InvalidInputException(
                Invariant($"No {key} gives a price of {target:G6}. Of the values tried {range}, the nearest price is ")
                + $"{SearchWords.Price(prices[nearest])}, at {SearchAxis.Show(nearest)}. Change the target, or another key.");
        }

        double other = values
            .Where(value => Math.Abs(Excess(value) - Excess(near)) > Math.Min(Noise(near), spread / 4))
            .MinBy(value => Math.Abs(value - near));
        return (Math.Min(near, other), Math.Max(near, other));
    }

    /// <summary>Takes the chord and the midpoint in turn, until a policy learnt inside the bracket serves all of it.</summary>
    private (double Low, double High) Narrowed((double Low, double High) bracket)
    {
        (double low, double high) = bracket;
        for (int step = 0; step < MostNarrowings && Crosses(low, high); step++)
        {
            if (high - low <= Narrow * Reach(low, high) || Math.Abs(Excess(high) - Excess(low)) <= Noise(low) + Noise(high))
                break;
            double margin = 0.01 * (high - low);
            double next = step % 2 == 0 ? Math.Clamp(Chord(low, high), low + margin, high - margin) : (low + high) / 2;
            if (Crosses(low, next))
                high = next;
            else
                low = next;
        }

        return (low, high);
    }
}
