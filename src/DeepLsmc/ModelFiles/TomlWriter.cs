using DeepLsmc.Files;
using static System.FormattableString;

namespace DeepLsmc.ModelFiles;

/// <summary>Values as TOML that <see cref="TomlReader"/> reads back.</summary>
internal static class TomlWriter
{
    /// <summary>A table with lists takes a line for each key. None has a header, so other keys may follow.</summary>
    public static string Line(string key, Node node) => node.Value is Table table && table.Values.Any(IsList)
        ? string.Concat(table.Select(entry => Line($"{key}.{entry.Key}", entry.Value)))
        : $"{key} = {Text(node)}\n";

    public static string Text(Node node) => node.Value switch
    {
        string text => $"\"{string.Concat(text.Select(Escaped))}\"",
        DateOnly date => TypedDate.Text(date),
        List<Node> items => $"[{string.Join(", ", items.Select(Text))}]",
        Table table => $"{{ {string.Join(", ", table.Select(entry => $"{entry.Key} = {Text(entry.Value)}"))} }}",
        _ => node.ToString(),
    };

    private static bool IsList(Node node) => node.Value is List<Node>;

    private static string Escaped(char letter) =>
        letter is '"' or '\\' ? $"\\{letter}" : char.IsControl(letter) ? Invariant($"\\u{(int)letter:X4}") : $"{letter}";
}
