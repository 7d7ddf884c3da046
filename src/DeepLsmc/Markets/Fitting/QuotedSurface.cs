using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Fitting;

/// <summary>Quotes as implied volatilities on a market's forwards, grouped by maturity.</summary>
internal sealed class QuotedSurface
{
    private const int MostMaturities = 250;

    // For each smile, the indexes of its quotes.
    private readonly (Smile Smile, int[] Members)[] smiles;

    public QuotedSurface(ComposedMarket market, IReadOnlyList<OptionQuote> quotes)
    {
        List<Entry> kept = [];
        List<string> remote = [];
        foreach ((int index, OptionQuote quote) in quotes.Index())
        {
            var forward = Forward.Of(market, quote.Maturity);
            string place = quote.Place ?? $"quote {index + 1}";
            var entry = new Entry(quote, place, forward.Moneyness(quote.Strike), Volatility(quote, forward, place));
            if (Smile.Resolves(quote.Maturity, entry.Moneyness, entry.Volatility))
                kept.Add(entry);
            else
                remote.Add(place);
        }

        Entries = kept;
        LeftOut = remote.Count == 0 ? null : Invariant(
            $"{remote.Count} quote(s) lie so far from the money that they have no time value, and were left out ")
            + Invariant($"(the first: {remote[0]}). Strikes are in the currency of the spot, {market.InitialPrices()[0]}.");
        smiles = [.. kept.Index().GroupBy(entry => entry.Item.Quote.Maturity).Select(group => (
            new Smile(group.Key, [.. group.Select(each => each.Item.Moneyness)], [.. group.Select(each => each.Item.Volatility)]),
            group.Select(each => each.Index).ToArray()))];
        if (smiles.Length > MostMaturities)
            throw new InvalidInputException($"The quotes have {smiles.Length} maturities, but the limit is {MostMaturities}.");
    }

    /// <summary>In the order given.</summary>
    public IReadOnlyList<Entry> Entries { get; }

    /// <summary>A notice of the quotes that are not among the entries; null if all are.</summary>
    public string? LeftOut { get; }

    /// <summary>For each market, its implied volatility at each entry.</summary>
    public double[][] Volatilities(ComposedMarket[] markets, Workers workers)
    {
        Lazy<LogMoments>[] moments = [.. markets.Select(market => new Lazy<LogMoments>(() => LogMoments.Of(market)))];
        double[][] volatilities = [.. markets.Select(_ => new double[Entries.Count])];
        workers.For(markets.Length * smiles.Length, item =>
        {
            (int maturity, int market) = Math.DivRem(item, markets.Length);
            (Smile smile, int[] members) = smiles[maturity];
            double[] found = smile.Volatilities(moments[market].Value);
            for (int option = 0; option < members.Length; option++)
                volatilities[market][members[option]] = found[option];
        });
        return volatilities;
    }

    /// <summary>A quote, what messages call it, its log(F/K) and its implied volatility.</summary>
    internal sealed record Entry(OptionQuote Quote, string Place, double Moneyness, double Volatility);

    /// <summary>The quoted volatility, or the one that the price implies. The place names the quote in a refusal.</summary>
    private static double Volatility(OptionQuote quote, Forward forward, string place)
    {
        if (quote.ImpliedVolatility is null == quote.Price is null)
            throw new InvalidInputException($"{place}: a quote needs either implied_volatility or price, and not both.");
        if (quote.Price is not { } price)
            return quote.ImpliedVolatility.GetValueOrDefault();
        if (quote.Right is not { } right)
            throw new InvalidInputException($"{place}: a price needs its right, call or put.");

        double floor = forward.Intrinsic(right, quote.Strike);
        double ceiling = forward.Ceiling(right, quote.Strike);
        string quoted = Invariant($"{place}: the {Require.KeyOf(right.ToString())}'s price {price}");
        const string Advice = "Check it, its right, and the model's spot, rate and dividends.";
        if (price <= floor || price >= ceiling)
        {
            throw new InvalidInputException(
                Invariant($"{quoted} is an arbitrage: it must be above {floor:G6} and below {ceiling:G6}. {Advice}"));
        }

        double root = Math.Sqrt(quote.Maturity);
        double timeValue = (price - floor) / forward.Unit(quote.Strike);
        double volatility = BlackFormula.Deviation(forward.Moneyness(quote.Strike), timeValue, root) / root;
        return volatility <= OptionQuote.LargestVolatility
            ? volatility
            : throw new InvalidInputException(Invariant($"{quoted} implies a volatility of {100 * volatility:F0}%. {Advice}"));
    }
}
