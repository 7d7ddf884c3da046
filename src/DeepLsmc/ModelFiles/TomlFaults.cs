using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>Says what is wrong with TOML in a user's terms. The parser's own messages name its tokens and options.</summary>
internal static partial class TomlFaults
{
    public const string Backslashes =
        "In double quotes a backslash starts an escape, such as \\t for a tab. "
        + "Write a path with forward slashes, or in single quotes: 'data\\table.csv'.";

    public const string TooDeep = "Its lists or tables are nested too deeply.";

    /// <summary>The cause and the remedy.</summary>
    /// <param name="line">The line that the parser blames.</param>
    /// <param name="diagnosis">What the parser says.</param>
    /// <param name="otherwise">The advice if neither shows the cause.</param>
    public static string Explain(string line, string diagnosis, string otherwise)
    {
        if (diagnosis.Contains("depth", StringComparison.OrdinalIgnoreCase))
            return TooDeep;
        if (diagnosis.Contains("already defined", StringComparison.Ordinal))
            return "The key or the section is given twice. Remove one.";
        if (LoneBackslash.IsMatch(line))
            return Backslashes;
        if (Invisible.Match(line) is { Success: true } found)
            return $"It holds the invisible character U+{(int)found.Value[0]:X4}. Type the line again.";
        return otherwise;
    }

    public static InvalidInputException Refuse(string place, string line, string diagnosis) => new(
        $"{place}: `{TextFile.Printable(line.Trim(' ', '\t'))}` is not valid TOML. " + Explain(
            line, diagnosis,
            "Write a [section] or one key = value to a line, text in straight quotes, and numbers like 0.04. "
            + "Close every bracket."));

    [GeneratedRegex("""^[^#"]*("[^"\\]*"[^#"]*)*"([^"\\]|\\\\)*\\[^\\]""", RegexOptions.NonBacktracking)]
    private static partial Regex LoneBackslash { get; }

    [GeneratedRegex(@"[\p{C}\p{Z}-[ \t\p{Cs}]]")]
    private static partial Regex Invisible { get; }
}
