using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The schemas of plain values, and the ways to combine schemas. Knows no key.</summary>
internal static partial class Forms
{
    // Validators see a TOML date as text. The forms are those of TypedDate, without the options of .NET's expressions.
    private const string DatePattern =
        @"^\s*'?([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,2}[- ]?[A-Za-z]{3,}[- ]?[0-9]{4}"
        + @"|[A-Za-z]{3,} [0-9]{1,2},? [0-9]{4})([T ][0-9]{1,2}:[0-9]{2}.*)?\s*$";

    private static readonly string NumberPattern = GroupName.Replace(TypedNumber.Pattern, "(");

    /// <summary>A number, or text such as "4%", whose size no schema can check.</summary>
    public static JsonObject Number(bool whole, Interval? allowed)
    {
        JsonObject number = Of(whole ? "integer" : "number", "string");
        number["pattern"] = NumberPattern;
        if (allowed is not { } range)
            return number;
        number[range.ExcludesLow ? "exclusiveMinimum" : "minimum"] = range.AdmitsZero ? 0 : range.Low;
        number["maximum"] = range.High;
        if (range.AdmitsZero)
            number["not"] = new JsonObject { ["type"] = "number", ["exclusiveMinimum"] = 0, ["exclusiveMaximum"] = range.Low };
        return number;
    }

    public static JsonObject Date() => new() { ["type"] = List("string"), ["pattern"] = DatePattern };

    public static JsonObject Of(params IEnumerable<string> types) => new() { ["type"] = List(types) };

    public static JsonObject Words(params IEnumerable<string> words) =>
        new() { ["enum"] = new JsonArray([.. words.Select(Word)]) };

    /// <summary>The words true and false stand without quotes.</summary>
    public static JsonNode Word(string word) => bool.TryParse(word, out bool flag) ? flag : word;

    /// <summary>How a model file spells the member of an enumeration.</summary>
    public static string WordOf(string member) => JsonNamingPolicy.KebabCaseLower.ConvertName(member);

    public static JsonArray List(params IEnumerable<string> items) => [.. items.Select(item => (JsonNode)item)];

    public static JsonObject Having(params IEnumerable<string> keys) => new() { ["required"] = List(keys) };

    public static JsonObject With(string key, JsonNode value) => new() { ["properties"] = new JsonObject { [key] = value } };

    public static JsonObject When(JsonObject condition, JsonObject then) => new() { ["if"] = condition, ["then"] = then };

    /// <summary>
    /// An <c>anyOf</c> that always holds. Editors complete from <c>anyOf</c> and not from <c>if</c>, but only a check under
    /// <c>if</c> names the key at fault.
    /// </summary>
    public static JsonArray Hints(params IEnumerable<JsonObject> forms) => [.. forms, new JsonObject()];

    /// <summary>
    /// Any of several forms, of which no two are numbers, lists or tables. Each keyword binds one JSON type only, so they can
    /// share a schema, and a fault is reported as itself and not as "matches no alternative".
    /// </summary>
    public static JsonObject Either(params IReadOnlyList<JsonObject> forms)
    {
        if (forms.Count == 1)
            return forms[0];
        JsonObject[] typed = [.. forms.Select(form => form["enum"] is JsonArray words ? ByPattern(words) : form)];
        JsonObject union = Of(typed.SelectMany(TypesOf).Distinct());
        foreach ((string keyword, JsonNode? value) in typed.SelectMany(form => form).Where(entry => entry.Key != "type"))
        {
            union[keyword] = (keyword, union[keyword]) switch
            {
                ("pattern", { } earlier) => $"{earlier}|{value}",
                ("anyOf", JsonArray earlier) => new JsonArray([.. earlier.Concat(value!.AsArray()).Select(Copy)]),
                _ => Copy(value),
            };
        }

        return union;
    }

    /// <summary>Words without <c>enum</c>, which would bind values of every type.</summary>
    public static JsonObject ByPattern(JsonArray words)
    {
        bool flags = words.Any(word => word!.GetValueKind() != JsonValueKind.String);
        JsonObject form = flags ? Of("boolean", "string") : Of("string");
        form["pattern"] = $"^({string.Join('|', words)})$";
        form["anyOf"] = Hints(new JsonObject { ["enum"] = words.DeepClone() });
        return form;
    }

    private static IEnumerable<string> TypesOf(JsonObject form) => form["type"]!.AsArray().GetValues<string>();

    private static JsonNode? Copy(JsonNode? node) => node?.DeepClone();

    [GeneratedRegex(@"\(\?<\w+>")]
    private static partial Regex GroupName { get; }
}
