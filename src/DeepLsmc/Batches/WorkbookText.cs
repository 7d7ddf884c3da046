using System.Text.RegularExpressions;

namespace DeepLsmc.Batches;

/// <summary>Text as a cell of a workbook can hold it.</summary>
internal static partial class WorkbookText
{
    /// <summary>Excel refuses a workbook with more characters in a cell.</summary>
    public const int Longest = 32767;

    /// <summary>A character that XML cannot carry becomes _xHHHH_, which Excel reads back. Too long a text is cut.</summary>
    public static string Of(string text) => Unwritable.Replace(
        text.Length > Longest ? $"{text[..(Longest - 1)]}…" : text,
        found => char.IsSurrogate(found.Value[0]) ? "\uFFFD" : $"_x{(int)found.Value[0]:X4}_");

    // Control characters, non-characters, an underscore that would start an escape, and half a surrogate pair.
    [GeneratedRegex(
        @"[\x00-\x08\x0B-\x1F\uFFFE\uFFFF]|_(?=x[0-9A-Fa-f]{4}[_\x00-\x1F\uFFFE\uFFFF])"
        + @"|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]")]
    private static partial Regex Unwritable { get; }
}
