using static System.FormattableString;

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
    private const double LargestVolatility = 3;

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

    /// <summary>The quoted volatility, or the one that the price implies.</summary>
    /// <param name="forward">At its maturity.</param>
    /// <param name="place">Names the quote in a refusal.</param>
    internal double Volatility(Forward forward, string place)
    {
        if (ImpliedVolatility is null == Price is null)
            throw new InvalidInputException($"{place}: a quote needs either implied_volatility or price, and not both.");
        if (Price is not { } price)
            return ImpliedVolatility.GetValueOrDefault();
        if (Right is not { } right)
            throw new InvalidInputException($"{place}: a price needs its right, call or put.");

        double floor = forward.Intrinsic(right, Strike);
        double ceiling = forward.Ceiling(right, Strike);
        string quoted = Invariant($"{place}: the {Require.KeyOf(right.ToString())}'s price {price}");
        const string Advice = "Check it, its right, and the model's spot, rate and dividends.";
        if (price <= floor || price >= ceiling)
        {
            throw new InvalidInputException(
                Invariant($"{quoted} is an arbitrage: it must be above {floor:G6} and below {ceiling:G6}. {Advice}"));
        }

        double root = Math.Sqrt(Maturity);
        double timeValue = (price - floor) / forward.Unit(Strike);
        double volatility = BlackFormula.Deviation(forward.Moneyness(Strike), timeValue, root) / root;
        return volatility <= LargestVolatility
            ? volatility
            : throw new InvalidInputException(Invariant($"{quoted} implies a volatility of {100 * volatility:F0}%. {Advice}"));
    }
}
