using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.Valuation;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The section that <see cref="RiskSection"/> reads.</summary>
internal static class RiskSchema
{
    /// <summary>It leaves the real world's other keys to <see cref="ByMarket"/>.</summary>
    public static JsonObject Section(TableSchema tables)
    {
        JsonObject section = tables.Of(typeof(RiskOptions));
        section["properties"]![RiskSection.WorldKey]!.AsObject().Remove("additionalProperties");
        return section;
    }

    /// <summary>For each type of market, the keys that a real world may hold. Call it once the markets are defined.</summary>
    public static IEnumerable<JsonObject> ByMarket(TableSchema tables, Func<string, JsonObject> isMarket) =>
        Catalogue.Markets.Keys.Select(type =>
        {
            JsonObject keys = tables.Definitions[$"market.{type}"]!["properties"]!.DeepClone().AsObject();
            keys.Remove("type");
            foreach (JsonObject key in keys.Select(entry => entry.Value!.AsObject()))
            {
                // The market's own table gives what this one leaves out.
                key.Remove("required");
                key.Remove("default");
            }

            foreach ((string own, JsonNode? schema) in tables.Keys(typeof(RealWorld))["properties"]!.AsObject())
                keys[own] = schema!.DeepClone();
            var world = new JsonObject { ["properties"] = keys, ["additionalProperties"] = false };
            return Forms.When(isMarket(type), Forms.With(RiskSection.Name, Forms.With(RiskSection.WorldKey, world)));
        });
}
