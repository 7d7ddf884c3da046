using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Programs;

/// <summary>A parsed formula, with what messages need to show a place in it.</summary>
/// <param name="Key">What the model calls it.</param>
/// <param name="Text">As it was written.</param>
/// <param name="Tree">The whole of it, or a part.</param>
internal sealed partial record Formula(string Key, string Text, Expression Tree)
{
    // The rows of a book share their texts.
    private static readonly ConditionalWeakTable<string, Expression> Parsed = [];

    /// <exception cref="InvalidInputException">It breaks the grammar, or a limit.</exception>
    public Formula(string key, string text)
        : this(key, text, Parsed.GetOrAdd(text, FormulaParser.Parse, key))
    {
    }

    /// <summary>Whether it holds a name, or calls a function of that name. Letter case makes no difference.</summary>
    public bool Mentions(string name) => Tree.Parts.Any(part =>
        name.Equals((part as Name)?.Text ?? (part as Call)?.Function, StringComparison.OrdinalIgnoreCase));

    public InvalidInputException Refuse(Expression at, string reason) => FormulaParser.Refuse(Text, Key, at.Column, reason);

    /// <summary>A notice for each place that is legal, but that a term sheet would mean otherwise.</summary>
    public IEnumerable<string> Doubts()
    {
        HashSet<int> listed = [.. Tree.Parts.OfType<Call>()
            .Where(call => call.IsReducer || call.Function == Call.List)
            .SelectMany(call => call.Arguments.Skip(1))
            .Select(argument => argument.Parts.Min(part => part.Column))];
        foreach (Match pair in TwoNumbers.Matches(Text).Where(pair => listed.Contains(pair.Groups["second"].Index + 1)))
        {
            bool thousands = pair.Value[0] != '0' && pair.Groups["second"].Length == 3;
            if (thousands || Text.Contains(", ", StringComparison.Ordinal))
                yield return Doubt(pair, "two numbers. One number takes no comma; between two, put a space after it.");
        }

        foreach (Match date in ShortDate.Matches(Text))
            yield return Doubt(date, "two divisions. Write a date as 2028-12-15; to divide, put spaces around each slash.");
    }

    private string Doubt(Match place, string reading) =>
        $"{Key} reads {TextFile.Printable(place.Value)} at column {place.Index + 1} as {reading}";

    [GeneratedRegex(@"(?<![\w.])[0-9]{1,3},(?<second>[0-9]+)")]
    private static partial Regex TwoNumbers { get; }

    [GeneratedRegex(@"(?<![\w.])[1-3]?[0-9]/[1-3]?[0-9]/[0-9]{2}(?![\w.])")]
    private static partial Regex ShortDate { get; }
}
