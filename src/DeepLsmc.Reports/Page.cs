using DeepLsmc.Files;
using static System.Net.WebUtility;

namespace DeepLsmc.Reports;

/// <summary>A report as HTML. All text is escaped here, and plots are images, so nothing that a user wrote becomes markup.</summary>
internal static class Page
{
    private const string Marker = "<meta name=\"generator\" content=\"DeepLsmc\">";

    /// <summary>Whether a file starts as every page does. One that merely quotes a report does not.</summary>
    public static bool Is(string file) => TextFile.Start(file, 256).ReplaceLineEndings("")
        .StartsWith($"<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">{Marker}", StringComparison.Ordinal);

    public static string Of(Report report)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(typeof(Page), "report.css")!);
        string figures = string.Concat(report.Plots().Select(chart => $"<figure>{Image(chart)}<figcaption>{HtmlEncode(chart.Caption)}</figcaption></figure>\n"));
        string lettering = figures == "" || Chart.HasFont ? "" : Notice("The plots have no labels, as the machine that drew them has no font. Install one, such as DejaVu Sans.");
        return $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            {Marker}
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{HtmlEncode(report.Title)}</title>
            <style>{style.ReadToEnd()}</style>
            <h1>{HtmlEncode(report.Title)}</h1>
            <p class="aside">DeepLsmc {typeof(Page).Assembly.GetName().Version?.ToString(3)}</p>
            {Result(report)}
            {Legend(report)}
            {(figures == "" ? "" : $"<h2>Plots</h2>{lettering}<div class=\"plots\">\n{figures}</div>")}
            {(report.Rows.Count == 0 ? "" : $"<h2>Rows</h2>{Table("rows", report.Rows)}")}
            {(report.Inputs.Count == 0 ? "" : $"<h2>Inputs</h2>{Table("inputs", report.Inputs.Select(input => (input.Key, input.Value)))}")}
            </html>

            """;
    }

    public static string Result(Report report) => Table("result", report.Lines) + string.Concat(report.Notices.Select(Notice))
        + (report.Appendix is null ? "" : $"<pre>{HtmlEncode(report.Appendix)}</pre>");

    public static string Image(Chart chart) =>
        $"<img alt=\"{HtmlEncode(chart.Title)}\" width=\"{Chart.Width}\" src=\"data:image/png;base64,{Convert.ToBase64String(chart.ToPng())}\">";

    private static string Legend(Report report) => !report.Fields.ContainsKey("upper_bound") ? "" : "<p class=\"aside\">± is one standard error. "
        + "The first figure is what the learnt policy achieves on paths that training never saw."
        + (report.Fields["upper_bound"] is null ? "" : " The best policy's figure lies between it and the upper bound.") + "</p>";

    private static string Notice(string text) => $"<p class=\"notice\">{HtmlEncode(text)}</p>";

    private static string Table(string kind, IEnumerable<(string Label, string Text)> rows) => $"<table class=\"{kind}\">\n"
        + string.Concat(rows.Select(row => $"<tr><th scope=\"row\">{HtmlEncode(row.Label)}</th><td>{HtmlEncode(row.Text)}</td></tr>\n")) + "</table>";
}
