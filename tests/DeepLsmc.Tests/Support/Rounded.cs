namespace DeepLsmc.Tests.Support;

/// <summary>
/// A number, and how far single precision may take it. An infinite error means that rounding decides the result.
/// </summary>
internal readonly record struct Rounded(double Value, double Error = 0)
{
    public static readonly Rounded Unknown = new(0, double.PositiveInfinity);

    private const double Relative = 1e-6;

    public bool IsKnown => double.IsFinite(Error);

    public static implicit operator Rounded(double value) => Stored(value, 0);

    public static Rounded operator +(Rounded a, Rounded b) => a.With(b, (x, y) => x + y);

    public static Rounded operator -(Rounded a, Rounded b) => a.With(b, (x, y) => x - y);

    public static Rounded operator *(Rounded a, Rounded b) => a.With(b, (x, y) => x * y);

    public static Rounded operator /(Rounded a, Rounded b) => a.With(b, (x, y) => x / y);

    public Rounded Map(Func<double, double> function) => With(0, (x, _) => function(x));

    /// <summary>The error is the function's spread over the arguments' ranges: at their ends, and where it may jump.</summary>
    public Rounded With(Rounded other, Func<double, double, double> function)
    {
        if (!IsKnown || !other.IsKnown)
            return Unknown;
        double value = function(Value, other.Value);
        double spread = 0;
        double[] seconds = other.Range(Value);
        foreach (double first in Range(other.Value))
        {
            foreach (double second in seconds)
            {
                double near = function(first, second);
                spread = Math.Max(spread, near.Equals(value) ? 0 : Math.Abs(near - value));
            }
        }

        return Stored(value, spread);
    }

    /// <summary>For a result that is approximated, to within a share of some size.</summary>
    public Rounded Blurred(double size) => double.IsNaN(Value) ? this : this with { Error = Error + (Relative * Math.Abs(size)) };

    public bool Admits(double actual) =>
        !IsKnown || (double.IsNaN(Value) ? double.IsNaN(actual) : Math.Abs(actual - Value) <= Error);

    private static Rounded Stored(double value, double spread)
    {
        if (!(spread < 1e30) || Math.Abs(value) is > 1e30 or (> 0 and < 1e-30))
            return Unknown;
        bool exact = spread == 0 && value.Equals((float)value);
        return new(value, exact ? 0 : spread + (Relative * (Math.Abs(value) + spread)));
    }

    private double[] Range(double other) =>
        Error == 0 ? [Value] : [Value - Error, Value + Error, Nearest(0), Nearest(Math.Round(Value)), Nearest(other)];

    private double Nearest(double point) => double.IsNaN(point) ? Value : Math.Clamp(point, Value - Error, Value + Error);
}
