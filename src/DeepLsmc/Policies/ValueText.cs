using System.Text.Json;

namespace DeepLsmc.Policies;

/// <summary>A key's JSON value as people read it: text as it was typed, and no members that were left unset.</summary>
/// <remarks>For display only. Fingerprints and saved policies keep the JSON, and a page still has to escape the result.</remarks>
internal static class ValueText
{
    /// <summary>Such as <c>{pays = S+5}</c>.</summary>
    public static string Plain(string json) => Of(json, quote: "");

    /// <summary>Such as <c>{pays = "S+5"}</c>, for use within a sentence.</summary>
    public static string Quoted(string json) => Of(json, quote: "\"");

    private static string Of(string json, string quote)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            return Of(document.RootElement, quote);
        }
        catch (JsonException)
        {
            // Words that stand in for a value, such as "absent".
            return json;
        }
    }

    private static string Of(JsonElement value, string quote) => value.ValueKind switch
    {
        JsonValueKind.String => quote + value.GetString() + quote,
        JsonValueKind.Array => $"[{string.Join(", ", value.EnumerateArray().Select(item => Of(item, quote)))}]",
        JsonValueKind.Object => $"{{{string.Join(", ", Members(value, quote))}}}",
        _ => value.GetRawText(),
    };

    private static IEnumerable<string> Members(JsonElement table, string quote) => table.EnumerateObject()
        .Where(member => member.Value.ValueKind != JsonValueKind.Null)
        .Select(member => $"{member.Name} = {Of(member.Value, quote)}");
}
