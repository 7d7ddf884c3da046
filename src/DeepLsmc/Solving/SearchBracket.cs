namespace DeepLsmc.Valuation;

/// <summary>
/// Chooses where a search trains next. A policy's price is the true one only near where it was learnt, so only those prices
/// bracket the root. Further off it may miss the target, or meet it in the wrong place.
/// </summary>
/// <param name="axis">The target and the range.</param>
/// <param name="strides">How often to stride towards an end of the axis, before going there.</param>
internal sealed class SearchBracket(SearchAxis axis, int strides)
{
    private double low = double.NegativeInfinity;
    private double high = double.PositiveInfinity;
    private int taken;

    /// <summary>Null if the target lies beyond an end of the axis.</summary>
    /// <param name="trained">Where the last policy was learnt.</param>
    /// <param name="price">Its price there.</param>
    /// <param name="root">Where its price meets the target; null if it never does.</param>
    public RootGuess? Next(RootGuess trained, double price, PriceRoot? root)
    {
        bool dear = price > axis.Target;
        (low, high) = dear ? (trained.Place, high) : (low, trained.Place);
        if (root is { } found && found.Place.Value >= low && found.Place.Value <= high)
            return new RootGuess(found.Place.Value, found.Slope);
        if (double.IsFinite(high - low))
            return trained with { Place = (low + high) / 2 };
        double newton = axis.Distance(Math.Abs(price - axis.Target), trained.Slope);
        double stride = taken < strides ? Math.Pow(3, taken++) * newton : double.PositiveInfinity;
        double next = axis.Clamp(trained.Place + (dear ? stride : -stride));
        return trained.Place == (dear ? axis.High : axis.Low) ? null : trained with { Place = next };
    }
}
