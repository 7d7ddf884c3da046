using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The keys of a class, as <see cref="Binder"/> fills it from a table.</summary>
internal sealed class TableSchema(Descriptions descriptions)
{
    /// <summary>What each <see cref="Reference"/> points to.</summary>
    public JsonObject Definitions { get; } = [];

    public JsonObject Reference(string name, Func<JsonObject> define)
    {
        Definitions[name] ??= define();
        return new JsonObject { ["$ref"] = $"#/definitions/{name}" };
    }

    /// <summary>A table of the class's keys, and nothing else.</summary>
    public JsonObject Of(Type type, object? start = null)
    {
        JsonObject table = Keys(type, start);
        table.Insert(0, "type", Forms.List("object"));
        return table;
    }

    public JsonObject FromPreset(Type type, Dictionary<string, object> presets)
    {
        JsonObject table = Of(type, presets.Values.First());
        JsonObject preset = Forms.Words(presets.Keys);
        preset["description"] = "The values that the other keys change. The defaults shown are those of the default preset.";
        preset["default"] = Forms.Word(presets.Keys.First());
        table["properties"]!.AsObject().Insert(0, Binder.PresetKey, preset);
        return table;
    }

    /// <summary>Says nothing of a value that is no table.</summary>
    /// <param name="type">Has a constructor without parameters.</param>
    /// <param name="start">What the table changes, so that no key is required; null if it fills a new object.</param>
    public JsonObject Keys(Type type, object? start = null)
    {
        JsonObject keys = [];
        List<string> required = [];
        IEnumerable<IGrouping<string, PropertyInfo>> byKey = type.GetProperties()
            .Where(property => property.SetMethod?.IsPublic == true)
            .OrderBy(property => property.IsDefined(typeof(TableOfAttribute)))
            .GroupBy(Descriptions.KeyOf)
            .Where(forms => forms.Key != Origin.DateKey);
        foreach (IGrouping<string, PropertyInfo> forms in byKey)
        {
            keys[forms.Key] = Key(type, [.. forms], start);
            if (start is null && forms.Any(IsRequired))
                required.Add(forms.Key);
        }

        var table = new JsonObject { ["properties"] = keys, ["additionalProperties"] = false };
        if (required.Count > 0)
            table["required"] = Forms.List(required);
        return table;
    }

    /// <summary>One key, with its description and its default.</summary>
    /// <param name="owner">The class that is filled.</param>
    /// <param name="properties">The key's own property, and then any that takes its table.</param>
    /// <param name="start">As for <see cref="Keys"/>.</param>
    public JsonObject Key(Type owner, PropertyInfo[] properties, object? start = null)
    {
        List<JsonObject> forms = [];
        List<string> sentences = [];
        foreach (PropertyInfo property in properties)
        {
            var values = new ValueSchema(this, owner, property);
            forms.Add(values.Build(start is null ? null : property.GetValue(start)));
            if (property.IsDefined(typeof(TableOfAttribute)))
                sentences.Add("Or a table:");
            sentences.Add(descriptions.Of(property));
            sentences.AddRange(values.Ranges);
        }

        JsonObject key = Forms.Either(forms);
        key.Insert(0, "description", string.Join(' ', sentences).Trim());
        if ((start is not null || !IsRequired(properties[0])) && DefaultOf(owner, properties[0], start) is { } usual)
            key.Insert(1, "default", usual);
        return key;
    }

    private static bool IsRequired(PropertyInfo property) =>
        property.IsDefined(typeof(RequiredMemberAttribute)) || property.IsDefined(typeof(RequiredKeyAttribute));

    private static JsonNode? DefaultOf(Type owner, PropertyInfo property, object? start)
    {
        if (property.IsDefined(typeof(DerivedDefaultAttribute)))
            return null;
        if (property.GetValue(start ?? Activator.CreateInstance(owner)) is not { } value)
            return property.GetCustomAttribute<AbsentAsAttribute>() is { } absent ? Forms.Word(absent.Word) : null;
        string? preset = Catalogue.Presets.GetValueOrDefault(property.PropertyType)?
            .FirstOrDefault(entry => entry.Value.Equals(value)).Key;
        return preset is null ? Written(value) : Forms.Word(preset);
    }

    /// <summary>Null for a table, whose keys show their own defaults, and for an empty list.</summary>
    private static JsonNode? Written(object value) => value switch
    {
        double number => number,
        int whole => whole,
        long whole => whole,
        bool flag => flag,
        string text => text,
        Enum choice => Forms.WordOf(choice.ToString()),
        IOneOrMany setting => Written(setting.Given),
        IList { Count: > 0 } items when Written(items[0]!) is not null =>
            new JsonArray([.. items.Cast<object>().Select(Written)]),
        _ => null,
    };
}
