extern alias validator;

using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.ModelFiles;
using validator::Json.Schema;

namespace DeepLsmc.Tests.Support;

/// <summary>Checks TOML against a JSON Schema, as an editor does.</summary>
internal static class Schemas
{
    public static JsonSchema Compile(JsonNode schema) =>
        JsonSchema.FromText(schema.ToJsonString(), new BuildOptions { Dialect = Dialect.Draft07, SchemaRegistry = new() });

    public static bool Accepts(this JsonSchema schema, Table root) =>
        schema.Evaluate(JsonSerializer.SerializeToElement(JsonOf(new Node(root, "")))).IsValid;

    /// <summary>A date becomes text.</summary>
    public static JsonNode JsonOf(Node node) => node.Value switch
    {
        Table table => new JsonObject(table.Select(entry => KeyValuePair.Create(entry.Key, JsonOf(entry.Value)))),
        List<Node> items => new JsonArray([.. items.Select(JsonOf)]),
        _ => JsonSerializer.SerializeToNode(node.Value),
    };

    /// <summary>The keys of a table, and of the tables within it.</summary>
    public static IEnumerable<(string Key, JsonNode Schema)> KeysIn(JsonNode schema)
    {
        if (schema is not JsonObject table)
            return [];
        (string Key, JsonNode Schema)[] own = [.. table["properties"]?.AsObject().Select(key => (key.Key, key.Value)) ?? []];
        JsonNode[] inner = [table["items"], table["additionalProperties"], .. own.Select(key => key.Schema)];
        return own.Concat(inner.SelectMany(KeysIn));
    }
}
