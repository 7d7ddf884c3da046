using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The summaries of the library's XML documentation as plain text, in the words of a model file.</summary>
internal sealed partial class Descriptions
{
    // Stands for a reference to a key's table form. Only C# tells the two apart, so its sentence is left out.
    private const string CSharpOnly = "\0";

    private static readonly Assembly Library = typeof(Descriptions).Assembly;

    private readonly Dictionary<string, XElement> members = [];
    private readonly ILookup<Type, string> names;

    /// <param name="names">The words by which a model file chooses classes.</param>
    public Descriptions(IEnumerable<KeyValuePair<string, Type>> names)
    {
        this.names = names.ToLookup(entry => entry.Value, entry => entry.Key);
        string[] folders = [Path.GetDirectoryName(Library.Location) ?? AppContext.BaseDirectory, AppContext.BaseDirectory];
        IEnumerable<string> places = folders.Select(folder => Path.Combine(folder, $"{Library.GetName().Name}.xml"));
        if (places.FirstOrDefault(File.Exists) is { } file)
        {
            foreach (XElement member in XDocument.Load(file, LoadOptions.PreserveWhitespace).Descendants("member"))
                members[(string)member.Attribute("name")!] = member;
        }
    }

    public static string KeyOf(PropertyInfo property) =>
        property.GetCustomAttribute<TableOfAttribute>()?.Key ?? Require.KeyOf(property.Name);

    public string Of(Type type) => Text(Summary($"T:{NameOf(type)}"));

    /// <summary>A property without a summary takes that of a base class or an interface.</summary>
    public string Of(PropertyInfo property)
    {
        XElement? summary = Lineage(property.DeclaringType!)
            .Select(type => Summary($"P:{NameOf(type)}.{property.Name}"))
            .FirstOrDefault(found => found is not null);
        string? absent = property.GetCustomAttribute<AbsentAsAttribute>()?.Word;
        string? written = absent is null ? null : Forms.Word(absent).ToJsonString();
        return Null.Replace(Text(summary), word => written ?? (word.Value == "Null" ? "Left out" : "left out"));
    }

    private static string NameOf(Type type) => type.FullName?.Replace('+', '.') ?? type.Name;

    private static IEnumerable<Type> Lineage(Type type) =>
        [type, .. type.BaseType is { } parent ? Lineage(parent) : [], .. type.GetInterfaces()];

    private XElement? Summary(string id)
    {
        XElement? member = members.GetValueOrDefault(id);
        string? source = (string?)member?.Element("inheritdoc")?.Attribute("cref");
        return member?.Element("summary") ?? (source is null ? null : Summary(source));
    }

    private string Text(XElement? summary)
    {
        string text = Spaces.Replace(string.Concat(summary?.Nodes().Select(Plain) ?? []), " ").Trim();
        return string.Join(' ', SentenceEnd.Split(text).Where(each => !each.Contains(CSharpOnly, StringComparison.Ordinal)));
    }

    private string Plain(XNode node) => node switch
    {
        XText text => text.Value,
        XElement { IsEmpty: false } element => string.Concat(element.Nodes().Select(Plain)),
        XElement element when element.Attribute("cref") is { } target => Named(target.Value),
        XElement element => element.FirstAttribute?.Value ?? " ",
        _ => "",
    };

    /// <summary>What a model file calls the member that an id such as <c>P:DeepLsmc.Markets.Gbm.Spot</c> names.</summary>
    private string Named(string id)
    {
        string path = id[2..].Split('(')[0];
        int dot = path.LastIndexOf('.');
        string name = path[(dot + 1)..];
        Type? owner = Library.GetType(path[..Math.Max(dot, 1)]);
        if (owner is { IsEnum: true })
            return $"\"{Forms.WordOf(name)}\"";
        if (owner?.GetMember(name) is [PropertyInfo property, ..])
            return property.IsDefined(typeof(TableOfAttribute)) ? CSharpOnly : KeyOf(property);
        string? chosen = Library.GetType(path) is { } type ? names[type].FirstOrDefault() : null;
        return chosen is null ? Require.KeyOf(name).Replace('_', ' ') : $"\"{chosen}\"";
    }

    [GeneratedRegex(@"\b[Nn]ull\b")]
    private static partial Regex Null { get; }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces { get; }

    [GeneratedRegex(@"(?<=\.) ")]
    private static partial Regex SentenceEnd { get; }
}
