using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Batches;
using DeepLsmc.Files;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.ModelFiles;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Reports;

/// <summary>A result for its readers: lines for a terminal, fields for programs, and a page with plots.</summary>
/// <param name="title">Heads the page.</param>
public sealed class Report(string title)
{
    private const int Columns = 80;

    /// <summary>Heads the page.</summary>
    public string Title { get; set; } = title;

    /// <summary>What <see cref="ToJson"/> prints.</summary>
    public JsonObject Fields { get; } = [];

    /// <summary>What the result came from, by key.</summary>
    public IDictionary<string, string> Inputs { get; } = new OrderedDictionary<string, string>();

    /// <summary>False if part of the work failed.</summary>
    public bool Complete { get; internal init; } = true;

    internal List<(string Label, string Text)> Lines { get; } = [];

    internal IReadOnlyList<string> Notices { get; private set; } = [];

    /// <summary>Text to print as it is, after the lines.</summary>
    internal string? Appendix { get; init; }

    /// <summary>A batch's rows, for a page only.</summary>
    internal IReadOnlyList<(string Label, string Text)> Rows { get; init; } = [];

    /// <summary>Drawn only for a page.</summary>
    internal Func<IEnumerable<Chart>> Plots { get; init; } = () => [];

    /// <summary>Of a price or an expected utility.</summary>
    public static Report Of(PriceResult result, Greeks? greeks = null) => ValuationLines.Of(result, greeks);

    /// <summary>Of a fair fee, or of another unknown that was solved for.</summary>
    public static Report Of(FeeResult result) => ValuationLines.Of(result);

    /// <summary>Of the risk of a contract or a book.</summary>
    public static Report Of(RiskFigures risk) => RiskLines.Of(risk);

    /// <summary>Of a fit to a life table.</summary>
    public static Report Of(Calibration fit) => TaskLines.Of(fit);

    /// <summary>Of a fit to option quotes.</summary>
    public static Report Of(MarketFit fit) => FitLines.Of(fit, model: null);

    /// <summary>Of a fit that started from a model file, whose other keys its section repeats as they were written.</summary>
    public static Report OfFit(MarketFit fit, MarketModel model) => FitLines.Of(fit, model);

    /// <summary>Of a batch.</summary>
    public static Report Of(BatchResult batch) => TaskLines.Of(batch);

    /// <summary>Of a policy that was saved in a folder, after so many seconds.</summary>
    public static Report OfTraining(Problem problem, LsmcOptions options, Policy policy, string folder, double seconds) =>
        TaskLines.OfTraining(problem, options, policy, folder, seconds);

    /// <summary>Of so many paths that were written to a file.</summary>
    public static Report OfSimulation(Problem problem, LsmcOptions options, string file, int paths) => TaskLines.OfSimulation(problem, options, file, paths);

    /// <summary>Checks that <see cref="Save"/> could write there. Call it before long work.</summary>
    /// <exception cref="InvalidInputException">It is no .html file, cannot be written, or holds something other than a report.</exception>
    public static void CheckDestination(string file) => WholeFile.Guard(file, () =>
    {
        if (Path.GetExtension(file).ToLowerInvariant() is not (".html" or ".htm") || Directory.Exists(file))
            throw new InvalidInputException($"The report {file} must be a file whose name ends in .html.");
        Destination.Check(file, "report", Page.Is);
    });

    /// <summary>Adds a line. Control characters in users' text are kept off the terminal.</summary>
    public void Line(string label, string text) => Lines.Add((label, Printable(text)));

    /// <summary>One object, with a line end.</summary>
    public string ToJson() => Fields.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + Environment.NewLine;

    /// <summary>The lines, within 80 columns.</summary>
    public string ToText()
    {
        (string Label, string Text)[] all = [.. Lines, .. Notices.Select(notice => ("Notice", Printable(notice)))];
        int indent = all.Select(line => line.Label.Length).DefaultIfEmpty().Max() + 2;
        var text = new StringBuilder();
        foreach ((string label, string words) in all)
        {
            string line = label.PadRight(indent - 1);
            foreach (string word in words.Split(' '))
            {
                if (line.Length >= indent && line.Length + 1 + word.Length > Columns)
                {
                    text.AppendLine(line);
                    line = new string(' ', indent - 1);
                }

                line += " " + word;
            }

            text.AppendLine(line);
        }

        return Appendix is null ? text.ToString() : $"{text}{Environment.NewLine}{Appendix}";
    }

    /// <summary>One page that needs no other file and runs no script.</summary>
    public string ToHtml() => Page.Of(this);

    /// <summary>Writes <see cref="ToHtml"/>.</summary>
    /// <exception cref="InvalidInputException">As <see cref="CheckDestination"/>.</exception>
    public void Save(string file)
    {
        CheckDestination(file);
        byte[] page = Encoding.UTF8.GetBytes(ToHtml());
        WholeFile.Guard(file, () => WholeFile.Write(file, page));
    }

    /// <summary>Puts a model's own notices before the result's.</summary>
    public Report WithNoticesOf(Model model)
    {
        Notify([.. model.Notices, .. Notices]);
        return this;
    }

    internal void Notify(IReadOnlyList<string> notices) => Fields["notices"] = new JsonArray([.. (Notices = notices).Select(notice => (JsonNode)notice)]);

    internal Report With(Problem problem, LsmcOptions options)
    {
        CurveLines.Add(this, problem);
        ScenarioLines.Add(this, problem);
        return With(Fingerprint.Keys(problem, options));
    }

    /// <summary>Adds keys with JSON values, in the order of a model file's sections.</summary>
    internal Report With(IReadOnlyDictionary<string, string> keys)
    {
        foreach ((string key, string value) in keys.OrderBy(entry => (uint)Array.IndexOf(Model.Sections, entry.Key.Split('.')[0]))
            .ThenBy(entry => !entry.Key.EndsWith(".class", StringComparison.Ordinal)))
        {
            Inputs[key] = ValueText.Plain(value);
        }

        return this;
    }

    private static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '?' : c));
}
