using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Files;

/// <summary>Numbers as people type them: 0,04 and 4% and 1 234.5 and $100,000. The machine's locale plays no part.</summary>
internal static partial class TypedNumber
{
    /// <summary>The regular expression that such text matches.</summary>
    public static string Pattern => Form.ToString();

    /// <summary>Null if the text is no number.</summary>
    /// <param name="text">One cell.</param>
    /// <param name="mark">The file's decimal mark, if it is known. It decides only forms such as 1,234.</param>
    /// <exception cref="FormatException">The text has such a form, and the mark is unknown.</exception>
    public static double? Parse(ReadOnlySpan<char> text, char? mark)
    {
        if (mark == '.' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain))
            return double.IsFinite(plain) ? plain : null;
        if (Split(text) is not var (digits, exponent))
            return null;
        mark = Ambiguous.IsMatch(digits)
            ? mark ?? throw new FormatException($"{TextFile.Printable(text)} may be a decimal or count thousands. Write it without the separator, or with another digit.")
            : MarkOf(digits);
        string bare = digits.Replace(mark == ',' ? "." : ",", "", StringComparison.Ordinal).Replace(',', '.');

        // The percent sign goes into the exponent, so that 4.1% is exactly what 0.041 is.
        return mark is not null && double.TryParse($"{bare}e{exponent}", NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;
    }

    /// <summary>The decimal mark that the text proves, if it does.</summary>
    public static char? Evidence(ReadOnlySpan<char> text) =>
        Split(text) is var (digits, _) && digits.AsSpan().ContainsAny('.', ',') && !Ambiguous.IsMatch(digits) ? MarkOf(digits) : null;

    private static char? MarkOf(string digits) => WithPoint.IsMatch(digits) ? '.' : WithComma.IsMatch(digits) ? ',' : null;

    private static (string Digits, int Exponent)? Split(ReadOnlySpan<char> text)
    {
        if (text.Length > 64 || Form.Match(text.ToString()) is not { Success: true, Groups: var parts })
            return null;
        int exponent = parts["exponent"].Success ? int.Parse(parts["exponent"].ValueSpan, CultureInfo.InvariantCulture) : 0;
        string digits = string.Concat(parts["digits"].Value.Where(c => char.IsAsciiDigit(c) || c is '.' or ','));
        return ((parts["minus"].Success ? "-" : "") + digits, exponent - parts["unit"].Value switch { "%" => 2, "‰" => 3, "" => 0, _ => 4 });
    }

    [GeneratedRegex(@"^\s*'?[$€£]?\s*(\+|(?<minus>[-−–]))?[$€£]?(?<digits>[0-9.,]+(?:[\s'’][0-9]{3}(?![0-9])[0-9.,]*)*)([eE](?<exponent>[-+]?[0-9]{1,3}))?\s*((?<unit>%|‰|bps?)|[$€£])?\s*$")]
    private static partial Regex Form { get; }

    [GeneratedRegex(@"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous { get; }

    [GeneratedRegex(@"^-?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?$")]
    private static partial Regex WithPoint { get; }

    [GeneratedRegex(@"^-?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?$")]
    private static partial Regex WithComma { get; }
}
