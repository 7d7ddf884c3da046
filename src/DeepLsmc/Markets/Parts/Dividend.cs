using System.Text.Json.Serialization;

namespace DeepLsmc.Markets;

/// <summary>
/// A dividend in cash, or as a share of the price. The price drops by it, but not below zero, just after any exercise at that
/// time.
/// </summary>
public sealed record Dividend
{
    private readonly double? amount;

    /// <summary>In years.</summary>
    [Time]
    public required double Time { get; init => field = Require.Between(value, 0, 200); }

    /// <summary>In currency. A dividend has this or a <see cref="Share"/>.</summary>
    public double Amount { get => amount ?? 0; init => amount = Require.AmountOrZero(value); }

    /// <summary>Which asset pays it, from 1. When null, every asset does.</summary>
    public int? Asset { get; init => field = Require.Count(value, 1, Gbm.MostAssets); }

    /// <summary>Of the price: 0.02 is 2%.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [Usual(Quantity.Share, Below = 0.5)]
    public double? Share { get; init => field = value is { } share ? Require.Decimal(share, 0, 0.99) : null; }

    /// <summary>A copy of the list, in which each dividend has an amount or a share.</summary>
    internal static Dividend[] Checked(IEnumerable<Dividend> dividends)
    {
        Dividend[] copy = [.. dividends];
        int odd = Array.FindIndex(copy, dividend => dividend.amount is null == dividend.Share is null);
        return odd < 0 ? copy : throw new InvalidInputException("dividends", $"needs either amount or share in entry {odd + 1}.");
    }
}
