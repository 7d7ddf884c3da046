using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>Tells which character separates the cells of a text.</summary>
internal static partial class Separators
{
    private const int MostLinesCompared = 200;

    /// <summary>The one on most lines. Commas count less: they may be decimal. Null for aligned text or one column.</summary>
    public static char? Of(string sample)
    {
        const StringSplitOptions Bare = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        string[] lines = Quoted.Replace(sample, "x").Split(['\n', '\r'], Bare);
        int Lines(char separator) => lines.Count(line => line.Contains(separator, StringComparison.Ordinal));
        char best = "\t;|,".MaxBy(separator => Lines(separator) * (separator == ',' ? 0.7 : 1));
        if (best != ',' && CommasFitBetter([.. lines.Take(MostLinesCompared)], best))
            best = ',';

        // Commas that are in no heading belong to numbers. A heading holds letters, or is a first line of times without gaps.
        // A row of numbers with decimal points needs none.
        bool headed = lines.Index().Any(line => line.Item.Contains(best, StringComparison.Ordinal)
            && (line.Item.Any(char.IsLetter) || (line.Index == 0 && !line.Item.Contains(' ')) || IsRow(line.Item, best)));
        if (headed && Lines(best) > Math.Min(lines.Length / 3.0, lines.Length - 1))
            return best;
        return Quoted.IsMatch(sample) && Lines(',') == 0 ? ',' : null;
    }

    /// <summary>
    /// Whether the rival lies in the notes of a comma-separated file. Commas then set free more numbers, and the headings have as
    /// many as the rows do. Decimal commas do neither.
    /// </summary>
    private static bool CommasFitBetter(string[] lines, char rival)
    {
        int gain = lines.Sum(line => Numbers(line, ',') - Numbers(line, rival));
        int lead = LongestBlock(lines, ',') - LongestBlock(lines, rival);
        if (gain >= 0 && lead >= 0)
            return gain + lead > 0;

        // Rows may be ragged. Then the rival must free no number at all, and the line above the first number have commas alone.
        int first = Array.FindIndex(lines, line => Numbers(line, ',') > 0);
        return first > 0 && lines[first - 1].Contains(',') && !lines[first - 1].Contains(rival)
            && lines.All(line => Numbers(line, rival) == 0) && lines[first].Contains(rival);
    }

    private static bool IsRow(string line, char separator) => line.Contains('.') && line.Split(separator) is { Length: > 2 } cells
        && cells.All(cell => double.TryParse(cell, CultureInfo.InvariantCulture, out _));

    private static int Numbers(string line, char separator) =>
        line.Contains(separator) ? line.Split(separator).Count(IsNumber) : 0;

    private static bool IsNumber(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out _) || TypedNumber.Parse(cell, ',') is not null;

    /// <summary>The most lines in a row that are split alike, and end in one with a digit.</summary>
    private static int LongestBlock(string[] lines, char separator)
    {
        int longest = 0;
        int length = 0;
        int before = 0;
        foreach (string line in lines)
        {
            int count = line.AsSpan().Count(separator);
            length = count == before ? length + 1 : 1;
            before = count;
            if (count > 0 && line.Any(char.IsAsciiDigit))
                longest = Math.Max(longest, length);
        }

        return longest;
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted { get; }
}
