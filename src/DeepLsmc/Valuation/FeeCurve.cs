using DeepLsmc.Numerics;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Valuation;

/// <summary>A fee at which a price equals the premium.</summary>
/// <param name="Fee">With the price's standard error over the slope.</param>
/// <param name="Slope">Of the price in the fee.</param>
/// <param name="NearestPriced">The nearest fee at which the price was computed.</param>
internal readonly record struct FeeRoot(Estimate Fee, double Slope, double NearestPriced);

/// <summary>
/// A price as a falling function of the fee, on common random numbers. Every valuation is kept, so the searches for
/// the lower and the upper root share them.
/// </summary>
/// <param name="premium">The price to solve for.</param>
/// <param name="priceAt">One valuation.</param>
internal sealed class FeeCurve(double premium, Func<double, PriceResult> priceAt)
{
    public const double HighestFee = 1;

    private const double Significant = 4;

    private readonly SortedList<double, PriceResult> prices = [];

    public FeePoint[] Points => [.. prices.Select(point => new FeePoint(point.Key, new Estimate(point.Value.Value, point.Value.StandardError), point.Value.UpperBound))];

    public PriceResult this[double fee] => prices.TryGetValue(fee, out PriceResult? known) ? known : prices[fee] = priceAt(fee);

    /// <summary>Brackets the root and bisects. Null if the price stays on one side of the premium from 0 to 100%.</summary>
    /// <param name="side">Picks the lower or the upper price.</param>
    /// <param name="guess">Where to start, with a rough slope.</param>
    /// <param name="tolerance">Of the fee.</param>
    /// <param name="interpolate">
    /// Whether to bisect on the parabola through the nearest valuations, and to value only where that is in doubt.
    /// </param>
    public FeeRoot? Solve(Func<PriceResult, Estimate> side, (double Fee, double Slope) guess, double tolerance, bool interpolate)
    {
        double Excess(double fee) => side(this[fee]).Value - premium;
        _ = this[guess.Fee];
        if (Bracket(Excess, guess.Slope) is not var (low, high))
        {
            // A contract whose guarantees are worthless is fair without a fee, to within noise and rounding.
            bool free = prices.TryGetValue(0, out PriceResult? atZero) && Excess(0) <= 0 && -Excess(0) <= Noise(side(atZero));
            return free ? RootAt(0, side) : null;
        }

        double root;
        for (int step = 1; ; step++)
        {
            root = low + ((high - low) * Excess(low) / (Excess(low) - Excess(high)));
            if (high - low <= tolerance)
                break;
            if (interpolate && prices.Count > 2)
            {
                double chord = root;
                double[] fees = [low, high, prices.Keys.Except([low, high]).MinBy(fee => Math.Abs(fee - chord))];
                var parabola = NevillePolynomialInterpolation.Interpolate(fees, fees.Select(Excess));
                if (Bisection.TryFindRoot(fee => parabola.Interpolate(fee) / premium, low, high, 1e-3 * tolerance, 100, out double better))
                    root = Math.Clamp(better, low, high);
                if (Math.Abs(root - chord) <= tolerance)
                    break;
            }

            // Every third step halves the bracket, so that a poor parabola cannot stall the search.
            double next = interpolate && step % 3 != 0 ? root : (low + high) / 2;
            (low, high) = Excess(next) > 0 ? (next, high) : (low, next);
        }

        return RootAt(root, side);
    }

    /// <summary>Whether some fee gives a price that is above the premium, or below it, by more than chance and bias can explain.</summary>
    /// <param name="side">Picks the lower or the upper price.</param>
    /// <param name="root">Where to look from.</param>
    /// <param name="sign">1 for above, which takes a lower fee; −1 for below.</param>
    /// <param name="bias">What the time grid may leave in a price.</param>
    public bool Clears(Func<PriceResult, Estimate> side, FeeRoot root, int sign, double bias)
    {
        bool Clear(PriceResult price) => sign * (side(price).Value - premium) > Noise(side(price)) + bias;
        double distance = (2 * Significant * root.Fee.StandardError) + Separation(root.Fee.Value);
        distance += Math.Min(HighestFee, 2 * bias / Math.Max(Math.Abs(root.Slope), double.Epsilon));
        for (; !prices.Values.Any(Clear); distance *= 4)
        {
            double fee = Math.Clamp(root.Fee.Value - (sign * distance), 0, HighestFee);
            if (!Clear(this[fee]) && (fee == 0 || fee == HighestFee))
                return false;
        }

        return true;
    }

    /// <summary>How far chance and rounding can take a price.</summary>
    public double Noise(Estimate price) => (Significant * price.StandardError) + (1e-6 * premium);

    /// <summary>Neighbouring fees with the price above the premium at the first, and not above it at the second.</summary>
    private (double Low, double High)? Bracket(Func<double, double> excess, double slope)
    {
        for (double overshoot = 1.2; ; overshoot *= 1.5)
        {
            IList<double> fees = prices.Keys;
            int first = Enumerable.Range(0, fees.Count).FirstOrDefault(i => excess(fees[i]) <= 0, fees.Count);
            if (first > 0 && first < fees.Count)
                return (fees[first - 1], fees[first]);
            (double end, double limit) = first == 0 ? (fees[0], 0) : (fees[^1], HighestFee);
            if (end == limit)
                return null;
            slope = Neighbour(end) is { } other ? Secant(excess, end, other) : slope;
            double distance = slope < 0 ? Math.Abs(excess(end) / slope) : Math.Max(end, 0.01);
            _ = this[Math.Clamp(end + (Math.Sign(limit - end) * overshoot * (distance + Separation(end))), 0, HighestFee)];
        }
    }

    private FeeRoot RootAt(double root, Func<PriceResult, Estimate> side)
    {
        double nearest = prices.Keys.MinBy(fee => Math.Abs(fee - root));
        double neighbour = Neighbour(nearest) is { } known && Math.Abs(known - nearest) <= 6 * Separation(nearest)
            ? known
            : nearest + ((nearest < HighestFee / 2 ? 2 : -2) * Separation(nearest));
        double slope = Secant(fee => side(this[fee]).Value, nearest, neighbour);

        // Where the price is flat, the paths say nothing about the fee.
        double error = Math.Min(HighestFee, side(this[nearest]).StandardError / Math.Max(Math.Abs(slope), double.Epsilon));
        return new FeeRoot(new Estimate(root, error), slope, nearest);
    }

    /// <summary>The nearest other valuation that is far enough away for the difference not to be noise.</summary>
    private double? Neighbour(double of) =>
        prices.Keys.Where(fee => Math.Abs(fee - of) >= Separation(of)).OrderBy(fee => Math.Abs(fee - of)).Cast<double?>().FirstOrDefault();

    private static double Secant(Func<double, double> value, double from, double to) => (value(to) - value(from)) / (to - from);

    private static double Separation(double fee) => 1e-5 + (0.005 * fee);
}
