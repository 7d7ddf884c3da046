using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>The last part of a key that reaches into a list, such as <c>levels[2]</c>. Entries count from 1.</summary>
internal static partial class Subscripts
{
    /// <summary>The name, and its indexes if it has any.</summary>
    public static (string Name, int[] Indexes) Split(string key) => Indexed.Match(key) is { Success: true } match
        ? (match.Groups["name"].Value, [.. match.Groups["index"].Captures.Select(index => int.Parse(index.Value, null))])
        : (key, []);

    /// <summary>Sets a key of a table, or an entry of one. A list is copied, and not changed.</summary>
    public static void Set(Table table, string key, Node value)
    {
        (string name, int[] indexes) = Split(key);
        table[name] = With(table.GetValueOrDefault(name), TextFile.Printable(name), indexes, value);
    }

    private static Node With(Node? list, string name, ReadOnlySpan<int> indexes, Node value)
    {
        if (indexes is not [var index, .. var inner])
            return value;
        if (list?.Value is not List<Node> items)
            throw value.Refuse($"{name} is {list?.ToString() ?? "not given"}, so it has no entry {index}. Give the whole list.");
        if (index < 1 || index > items.Count)
            throw value.Refuse($"{name} has no entry {index}: its entries count from 1 to {items.Count}.");
        List<Node> copy = [.. items];
        copy[index - 1] = With(items[index - 1], $"{name}[{index}]", inner, value);
        return list with { Value = copy };
    }

    [GeneratedRegex(@"^(?<name>[^\[]+)(\[(?<index>[0-9]{1,6})\])+$")]
    private static partial Regex Indexed { get; }
}
