using System.Collections.ObjectModel;
using DeepLsmc.Files;

namespace DeepLsmc.Markets.Fitting;

/// <summary>
/// The quotes of a table in CSV, a workbook or Parquet. Its columns are <c>maturity</c>, <c>strike</c>, then
/// <c>implied_volatility</c> or <c>price</c> with <c>right</c>, and optionally <c>weight</c>.
/// </summary>
public sealed class QuoteFile : ReadOnlyCollection<OptionQuote>
{
    private const int LargestMegabytes = 64;

    private QuoteFile(IList<OptionQuote> quotes, string path)
        : base(quotes) => Path = path;

    /// <summary>As given.</summary>
    public string Path { get; }

    /// <summary>What was read or left out that its owner might not expect. A fit repeats them.</summary>
    public IReadOnlyList<string> Notices { get; private init; } = [];

    /// <summary>Reads the quotes.</summary>
    /// <param name="path">A file, or a folder of parts.</param>
    /// <param name="sheet">Of a workbook, in any letter case. When null, the one visible sheet that holds quotes.</param>
    /// <param name="valuationDate">Maturities that are dates count from it, with 365 days to a year.</param>
    /// <exception cref="InvalidInputException">A column is unknown or missing, or a cell is unsound.</exception>
    public static QuoteFile Read(string path, string? sheet = null, DateOnly? valuationDate = null) =>
        Sheet.Guard(path, "quotes file", LargestMegabytes, () =>
        {
            List<Survey> surveys = [.. Sheet.Read(path).Select(each => Survey.Of(each, sheet))];
            Survey chosen = Choose(path, surveys, sheet);
            QuoteReader reader = Sheet.Read(path).Where(each => each.Name == chosen.Name)
                .Select(each => QuoteReader.Read(each, valuationDate)).First();
            List<Survey> unread = surveys.FindAll(other => sheet is null && other != chosen);
            string[] notice =
                unread.Count == 0 ? [] : [$"The quotes are those of sheet {Show([chosen])}. Not read: {Show(unread)}."];
            return new QuoteFile(reader.Quotes, path) { Notices = [.. notice, .. reader.Notices] };
        });

    private static Survey Choose(string path, List<Survey> surveys, string? name)
    {
        if (name is not null && !surveys.Exists(survey => survey.Open))
        {
            throw new InvalidInputException(surveys.TrueForAll(survey => survey.Name is null)
                ? $"{path} is not a workbook, so it has no sheet {TextFile.Printable(name)}. Leave the sheet out."
                : $"{path} has no sheet {TextFile.Printable(name)}. Its sheets are {Show(surveys)}.");
        }

        return surveys.FindAll(survey => survey.HasQuotes) switch
        {
            [var only] => only,
            [] => throw new InvalidInputException(
                $"{path} holds no quotes. It needs a row of headings, and a row for each option. {QuoteReader.Columns}"),
            var several => throw new InvalidInputException(
                $"{path} holds quotes on several sheets: {Show(several)}. Name one with --sheet."),
        };
    }

    private static string Show(List<Survey> surveys) =>
        string.Join(", ", surveys.Select(survey => TextFile.Printable(survey.Name ?? "")));

    /// <summary>A sheet, whether it may be read, and whether it then has the headings of quotes.</summary>
    private sealed record Survey(string? Name, bool Open, bool HasQuotes)
    {
        public static Survey Of(Sheet sheet, string? wanted)
        {
            bool open = wanted is null ? !sheet.Hidden : wanted.Equals(sheet.Name, StringComparison.OrdinalIgnoreCase);
            return new(sheet.Name, open, open && QuoteReader.FindHeadings(sheet));
        }
    }
}
