using System.Text.Json.Nodes;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Lays out a fit to option quotes. The names of the JSON fields are a promise to users' scripts.</summary>
internal static class FitLines
{
    private const int MostRowsShown = 500;

    public static Report Of(MarketFit fit, MarketModel? model)
    {
        string section = MarketSection.Text(fit, model);
        var report = new Report("Market fit")
        {
            Appendix = section,
            Plots = () => Charts.Smiles(fit),
            Rows =
            [
                .. fit.Quotes.Take(MostRowsShown).Select(quote => (Name(quote), Comparison(quote))),
                .. fit.Quotes.Skip(MostRowsShown).Take(1).Select(_ => ("…", "The JSON has the rest.")),
            ],
        };
        report.Fields["market"] = Json(MarketSection.Parameters(fit.Market));
        report.Fields["rmse"] = fit.Rmse;
        report.Fields["fixed"] = new JsonArray([.. fit.Fixed.Select(key => (JsonNode)key)]);
        report.Fields["quotes"] = new JsonArray([.. fit.Quotes.Select(Fields)]);
        report.Fields["market_section"] = section;
        report.Fields["iterations"] = fit.Iterations;
        report.Fields["seconds"] = Math.Round(fit.Seconds, 3);

        FittedQuote[] weighted = [.. fit.Quotes.Where(quote => quote.Quote.Weight > 0)];
        FittedQuote worst = weighted.MaxBy(quote => Math.Abs(quote.Error))!;
        int maturities = weighted.DistinctBy(quote => quote.Quote.Maturity).Count();
        report.Line("Error", Invariant($"{100 * fit.Rmse:F3} volatility points, root mean square"));
        report.Line("Worst", $"{Name(worst)}: {Comparison(worst)}");
        report.Line("Quotes", Invariant($"{weighted.Length:N0} at {maturities} {(maturities == 1 ? "maturity" : "maturities")}"));
        if (fit.Fixed.Count > 0)
            report.Line("Held", string.Join(", ", fit.Fixed));
        CurveLines.Add(report, fit.Market.Curves());
        report.Line("Time", Invariant($"{fit.Seconds:F1} s"));

        // A fitted value is no slip of the user's, so only what was typed is questioned.
        report.Notify([.. model is null ? [] : Slips.In(model.Market), .. fit.Notices]);
        return report.With(Provenance.Describe(("market", model?.Market)));
    }

    private static string Name(FittedQuote quote) =>
        Invariant($"{quote.Quote.Maturity:G4} years, strike {quote.Quote.Strike:G8}");

    private static string Comparison(FittedQuote quote) =>
        Invariant($"quoted {100 * quote.Quoted:F2}%, fitted {100 * quote.Fitted:F2}%");

    private static JsonObject Fields(FittedQuote quote) => new()
    {
        ["maturity"] = quote.Quote.Maturity,
        ["strike"] = quote.Quote.Strike,
        ["weight"] = quote.Quote.Weight,
        ["implied_volatility"] = quote.Quoted,
        ["fitted"] = quote.Fitted,
        ["error"] = quote.Error,
    };

    private static JsonNode Json(object value) => value switch
    {
        Table table => new JsonObject(table.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)Json(entry.Value.Value)))),
        List<Node> items => new JsonArray([.. items.Select(item => Json(item.Value))]),
        double number => JsonValue.Create(number),
        _ => JsonValue.Create((string)value),
    };
}
