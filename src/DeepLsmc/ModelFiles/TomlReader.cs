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

        // ReplaceLineEndings would also end a comment at U+0085, U+2028 and U+2029, and so bring its rest to life.
        text = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        string[] lines = text.Split('\n');
        DocumentSyntax document = Parse(BareNumber.Replace(text, "${key}'${number}'${rest}"), source);
        if (document.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticMessageKind.Error) is { } error)
            throw TomlFaults.Refuse(PlaceOf(error.Span), lines.ElementAtOrDefault(error.Span.Start.Line) ?? "", error.Message);

        Table root = ToTable(document.KeyValues, PlaceOf);
        HashSet<object> open = [];
        foreach (TableSyntaxBase section in document.Tables)
            AddSection(root, section, new Node(ToTable(section.Items, PlaceOf), PlaceOf(section.Span)), open);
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
                : throw new InvalidInputException($"{place}: the value is not valid TOML. " + TomlFaults.Explain(
                    text, string.Join(' ', document.Diagnostics),
                    "Write a list like [64, 64], and a table like {type = \"spline\"}, "
                    + "with the whole argument in single quotes."));
        string[] path = [.. key.Split('.').Select(Sheet.Heading)];
        Subscripts.Set(Parent(root, path, place, overriding: true), path[^1], value);
    }

    private static DocumentSyntax Parse(string text, string source)
    {
        try
        {
            return SyntaxParser.Parse(text, source, validate: true);
        }
        catch (TomlException error)
        {
            string cause = TomlFaults.Explain("", error.Message, "Check its quotes and brackets.");
            throw new InvalidInputException($"{source}: not valid TOML. {cause}");
        }
    }

    /// <summary>TOML tells [market] from [Market], and a model does not, so the parser misses such repeats.</summary>
    /// <param name="root">Gets the section.</param>
    /// <param name="section">Names it.</param>
    /// <param name="node">Holds its keys.</param>
    /// <param name="open">What a later header may add to: lists of sections, and tables that a header has merely implied.</param>
    private static void AddSection(Table root, TableSyntaxBase section, Node node, HashSet<object> open)
    {
        string[] path = PathOf(section.Name!);
        Table parent = Parent(root, path, node.Place, created: open);
        bool listed = section is TableArraySyntax;
        if (!parent.TryGetValue(path[^1], out Node? earlier))
        {
            parent[path[^1]] = listed ? node with { Value = new List<Node> { node } } : node;
            if (listed)
                open.Add(parent[path[^1]].Value);
            return;
        }

        if (!open.Contains(earlier.Value) || listed != earlier.Value is List<Node>)
            throw Twice($"[{string.Join('.', path)}]", earlier, node);
        if (earlier.Value is List<Node> items)
        {
            items.Add(node);
            return;
        }

        var table = (Table)node.Value;
        foreach ((string key, Node child) in (Table)earlier.Value)
        {
            if (!table.TryAdd(key, child))
                throw Twice(key, child, table[key]);
        }

        parent[path[^1]] = node;
    }

    private static InvalidInputException Twice(string name, Node first, Node second) => second.Refuse(
        $"{TextFile.Printable(name)} is given twice, first at {first.Place}. Letter case makes no difference. Remove one.");

    /// <summary>No key takes a tab or a line end, so in "data\table.csv" the escape is a slip.</summary>
    private static string TextOf(StringValueSyntax text, string place) =>
        text.Token?.Text is ['"', ..] typed && typed.Contains('\\') && (text.Value ?? "").Any(char.IsControl)
            ? throw new InvalidInputException(
                $"{place}: {TextFile.Printable(typed)} is not read as it looks. {TomlFaults.Backslashes}")
            : text.Value ?? "";

    private static Table ToTable(IEnumerable<KeyValueSyntax> items, Func<SourceSpan, string> placeOf)
    {
        var table = new Table();
        foreach (KeyValueSyntax item in items)
        {
            string[] path = PathOf(item.Key!);
            Node value = ToNode(item.Value!, placeOf) with { Place = placeOf(item.Span) };
            Table parent = Parent(table, path, value.Place);
            if (!parent.TryAdd(path[^1], value))
                throw Twice(path[^1], parent[path[^1]], value);
        }

        return table;
    }

    private static Node ToNode(ValueSyntax syntax, Func<SourceSpan, string> placeOf) => new(
        syntax switch
        {
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => TextOf(text, placeOf(syntax.Span)),
            ArraySyntax list => list.Items.Select(item => ToNode(item.Value!, placeOf)).ToList(),
            InlineTableSyntax table => ToTable(table.Items.Select(item => item.KeyValue!), placeOf),
            _ => DateOf(syntax, placeOf(syntax.Span)),
        },
        placeOf(syntax.Span));

    private static DateOnly DateOf(ValueSyntax syntax, string place)
    {
        var typed = new Node((syntax as DateTimeValueSyntax)?.Token?.Text ?? "", place);
        return Origin.DateIn(typed, "the date")
            ?? throw typed.Refuse("no key takes a time of day. Give a date such as 2027-03-15, or a time in years.");
    }

    /// <summary>The table that holds the last key of a dotted path, created if need be. An override can reach into a preset.</summary>
    private static Table Parent(
        Table table, string[] path, string place, bool overriding = false, HashSet<object>? created = null)
    {
        if (path.Length > DeepestKey)
            throw new InvalidInputException($"{place}: the key has too many dots. Keys look like market.rate.");
        foreach (string key in path[..^1])
        {
            if (table.TryAdd(key, new Node(new Table(), place)))
                created?.Add(table[key].Value);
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

    // A whole value such as 4%, 0,04 or 15/03/2027, which TOML lacks. In quotes it reaches the binder, which reads it.
    [GeneratedRegex(
        @"^(?<key>[\w \t.-]+=[ \t]*)(?<number>-?[0-9]+(([.,][0-9]+)?[ ]?%|,[0-9]+|[./][0-9]+[./][0-9]{2,4}))"
        + @"(?<rest>[ \t]*(#.*)?)$",
        RegexOptions.Multiline | RegexOptions.NonBacktracking)]
    private static partial Regex BareNumber { get; }
}
