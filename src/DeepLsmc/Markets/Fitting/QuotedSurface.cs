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
            var entry = new Entry(quote, place, forward.Moneyness(quote.Strike), quote.Volatility(forward, place));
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
}
