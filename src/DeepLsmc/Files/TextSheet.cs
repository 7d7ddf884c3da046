using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace DeepLsmc.Files;

/// <summary>Delimited or space-aligned text. The separator and the decimal mark are read off its first rows.</summary>
internal sealed partial class TextSheet : Sheet
{
    private const int Sniffed = 1 << 18;

    private readonly SepReader reader;
    private readonly Func<bool> move;
    private readonly string path;
    private readonly bool aligned;
    private readonly List<Range> words = [];
    private int count;
    private bool quotedNull;

    private TextSheet(string path, TextReader text, char? separator, char? mark)
        : base(path, null)
    {
        this.path = path;
        aligned = separator is null;
        Mark = mark;
        reader = Decode(path, () => new Sep(separator ?? '|')
            .Reader(options => options with
            {
                HasHeader = false,
                DisableColCountCheck = true,
                Unescape = !aligned,
                DisableQuotesParsing = aligned,
                Trim = SepTrim.Outer,
            })
            .From(text));
        move = reader.MoveNext;
    }

    public override int Count => count;

    /// <summary>pandas writes the null of a lone column as "", to tell it from a blank line.</summary>
    public override bool IsRecord => quotedNull;

    protected override char? Mark { get; }

    public static IEnumerable<Sheet> All(string path)
    {
        string start = TextFile.Start(path, Sniffed);
        if (start.Contains('\0', StringComparison.Ordinal))
            throw new InvalidInputException($"{path} is not text, a workbook or Parquet. Save it as CSV.");
        string sample = start.Length < Sniffed ? start : start[..(start.LastIndexOf('\n') + 1)];
        char? separator = Separators.Of(sample);
        using StreamReader text = TextFile.Open(path);
        char? mark = MarkOf(new TextSheet(path, new StringReader(sample), separator, null), separator);
        var sheet = new TextSheet(path, text, separator, mark);
        using (sheet.reader)
            yield return sheet;
    }

    protected override bool Advance()
    {
        if (!Decode(path, move))
            return false;

        // The library numbers a first row that is no header as the line after it.
        Line = Line == 0 ? 1 : reader.Current.LineNumberFrom;
        count = reader.Current.ColCount;
        quotedNull = reader.Current.Span is "\"\"";
        if (!aligned)
            return true;
        words.Clear();
        if (quotedNull)
        {
            count = 0;
            return true;
        }

        foreach (ValueMatch word in Word.EnumerateMatches(reader.Current.Span))
            words.Add(word.Index..(word.Index + word.Length));
        count = words.Count;
        return true;
    }

    protected override ReadOnlySpan<char> Cell(int column) =>
        aligned ? reader.Current.Span[words[column]] : reader.Current[column].Span;

    private static char? MarkOf(TextSheet sample, char? separator)
    {
        HashSet<char> marks = [];
        bool commas = false;
        using (sample.reader)
        {
            for (int cells = 0; cells < 4096 && sample.Next(); cells += sample.Count)
            {
                marks.UnionWith(sample.Cells().Select(cell => TypedNumber.Evidence(cell)).OfType<char>());
                commas |= sample.Cells().Any(cell => cell.Contains(',', StringComparison.Ordinal) && !cell.Any(char.IsLetter));
            }
        }

        return marks.Count == 1 ? marks.Single() : marks.Count == 0 && separator == ',' && !commas ? '.' : null;
    }

    [GeneratedRegex(@"\S+")]
    private static partial Regex Word { get; }
}
