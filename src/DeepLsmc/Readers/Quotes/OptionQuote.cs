namespace DeepLsmc.Markets.Fitting;

/// <summary>Which option a quoted price is of.</summary>
public enum QuoteRight
{
    /// <summary>Pays max(S − K, 0).</summary>
    Call,

    /// <summary>Pays max(K − S, 0).</summary>
    Put,
}

/// <summary>A quote of a European option: an <see cref="ImpliedVolatility"/>, or a <see cref="Price"/> with its right.</summary>
public sealed record OptionQuote
{
    internal const double LargestVolatility = 3;

    /// <summary>T, in years.</summary>
    public required double Maturity { get; init => field = Require.Positive(value, 200); }

    /// <summary>K, in the spot's currency.</summary>
    public required double Strike { get; init => field = Require.Amount(value); }

    /// <summary>Black's, as a decimal: 0.2 is 20%.</summary>
    public double? ImpliedVolatility
    {
        get;
        init => field = value is { } size
            ? Require.Positive(size > 0 ? Require.Decimal(size, 0, LargestVolatility) : size, LargestVolatility)
            : null;
    }

    /// <summary>Today's, in the spot's currency.</summary>
    public double? Price { get; init => field = value is { } price ? Require.Amount(price) : null; }

    /// <summary>A price needs it.</summary>
    public QuoteRight? Right { get; init; }

    /// <summary>Multiplies the squared error. A quote of weight 0 is shown, but not fitted.</summary>
    public double Weight { get; init => field = Require.AmountOrZero(value); } = 1;

    /// <summary>The file and the cell of its volatility or price; null if it came from no file.</summary>
    internal string? Place { get; init; }
}
