using System.Globalization;

namespace DeepLsmc.Valuation;

/// <summary>What one part of the time grid leaves in a price.</summary>
/// <param name="Size">In the price's unit, and not negative.</param>
/// <param name="Cause">Names the part, as in "the market's 150 steps".</param>
/// <param name="Remedy">A sentence with the key to change.</param>
internal sealed record GridError(double Size, string Cause, string Remedy)
{
    /// <summary>A size to two digits, without an exponent unless it is tiny.</summary>
    public static string Show(double size)
    {
        string rounded = size.ToString("0.0e0", CultureInfo.InvariantCulture);
        return size < 1e-7
            ? rounded
            : double.Parse(rounded, CultureInfo.InvariantCulture).ToString("0.########", CultureInfo.InvariantCulture);
    }

    public static string ShowFee(double size) => $"{Show(100 * size)}% a year";
}
