using System.Globalization;
using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>A value of a model, with the place where it was written.</summary>
/// <param name="Value">A long, double, bool, string or date, a list of nodes, or a <see cref="Table"/>.</param>
/// <param name="Place">"file:line", or the override that set it.</param>
internal sealed record Node(object Value, string Place)
{
    public InvalidInputException Refuse(string message) => new($"{Place}: {message}");

    /// <summary>The text, or true or false as text; null for any other value.</summary>
    public string? Word => Value is bool ? ToString() : Value as string;

    /// <summary>The value in a few words, for messages.</summary>
    public override string ToString() => Value switch
    {
        string text => $"the text \"{TextFile.Printable(text)}\"",
        bool flag => flag ? "true" : "false",
        DateOnly date => $"the date {TypedDate.Text(date)}",
        List<Node> => "a list",
        Table => "a table",
        _ => Convert.ToString(Value, CultureInfo.InvariantCulture) ?? "",
    };
}

/// <summary>Keys and their values, in the order written.</summary>
internal sealed class Table(params IEnumerable<KeyValuePair<string, Node>> entries)
    : OrderedDictionary<string, Node>(entries, StringComparer.Ordinal);
