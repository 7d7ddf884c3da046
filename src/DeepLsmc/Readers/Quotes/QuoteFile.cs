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
    private const string Needs = $"It needs a row of headings, and a row for each option. {QuoteReader.Columns}";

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
        Sheet.Guard(path, "quotes file", LargestMegabytes, () => new SheetChoice(path, sheet, "quotes", Needs).Read(
            each => (QuoteReader.FindHeadings(each) ? Likeness.Table : Likeness.Other, []),
            (chosen, notice) =>
            {
                var reader = QuoteReader.Read(chosen, valuationDate);
                return new QuoteFile(reader.Quotes, path) { Notices = [.. notice, .. reader.Notices] };
            }));
}
