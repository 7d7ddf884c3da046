using System.Reflection;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Fitting;

namespace DeepLsmc.ModelFiles;

/// <summary>A fitted market as the keys of a model file.</summary>
internal static class MarketSection
{
    /// <summary>The type, and the keys that a fit moves or holds.</summary>
    public static Table Parameters(ComposedMarket market)
    {
        var keys = new Table { ["type"] = NodeOf(Catalogue.Markets.First(entry => entry.Value == market.GetType()).Key) };
        if (market is Gbm gbm)
            keys["volatility"] = NodeOf((object?)gbm.VolatilityCurve ?? gbm.Volatility[0]);
        if (market is HestonMarket heston)
        {
            keys["initial_variance"] = NodeOf(heston.InitialVariance);
            keys["mean_reversion"] = NodeOf(heston.MeanReversion);
            keys["long_run_variance"] = NodeOf(heston.LongRunVariance);
            keys["vol_of_variance"] = NodeOf(heston.VolOfVariance);
            keys["correlation"] = NodeOf(heston.Correlation);
        }

        if (market is RoughHeston rough)
            keys["hurst"] = NodeOf(rough.Hurst);
        if (market.Jumps is { } jumps)
            keys["jumps"] = NodeOf(jumps);
        return keys;
    }

    /// <summary>The whole section, in TOML.</summary>
    /// <param name="fit">Gives the parameters.</param>
    /// <param name="model">Gives the other keys as they were written. When null, they come from the market.</param>
    public static string Text(MarketFit fit, MarketModel? model)
    {
        Table fitted = Parameters(fit.Market);
        Table given = model?.Keys ?? Kept(fit.Market);
        IEnumerable<string> lines = given.Keys.Prepend("type").Union(fitted.Keys)
            .Select(key => TomlWriter.Line(key, fitted.GetValueOrDefault(key) ?? given[key]));
        string date = model?.ValuationDate is { } today ? $"  # with {Origin.DateKey} = {today:O}" : "";
        return $"[market]{date}\n{string.Concat(lines)}";
    }

    private static Table Kept(ComposedMarket market)
    {
        double yield = market is Gbm gbm ? gbm.DividendYield[0] : ((HestonMarket)market).DividendYield;
        var keys = new Table
        {
            ["spot"] = NodeOf(market.InitialPrices()[0]),
            ["rate"] = NodeOf((object?)market.RateCurve ?? market.Rates.Shift),
            ["dividend_yield"] = NodeOf(market.DividendCurve is { } curve ? curve with { Shift = curve.Shift + yield } : yield),
        };
        if (market.Payouts.Count > 0)
            keys["dividends"] = NodeOf(market.Payouts);
        if (market.HullWhite is { } rates)
            keys["hull_white"] = NodeOf(rates);
        if (market.RealWorldDrift(0) is { } drift)
            keys["drift"] = NodeOf(drift);
        if (market is HestonMarket { Scheme: not VarianceScheme.IntegratedVariance } heston)
            keys["scheme"] = NodeOf(heston.Scheme);
        return keys;
    }

    private static Node NodeOf(object value) => new(
        value switch
        {
            double or bool or string or DateOnly => value,
            int whole => (long)whole,
            Enum choice => Require.KeyOf(choice.ToString()),
            System.Collections.IEnumerable items => items.Cast<object>().Select(NodeOf).ToList(),
            _ => TableOf(value),
        },
        Place: "");

    private static Table TableOf(object part)
    {
        var table = new Table();
        foreach (PropertyInfo property in part.GetType().GetProperties().Where(each => each.SetMethod?.IsPublic == true))
        {
            string key = Require.KeyOf(property.Name);
            bool unused = (part, key) is (Dividend { Share: not null }, "amount") or (YieldCurve { Shift: 0 }, "shift");
            if (!unused && key != Origin.DateKey && property.GetValue(part) is { } value)
                table[key] = NodeOf(value);
        }

        return table;
    }
}
