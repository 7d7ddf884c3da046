using DeepLsmc.Numerics;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Valuation;

/// <summary>Where to start a search, with a rough slope of the price there.</summary>
internal readonly record struct RootGuess(double Place, double Slope);

/// <summary>A place on the axis at which a price equals the target.</summary>
/// <param name="Place">With the price's standard error over the slope.</param>
/// <param name="Slope">Of the price along the axis.</param>
/// <param name="NearestPriced">The nearest place at which the price was computed.</param>
internal readonly record struct PriceRoot(Estimate Place, double Slope, double NearestPriced);

/// <summary>
/// A price as a falling function of the place on an axis, on common random numbers. Every valuation is kept, so the
/// searches for the lower and the upper root share them.
/// </summary>
/// <param name="axis">The target, and the range.</param>
/// <param name="priceAt">One valuation.</param>
internal sealed class PriceCurve(SearchAxis axis, Func<double, PriceResult> priceAt)
{
    private const double Significant = 4;

    private readonly SortedList<double, PriceResult> prices = [];

    /// <summary>In the unknown's own unit and order.</summary>
    public FeePoint[] Points => [.. prices.Select(point => PointAt(point.Key, point.Value)).OrderBy(point => point.Fee)];

    public PriceResult this[double place] =>
        prices.TryGetValue(place, out PriceResult? known) ? known : prices[place] = priceAt(place);

    /// <summary>How far chance and rounding can take a price of about some size.</summary>
    public static double Noise(Estimate price, double size) => (Significant * price.StandardError) + (1e-6 * size);

    /// <summary>Brackets the root and bisects. Null if the price stays on one side of the target along the whole axis.</summary>
    /// <param name="side">Picks the lower or the upper price.</param>
    /// <param name="guess">Where to start, with a rough slope.</param>
    /// <param name="tolerance">Of the place.</param>
    /// <param name="interpolate">
    /// Whether to bisect on the parabola through the nearest valuations, and to value only where that is in doubt.
    /// </param>
    public PriceRoot? Solve(Func<PriceResult, Estimate> side, RootGuess guess, double tolerance, bool interpolate)
    {
        double Excess(double place) => side(this[place]).Value - axis.Target;
        _ = this[guess.Place];
        if (Bracket(Excess, guess.Slope) is not var (low, high))
        {
            // A contract whose guarantees are worthless is fair without a fee, to within noise and rounding.
            bool free = prices.TryGetValue(axis.Low, out PriceResult? lowest)
                && Excess(axis.Low) <= 0
                && !IsClear(side(lowest), sign: -1, bias: 0);
            return free ? RootAt(axis.Low, side) : null;
        }

        double root;
        for (int step = 1; ; step++)
        {
            root = low + ((high - low) * Excess(low) / (Excess(low) - Excess(high)));
            if (high - low <= Math.Max(tolerance, 1e-12 * Math.Abs(low)))
                break;
            if (interpolate && prices.Count > 2)
            {
                double chord = root;
                double[] places = [low, high, prices.Keys.Except([low, high]).MinBy(place => Math.Abs(place - chord))];
                var parabola = NevillePolynomialInterpolation.Interpolate(places, places.Select(Excess));
                double Share(double place) => parabola.Interpolate(place) / axis.PriceSize;
                if (Bisection.TryFindRoot(Share, low, high, 1e-3 * tolerance, 100, out double better))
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

    /// <summary>Whether some place gives a price that <see cref="IsClear"/> of the target.</summary>
    /// <param name="side">Picks the lower or the upper price.</param>
    /// <param name="root">Where to look from.</param>
    /// <param name="sign">1 for above, which takes a lower place; −1 for below.</param>
    /// <param name="bias">What the time grid may leave in a price.</param>
    public bool Clears(Func<PriceResult, Estimate> side, PriceRoot root, int sign, double bias)
    {
        bool Clear(PriceResult price) => IsClear(side(price), sign, bias);
        double distance = (2 * Significant * root.Place.StandardError) + Separation(root.Place.Value);
        distance += axis.Distance(2 * bias, root.Slope);
        for (; !prices.Values.Any(Clear); distance *= 4)
        {
            double place = axis.Clamp(root.Place.Value - (sign * distance));
            if (!Clear(this[place]) && (place == axis.Low || place == axis.High))
                return false;
        }

        return true;
    }

    /// <summary>Whether a price is above the target (sign 1), or below it (−1), beyond chance and bias.</summary>
    public bool IsClear(Estimate price, int sign, double bias) =>
        sign * (price.Value - axis.Target) > Noise(price, axis.PriceSize) + bias;

    /// <summary>Whether the price beside the root is further from the target than its slope explains.</summary>
    public bool Jumps(Func<PriceResult, Estimate> side, PriceRoot root, double bias)
    {
        Estimate price = side(this[root.NearestPriced]);
        double explained = 2 * Math.Abs(root.Slope * (root.Place.Value - root.NearestPriced));
        return IsClear(price, Math.Sign(price.Value - axis.Target), bias + explained + (1e-4 * axis.PriceSize));
    }

    private FeePoint PointAt(double place, PriceResult price) =>
        new(axis.ValueAt(place), new Estimate(price.Value, price.StandardError), price.UpperBound)
        {
            LowerBound = price.LowerBound,
        };

    /// <summary>Neighbouring places with the price above the target at the first, and not above it at the second.</summary>
    private (double Low, double High)? Bracket(Func<double, double> excess, double slope)
    {
        for (double overshoot = 1.2; ; overshoot *= 1.5)
        {
            IList<double> places = prices.Keys;
            int first = Enumerable.Range(0, places.Count).FirstOrDefault(i => excess(places[i]) <= 0, places.Count);
            if (first > 0 && first < places.Count)
                return (places[first - 1], places[first]);
            (double end, double limit) = first == 0 ? (places[0], axis.Low) : (places[^1], axis.High);
            if (end == limit)
                return null;
            slope = Neighbour(end) is { } other ? Secant(excess, end, other) : slope;
            double distance = slope < 0 ? Math.Abs(excess(end) / slope) : Math.Max(Math.Abs(end), 0.01);
            _ = this[axis.Clamp(end + (Math.Sign(limit - end) * overshoot * (distance + Separation(end))))];
        }
    }

    private PriceRoot RootAt(double root, Func<PriceResult, Estimate> side)
    {
        double nearest = prices.Keys.MinBy(place => Math.Abs(place - root));
        double neighbour = Neighbour(nearest) is { } known && Math.Abs(known - nearest) <= 6 * Separation(nearest)
            ? known
            : axis.Clamp(nearest + ((nearest < (axis.Low + axis.High) / 2 ? 2 : -2) * Separation(nearest)));
        double slope = Secant(place => side(this[place]).Value, nearest, neighbour);
        double error = axis.Distance(side(this[nearest]).StandardError, slope);
        return new PriceRoot(new Estimate(root, error), slope, nearest);
    }

    /// <summary>The nearest other valuation that is far enough away for the difference not to be noise.</summary>
    private double? Neighbour(double of) => prices.Keys
        .Where(place => Math.Abs(place - of) >= Separation(of))
        .Cast<double?>()
        .MinBy(place => Math.Abs(place!.Value - of));

    private static double Secant(Func<double, double> value, double from, double to) => (value(to) - value(from)) / (to - from);

    private static double Separation(double place) => 1e-5 + (0.005 * Math.Abs(place));
}
