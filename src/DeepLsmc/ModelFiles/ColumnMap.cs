using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles;

/// <summary>A model's <c>[columns]</c>: what the headings of a rows file stand for.</summary>
internal sealed class ColumnMap
{
    public const string Section = "columns";
    public const string Id = "id";
    public const string Weight = "weight";

    // By heading, as Sheet.Heading spells it. Each node holds the target.
    private readonly Table targets = [];

    private ColumnMap(Table given)
    {
        foreach ((string heading, Node node) in given)
        {
            string name = $"{Section}.\"{TextFile.Printable(heading)}\"";
            if (node.Value is Table)
                throw node.Refuse($"{name} is a table. Put a heading that has dots in quotes, and give it one key as text.");
            string target = Sheet.DottedKey((string)Binder.Convert(node, typeof(string), name));
            if (target is not (Id or Weight) && (!IsKey(target) || target.Contains('=')))
                throw node.Refuse($"{name} must be \"id\", \"weight\" or a model key such as \"contract.fund\", but is {node}.");
            if (targets.Values.FirstOrDefault(other => target.Equals(other.Value)) is { } first)
                throw node.Refuse($"{name} gives {TextFile.Printable(target)}, as does the column at {first.Place}. Remove one.");
            targets[heading] = node with { Value = target };
        }
    }

    public static bool IsKey(string heading) =>
        heading == Origin.DateKey || (heading.Contains('.') && Model.Sections.Contains(heading.Split('.')[0]));

    /// <summary>Null if the model has no such section.</summary>
    public static ColumnMap? Of(Table root) =>
        root.TryGetValue(Section, out Node? section) ? new ColumnMap(Binder.TableOf(section, Section)) : null;

    /// <summary>Reads this section alone, as the others may need the rows to be complete.</summary>
    public static ColumnMap? Read(string toml, string source, IEnumerable<string> overrides)
    {
        Table root = TomlReader.Read(toml, source);
        Overrides.Apply(root, overrides.Where(text => Sheet.Heading(text.Split('=', '.')[0]) == Section).Select(Model.FromFlag));
        return Of(root);
    }

    /// <summary>Null if the heading is not mapped.</summary>
    public string? TargetOf(string heading) => targets.GetValueOrDefault(heading)?.Value as string;

    /// <summary>Refuses a map that names a column which the file lacks.</summary>
    public void CheckAgainst(IReadOnlyCollection<string> headings, string place)
    {
        foreach ((string heading, Node node) in targets.Where(entry => !headings.Contains(entry.Key)))
        {
            IEnumerable<string> others = headings.Where(other => other != "").Select(other => TextFile.Printable(other));
            throw node.Refuse(
                $"[{Section}] names the column {TextFile.Printable(heading)}, which the headings at {place} lack. "
                + Spelling.Suggest(heading, others, "columns"));
        }
    }
}
