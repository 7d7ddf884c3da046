using System.Runtime.CompilerServices;
using System.Text.Json;
using static System.FormattableString;

namespace DeepLsmc;

/// <summary>Range checks for <c>init</c> accessors. Each returns its value, and refuses NaN.</summary>
internal static class Require
{
    // Paths are single precision; these limits leave room for growth and for squares of ratios.
    private const double SmallestAmount = 1e-12;
    private const double LargestAmount = 1e15;

    public static double Between(double value, double low, double high, [CallerMemberName] string name = "") =>
        Within(value, new Interval(low, high), name);

    /// <summary>For rates, volatilities and correlations, which people often type in percent.</summary>
    public static double Decimal(double value, double low, double high, [CallerMemberName] string name = "") =>
        (value < low || value > high) && value / 100 >= low && value / 100 <= high
            ? throw Refuse(name, Invariant(
                $"must be between {low} and {high}, but is {value}. If you meant {value}%, write {value / 100:G12}."))
            : Between(value, low, high, name);

    public static double Rate(double value, [CallerMemberName] string name = "") => Decimal(value, -1, 1, name);

    public static double Positive(double value, double high, [CallerMemberName] string name = "") =>
        Within(value, new Interval(0, high) { ExcludesLow = true }, name);

    public static double Amount(double value, [CallerMemberName] string name = "") =>
        Between(value, SmallestAmount, LargestAmount, name);

    public static double AmountOrZero(double value, [CallerMemberName] string name = "") =>
        Within(value, new Interval(SmallestAmount, LargestAmount) { AdmitsZero = true }, name);

    public static double SignedAmount(double value, [CallerMemberName] string name = "") =>
        Between(value, -LargestAmount, LargestAmount, name);

    public static int Count(int value, int low, int high, [CallerMemberName] string name = "") =>
        (int)Within(value, new Interval(low, high) { Whole = true }, name);

    public static int? Count(int? value, int low, int high, [CallerMemberName] string name = "") =>
        value is { } given ? Count(given, low, high, name) : null;

    public static InvalidInputException Refuse(string name, string reason) => new(KeyOf(name), reason);

    /// <summary>The model-file key of a property: <c>InitialVariance</c> is <c>initial_variance</c>.</summary>
    public static string KeyOf(string property) => JsonNamingPolicy.SnakeCaseLower.ConvertName(property);

    /// <summary>The refusal carries the range, which is how the schema of model files learns it.</summary>
    private static double Within(double value, Interval range, string name) => range.Contains(value)
        ? value
        : throw new InvalidInputException(KeyOf(name), Invariant($"must be {range}, but is {value}.")) { Range = range };
}
