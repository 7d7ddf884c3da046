using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>A commodity's forward prices by the time of delivery. They are linear between the times, and flat outside.</summary>
public sealed record ForwardCurve
{
    private readonly double[] times = [];

    /// <summary>In years: from 0 on, and increasing.</summary>
    [Time]
    public required IReadOnlyList<double> Times
    {
        get => times;
        init => times = [.. value.Select(time => Require.Between(time, 0, TermStructure.LongestTerm))];
    }

    /// <summary>One for each time, in currency per unit.</summary>
    public required IReadOnlyList<double> Prices { get; init => field = [.. value.Select(price => Require.Amount(price))]; }

    internal double Price(double time)
    {
        int place = Array.BinarySearch(times, time);
        int after = place < 0 ? ~place : place;
        if (after == 0 || after == times.Length)
            return after == 0 ? Prices[0] : Prices[^1];
        return double.Lerp(Prices[after - 1], Prices[after], (time - times[after - 1]) / (times[after] - times[after - 1]));
    }

    /// <param name="key">What the model calls the curve.</param>
    internal ForwardCurve Checked(string key)
    {
        if (times.Length == 0 || times.Length != Prices.Count)
            throw new InvalidInputException(key, $"lists {times.Length} times and {Prices.Count} prices. Give one for each.");
        foreach ((double before, double time) in times.Zip(times.Skip(1)).Where(pair => pair.Second <= pair.First))
            throw new InvalidInputException(key, Invariant($"needs increasing times, but {time} follows {before}."));
        return this;
    }
}
