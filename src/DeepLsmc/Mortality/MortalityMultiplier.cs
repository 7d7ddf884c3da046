using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>A factor on mortality: one number, or an array by year from today, whose last entry goes on.</summary>
public sealed record MortalityMultiplier : IOneOrMany
{
    private const string Key = "multiplier";

    private readonly double[] factors;

    private MortalityMultiplier(double[] given) => factors = given.Length > 0
        ? Array.ConvertAll(given, factor => Require.Decimal(factor, 0, 100, Key))
        : throw new InvalidInputException(Key, "is an empty list. Give a number, or one for each year from today.");

    object IOneOrMany.Given => IsConstant ? factors[0] : factors;

    internal bool IsConstant => factors.Length == 1;

    /// <summary>The same factor in every year.</summary>
    public static implicit operator MortalityMultiplier(double factor) => new([factor]);

    /// <summary>A factor for each year from today.</summary>
    public static implicit operator MortalityMultiplier(double[] factors) => new(factors);

    /// <summary>The factor at a time, in years from today.</summary>
    public double At(double time) => factors[(int)Math.Clamp(time, 0, factors.Length - 1)];

    /// <inheritdoc/>
    public bool Equals(MortalityMultiplier? other) => other is not null && factors.SequenceEqual(other.factors);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(factors[0], factors[^1], factors.Length);

    /// <inheritdoc/>
    public override string ToString() => IsConstant ? $"{factors[0]}" : $"[{string.Join(", ", factors)}]";

    /// <summary>The mean factor between two times.</summary>
    internal double Mean(double from, double to)
    {
        double sum = 0;
        for (double year = Math.Floor(from); year < to; year++)
            sum += At(year) * (Math.Min(year + 1, to) - Math.Max(year, from));
        return sum / (to - from);
    }

    /// <summary>0, the times, and those between them at which the factor changes, in order.</summary>
    internal double[] Knots(IEnumerable<double> times)
    {
        double[] given = [.. times.Append(0).Distinct().Order()];
        IEnumerable<double> changes = Enumerable.Range(1, factors.Length - 1)
            .Where(year => year < given[^1] && factors[year] != factors[year - 1] && !TimeGrid.Lists(given, year))
            .Select(year => (double)year);
        return [.. given.Concat(changes).Order()];
    }

    /// <summary>Under a certain force, the chance to survive a period is raised to the period's factor.</summary>
    /// <param name="survival">Without the factor, at increasing times from 0.</param>
    /// <param name="times">In any order.</param>
    internal double[] Scale(Func<double[], double[]> survival, double[] times)
    {
        double[] knots = Knots(times);
        double[] plain = survival(knots);
        var scaled = new double[knots.Length];
        scaled[0] = 1;
        for (int knot = 1; knot < knots.Length; knot++)
        {
            double chance = plain[knot - 1] > 0 ? plain[knot] / plain[knot - 1] : 0;
            scaled[knot] = scaled[knot - 1] * Math.Pow(chance, At((knots[knot - 1] + knots[knot]) / 2));
        }

        return Array.ConvertAll(times, time => scaled[Array.BinarySearch(knots, time)]);
    }
}
