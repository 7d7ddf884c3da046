using System.Diagnostics;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Fitting;

/// <summary>Minimises Σ weight·(the market's implied volatility − the quoted one)² over the free parameters.</summary>
internal static class MarketFitter
{
    private const double LongestUsualMaturity = 30;

    public static MarketFit Fit(
        ComposedMarket market, IReadOnlyList<OptionQuote> quotes, FitOptions options, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        var workers = new Workers(options.Threads, cancellation);
        var surface = new QuotedSurface(market, quotes);
        OptionQuote[] weighted = [.. surface.Entries.Select(entry => entry.Quote).Where(quote => quote.Weight > 0)];
        double[] maturities = [.. weighted.Select(quote => quote.Maturity).Distinct().Order()];
        var parameters = new MarketParameters(market, maturities, options.Fix);
        Parameter[] free = parameters.Free;
        RefuseTooFew(weighted, free.Length, (quotes as QuoteFile)?.Path, surface.LeftOut);

        double[] Values(double[] point) => [.. free.Zip(point, (parameter, coordinate) => parameter.FromCoordinate(coordinate))];
        double[] Point(Func<Parameter, double> value) => [.. free.Select(parameter => parameter.ToCoordinate(value(parameter)))];
        double[] Errors(double[] volatilities) =>
            [.. surface.Entries.Select((each, index) => Math.Sqrt(each.Quote.Weight) * (volatilities[index] - each.Volatility))];
        double[][] Residuals(double[][] points) =>
            [.. surface.Volatilities([.. points.Select(point => parameters.At(Values(point)))], workers).Select(Errors)];

        double[] start = Point(parameter => parameter.Start);
        if (!Residuals([start])[0].All(double.IsFinite))
        {
            throw new InvalidInputException(
                "market",
                "has parameters at which the transform does not converge, so the fit cannot start. "
                + "Start from more variance, or a correlation further from ±1.");
        }

        var search = new BoxedLeastSquares(Residuals, Point(parameter => parameter.Low), Point(parameter => parameter.High));
        (double[] best, int iterations, bool converged) = search.Minimise(start);
        ComposedMarket fitted = parameters.At(Values(best), rounded: true);
        double[] volatilities = surface.Volatilities([fitted], workers)[0];
        if (!volatilities.All(double.IsFinite))
            throw new NumericalException("The fit ended where the transform does not converge. Hold a parameter.");

        string?[] notices =
        [
            .. (quotes as QuoteFile)?.Notices ?? [],
            .. market.Curves().SelectMany(entry => OfCurve(entry.Key, entry.Curve)),
            surface.LeftOut,
            LongMaturity(maturities[^1]),
            converged ? null : $"The search stopped after {iterations} steps without settling. Hold a parameter.",
            .. free.Zip(Values(best), OnBound),
            Unresolved(surface, volatilities),
            Undetermined(fitted, parameters, weighted),
        ];
        FittedQuote[] results =
            [.. surface.Entries.Zip(volatilities, (entry, found) => new FittedQuote(entry.Quote, entry.Volatility, found))];
        return new MarketFit(fitted, results)
        {
            Fixed = parameters.Held,
            Iterations = iterations,
            Notices = [.. notices.OfType<string>()],
            Seconds = clock.Elapsed.TotalSeconds,
        };
    }

    /// <summary>A call and a put of one strike and maturity say the same.</summary>
    private static void RefuseTooFew(OptionQuote[] weighted, int parameters, string? file, string? leftOut)
    {
        int count = weighted.DistinctBy(quote => (quote.Maturity, quote.Strike)).Count();
        if (count >= Math.Max(parameters, 1))
            return;
        throw new InvalidInputException(
            $"{file ?? "quotes"}: {count} different option(s) have a weight, which is too few to fit {parameters} parameter(s). "
            + (leftOut ?? "Add quotes, or hold some parameters."));
    }

    private static IEnumerable<string> OfCurve(string key, YieldCurve curve) =>
        curve is CurveFile file ? file.Describe().Notices.Select(notice => $"{key}: {notice}") : [];

    private static string? LongMaturity(double longest) => longest <= LongestUsualMaturity ? null
        : Invariant($"The longest maturity is {longest:G6} years. If you meant days or months, give years.");

    private static string? OnBound(Parameter parameter, double value) => !parameter.IsOnBound(value) ? null
        : Invariant($"{parameter.Name} ended on a bound of its range, {parameter.Low:0.######} to {parameter.High}: ")
            + "the quotes ask for more than this market can give, or do not determine it.";

    private static string? Unresolved(QuotedSurface surface, double[] volatilities)
    {
        QuotedSurface.Entry[] lost = [.. surface.Entries
            .Where((entry, index) => !Smile.Resolves(entry.Quote.Maturity, entry.Moneyness, volatilities[index]))];
        return lost.Length == 0 ? null
            : $"The fitted market gives {lost.Length} quote(s) no time value (the first: {lost[0].Place}), so their fitted "
                + "volatilities are upper bounds. Start from a higher volatility, or add jumps.";
    }

    /// <summary>One smile cannot tell today's variance from its drift, and one strike says nothing of a skew.</summary>
    private static string? Undetermined(ComposedMarket market, MarketParameters parameters, OptionQuote[] weighted)
    {
        bool Moves(params string[] keys) => parameters.Free.Any(parameter => keys.Contains(parameter.Key));
        int maturities = weighted.DistinctBy(quote => quote.Maturity).Count();
        if (maturities == 1 && market is HestonMarket && Moves("mean_reversion", "hurst"))
            return "The quotes have one maturity, which does not determine how the variance moves over time. Add maturities.";
        bool flat = weighted.DistinctBy(quote => (quote.Maturity, quote.Strike)).Count() == maturities;
        return flat && Moves("correlation", "jumps.mean")
            ? "The quotes have one strike for each maturity, which does not determine the skew. Add strikes."
            : null;
    }
}
