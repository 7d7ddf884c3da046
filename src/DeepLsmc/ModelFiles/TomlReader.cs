using System.Text.RegularExpressions;
using DeepLsmc.Files;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace DeepLsmc.ModelFiles;

/// <summary>TOML text, and overrides of it, into a tree of <see cref="Node"/>s.</summary>
internal static partial class TomlReader
{
    private const int DeepestKey = 16;

    public static Table Read(string text, string source)
    {
        string PlaceOf(SourceSpan span) => $"{source}:{span.Start.Line + 1}";
        text = BareNumber.Replace(text.ReplaceLineEndings("\n"), "${key}'${number}'${rest}");
        DocumentSyntax document = Parse(text, source);
        if (document.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            string line = text.Split('\n').ElementAtOrDefault(error.Span.Start.Line)?.Trim() ?? "";
            throw new InvalidInputException(
                $"{PlaceOf(error.Span)}: `{TextFile.Printable(line)}` is not valid TOML: {error.Message.TrimEnd('.')}. "
                + "Write each key once, text in straight quotes, and numbers like 0.04.");
        }

        Table root = ToTable(document.KeyValues, PlaceOf);
        foreach (TableSyntaxBase section in document.Tables)
        {
            var node = new Node(ToTable(section.Items, PlaceOf), PlaceOf(section.Span));
            string[] path = PathOf(section.Name!);
            Table parent = Parent(root, path, node.Place);
            Node? earlier = parent.GetValueOrDefault(path[^1]);
            if (section is TableArraySyntax)
                node = earlier?.Value is List<Node> items ? earlier with { Value = items.Append(node).ToList() } : node with { Value = new List<Node> { node } };
            foreach ((string key, Node child) in earlier?.Value as Table ?? [])
                (node.Value as Table)?.TryAdd(key, child);
            parent[path[^1]] = node;
        }

        return root;
    }

    /// <summary>Applies <c>key=value</c>. The value is TOML, or else a bare word that stands for a string.</summary>
    public static void Override(Table root, string assignment, string place)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } text])
            throw new InvalidInputException($"{place}: write key=value, such as market.rate=0.03.");
        DocumentSyntax document = Parse($"value = {text}", place);
        Node value = !document.HasErrors && document.KeyValues.ChildrenCount == 1 && document.Tables.ChildrenCount == 0
            ? ToNode(document.KeyValues.Single().Value!, _ => place)
            : text[0] is not ('[' or '{' or '"' or '\'')
                ? new Node(text, place)
                : throw new InvalidInputException(
                    $"{place}: the value is not valid TOML. Write a list like [64, 64], and a table like {{type = \"spline\"}}, "
                    + "with the whole argument in single quotes.");
        string[] path = [.. key.Split('.').Select(Sheet.Heading)];
        Parent(root, path, place, overriding: true)[path[^1]] = value;
    }

    private static DocumentSyntax Parse(string text, string source)
    {
        try
        {
            return SyntaxParser.Parse(text, source, validate: true);
        }
        catch (TomlException error)
        {
            throw new InvalidInputException($"{source}: not valid TOML: {error.Message}");
        }
    }

    private static Table ToTable(IEnumerable<KeyValueSyntax> items, Func<SourceSpan, string> placeOf)
    {
        var table = new Table();
        foreach (KeyValueSyntax item in items)
        {
            string[] path = PathOf(item.Key!);
            Node value = ToNode(item.Value!, placeOf) with { Place = placeOf(item.Span) };
            if (!Parent(table, path, value.Place).TryAdd(path[^1], value))
                throw value.Refuse($"{TextFile.Printable(path[^1])} is given twice. Remove one.");
        }

        return table;
    }

    private static Node ToNode(ValueSyntax syntax, Func<SourceSpan, string> placeOf) => new(
        syntax switch
        {
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => text.Value ?? "",
            ArraySyntax list => list.Items.Select(item => ToNode(item.Value!, placeOf)).ToList(),
            InlineTableSyntax table => ToTable(table.Items.Select(item => item.KeyValue!), placeOf),
            _ => throw new InvalidInputException($"{placeOf(syntax.Span)}: no key takes a calendar date. Give times in years from now."),
        },
        placeOf(syntax.Span));

    /// <summary>The table that holds the last key of a dotted path, created if need be. An override can reach into a preset.</summary>
    private static Table Parent(Table table, string[] path, string place, bool overriding = false)
    {
        if (path.Length > DeepestKey)
            throw new InvalidInputException($"{place}: the key has too many dots. Keys look like market.rate.");
        foreach (string key in path[..^1])
        {
            table.TryAdd(key, new Node(new Table(), place));
            if (overriding && table[key].Word is not null)
                table[key] = table[key] with { Value = new Table { [Binder.PresetKey] = table[key] } };
            table = table[key].Value as Table
                ?? throw new InvalidInputException($"{place}: {TextFile.Printable(key)} is {table[key]}, so it has no keys.");
        }

        return table;
    }

    private static string[] PathOf(KeySyntax key) =>
        [.. key.DotKeys.Select(item => item.Key).Prepend(key.Key)
            .Select(part => Sheet.Heading((part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value) ?? ""))];

    // A whole value such as 4% or 0,04, which TOML lacks. In quotes it reaches the binder, which reads it as a number.
    [GeneratedRegex(
        @"^(?<key>[\w \t.-]+=[ \t]*)(?<number>-?[0-9]+(([.,][0-9]+)?[ ]?%|,[0-9]+))(?<rest>[ \t]*(#.*)?)$",
        RegexOptions.Multiline | RegexOptions.NonBacktracking)]
    private static partial Regex BareNumber { get; }
}
