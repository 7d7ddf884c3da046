using System.Collections;
using System.Runtime.CompilerServices;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>A number of equally spaced dates, the last at maturity, or a list of times: write <c>50</c> or <c>[0.5, 1]</c>.</summary>
[CollectionBuilder(typeof(OptionDates), nameof(Create))]
public sealed record OptionDates : IEnumerable<double>, IOneOrMany
{
    private const string Name = "Dates";

    private readonly int count;
    private readonly double[] times;

    private OptionDates(int count, double[] times) => (this.count, this.times) = (count, times);

    /// <summary>Whether time 0 is listed.</summary>
    internal bool IncludesStart => times is [<= TimeGrid.Tolerance, ..];

    object IOneOrMany.Given => count > 0 ? count : times;

    /// <summary>So many equally spaced dates.</summary>
    public static implicit operator OptionDates(int count) => new(Require.Count(count, 1, TimeGrid.MostDates, Name), []);

    /// <summary>Increasing times in years.</summary>
    public static implicit operator OptionDates(double[] times) => Create(times);

    /// <summary>Increasing times in years. The maturity is a date, listed or not.</summary>
    public static OptionDates Create(ReadOnlySpan<double> times)
    {
        if (times.Length is 0 or > TimeGrid.MostDates)
            throw Require.Refuse(Name, $"must list 1 to {TimeGrid.MostDates} times, but lists {times.Length}.");
        for (int i = 0; i < times.Length; i++)
        {
            Require.Between(times[i], -200, 200, Name);
            if (i > 0 && times[i] <= times[i - 1] + (2 * TimeGrid.Tolerance))
                throw Require.Refuse(
                    Name, Invariant($"must increase, but entry {i + 1}, at {times[i]:G6} years, follows {times[i - 1]:G6}."));
        }

        return new(0, [.. times]);
    }

    /// <inheritdoc/>
    public bool Equals(OptionDates? other) => other is not null && count == other.count && times.SequenceEqual(other.times);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(count, times.Length);

    /// <inheritdoc/>
    public override string ToString() => count > 0 ? $"{count}" : $"[{string.Join(", ", times)}]";

    /// <summary>The listed times; none for a number of dates.</summary>
    public IEnumerator<double> GetEnumerator() => times.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Whether a time is one of <see cref="Until"/>.</summary>
    internal bool Includes(double time, double maturity) => count > 0
        ? Math.Abs(time - (Math.Round(time / maturity * count) * maturity / count)) <= TimeGrid.Tolerance
        : TimeGrid.Lists([0, maturity], time) || TimeGrid.Lists(times, time);

    /// <summary>Time 0, the dates after it, and the maturity.</summary>
    internal double[] Until(double maturity, bool mayHavePassed = false)
    {
        if (times is [< 0 and var first, ..] && !mayHavePassed)
            throw new InvalidInputException("contract.dates", Invariant($"must be between 0 and 200, but starts with {first}."));
        if (times.Length > 0 && times[^1] > maturity + TimeGrid.Tolerance)
            throw new InvalidInputException("contract.dates", Invariant($"ends at {times[^1]}, after the maturity of {maturity}."));
        return TimeGrid.Merge([0, maturity], count > 0 ? Enumerable.Range(1, count).Select(date => maturity * date / count) : times);
    }
}
