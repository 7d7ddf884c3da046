using static System.FormattableString;

namespace DeepLsmc.Markets.Fitting;

/// <summary>All that the rate and the dividends mean to a European option.</summary>
/// <param name="Price">F, the forward price at the maturity.</param>
/// <param name="Discount">D, the price of 1 paid then.</param>
internal readonly record struct Forward(double Price, double Discount)
{
    /// <summary>A dividend at the maturity itself comes after the exercise.</summary>
    /// <exception cref="InvalidInputException">The market has a part that the transform cannot price.</exception>
    public static Forward Of(ComposedMarket market, double maturity)
    {
        if (market.HullWhite is { Volatility: > 0 })
        {
            throw new InvalidInputException(
                "market.hull_white", "cannot be priced by transform, which discounts at a certain rate. Remove it.");
        }

        double kept = 1;
        foreach (Dividend dividend in market.Payouts.Where(dividend => dividend.Time < maturity))
        {
            if (dividend.Asset > 1)
                throw new InvalidInputException("market.dividends", $"names asset {dividend.Asset}, but the market has 1.");
            if (dividend.Amount > 0)
            {
                throw new InvalidInputException(
                    "market.dividends",
                    Invariant($"has a cash amount at time {dividend.Time}, which the transform cannot price: ")
                    + "it needs returns that do not depend on the price. Give it as a share.");
            }

            kept *= 1 - (dividend.Share ?? 0);
        }

        double discount = market.Rates.Discount(maturity);
        return new(market.InitialPrices()[0] * kept * Math.Exp(-market.YieldIntegral(0, maturity)) / discount, discount);
    }

    /// <summary>log(F/K).</summary>
    public double Moneyness(double strike) => Math.Log(Price / strike);

    /// <summary>D·√(F·K), in which time values are measured.</summary>
    public double Unit(double strike) => Discount * Math.Sqrt(Price * strike);

    /// <summary>The option's price at no volatility.</summary>
    public double Intrinsic(QuoteRight right, double strike) =>
        Discount * Math.Max(0, right == QuoteRight.Call ? Price - strike : strike - Price);

    /// <summary>The option's price at an infinite volatility.</summary>
    public double Ceiling(QuoteRight right, double strike) => Discount * (right == QuoteRight.Call ? Price : strike);
}
