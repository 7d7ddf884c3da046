using System.Reflection;
using DeepLsmc.Batches;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.Mortality;
using DeepLsmc.Valuation;

namespace DeepLsmc.Reports;

/// <summary>Displays in .NET Interactive.</summary>
public static class Notebook
{
    /// <summary>From now on, a cell that ends in a result or a chart shows it as a table or a picture.</summary>
    /// <exception cref="InvalidOperationException">This is no notebook.</exception>
    public static void UseDisplays()
    {
        // By reflection, so that the package does not depend on a deprecated one.
        MethodInfo register = Type.GetType("Microsoft.DotNet.Interactive.Formatting.Formatter, Microsoft.DotNet.Interactive.Formatting")
            ?.GetMethod("Register", [typeof(Type), typeof(Action<object, TextWriter>), typeof(string)])
            ?? throw new InvalidOperationException("Displays need a .NET Interactive notebook.");
        void Show<T>(Func<T, string> html) => register.Invoke(null, [typeof(T), (Action<object, TextWriter>)((value, page) => page.Write(html((T)value))), "text/html"]);
        Show<Chart>(chart => $"{Page.Image(chart)}<p>{System.Net.WebUtility.HtmlEncode(chart.Caption)}</p>");
        Show<Report>(Page.Result);
        Show<PriceResult>(result => Page.Result(Report.Of(result)));
        Show<FeeResult>(result => Page.Result(Report.Of(result)));
        Show<RiskResult>(risk => Page.Result(Report.Of(risk)));
        Show<BookRisk>(risk => Page.Result(Report.Of(risk)));
        Show<Calibration>(fit => Page.Result(Report.Of(fit)));
        Show<MarketFit>(fit => Page.Result(Report.Of(fit)) + string.Concat(Charts.Smiles(fit).Select(Page.Image)));
        Show<BatchResult>(batch => Page.Result(Report.Of(batch)));
    }
}
