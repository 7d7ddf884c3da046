namespace DeepLsmc.Markets.Fitting;

/// <summary>A quote beside the fit. Volatilities are Black's, as decimals.</summary>
/// <param name="Quote">As given.</param>
/// <param name="Quoted">Its volatility, or the one that its price implies.</param>
/// <param name="Fitted">The one that the fitted market's price implies.</param>
public sealed record FittedQuote(OptionQuote Quote, double Quoted, double Fitted)
{
    /// <summary>Fitted less quoted.</summary>
    public double Error => Fitted - Quoted;
}

/// <summary>A market fitted to European options, by least squares in implied volatility with prices by transform.</summary>
public sealed record MarketFit
{
    internal MarketFit(ComposedMarket market, IReadOnlyList<FittedQuote> quotes)
    {
        Market = market;
        Quotes = quotes;
    }

    /// <summary>The given market with the fitted parameters, to six digits. The errors are those of these digits.</summary>
    public ComposedMarket Market { get; }

    /// <summary>In the order given, without those that have no time value.</summary>
    public IReadOnlyList<FittedQuote> Quotes { get; }

    /// <summary>The root of the weighted mean squared error, as a decimal volatility: 0.01 is one point.</summary>
    public double Rmse =>
        Math.Sqrt(Quotes.Sum(each => each.Quote.Weight * each.Error * each.Error) / Quotes.Sum(each => each.Quote.Weight));

    /// <summary>The keys that were held.</summary>
    public IReadOnlyList<string> Fixed { get; internal init; } = [];

    /// <summary>The steps that the search took.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The time taken.</summary>
    public double Seconds { get; internal init; }

    /// <summary>What a reader should know, such as a parameter that ended on a bound.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>Fits a <see cref="Gbm"/>'s volatility by term, or a <see cref="HestonMarket"/>, with any jumps.</summary>
    /// <param name="market">The search starts from its parameters, and keeps its spot, rate and dividends.</param>
    /// <param name="quotes">Made in code, or a <see cref="QuoteFile"/>.</param>
    /// <param name="options">When null, all parameters move.</param>
    /// <param name="cancellation">Ends the search.</param>
    /// <exception cref="InvalidInputException">The market has no transform, or the quotes are too few or unsound.</exception>
    public static MarketFit Of(
        Market market, IReadOnlyList<OptionQuote> quotes, FitOptions? options = null, CancellationToken cancellation = default) =>
        MarketFitter.Fit(MarketParameters.Fittable(market), quotes, options ?? new FitOptions(), cancellation);

    /// <summary>The fitted market's implied volatilities at any maturity and strikes.</summary>
    /// <returns>One for each strike; null where the transform cannot tell the option's time value from zero.</returns>
    public IReadOnlyList<double?> ImpliedVolatilities(double maturity, IReadOnlyList<double> strikes)
    {
        var forward = Forward.Of(Market, Require.Positive(maturity, 200, nameof(maturity)));
        double[] moneyness = [.. strikes.Select(strike => forward.Moneyness(Require.Amount(strike, nameof(strikes))))];
        var smile = new Smile(maturity, moneyness, [.. strikes.Select(_ => Quotes[0].Quoted)]);
        double[] found = strikes.Count == 0 ? [] : smile.Volatilities(LogMoments.Of(Market));
        return [.. found.Zip(moneyness, (volatility, k) => Smile.Resolves(maturity, k, volatility) ? volatility : (double?)null)];
    }
}
