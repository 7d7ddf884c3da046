using System.Text.Json.Nodes;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The sections of a model file, and which go together, as <see cref="Model"/> reads them.</summary>
internal sealed class SectionSchema
{
    private const string TypeKey = "type";
    private const string EstimatorSection = "estimator";
    private const string OwnType = "The second life's type, if it is not the first's.";

    private static readonly (string Name, string Description, Dictionary<string, Type> Types)[] TypedSections =
    [
        ("market", "Prices and discounting, or a household's returns.", new(Catalogue.Markets.Concat(Catalogue.Returns))),
        ("mortality", "The force of mortality. Without this section nobody dies.", Catalogue.Mortality),
        ("contract", "What is valued. A model that is only fitted to quotes needs none.", Catalogue.Contracts),
        ("household", "A household's decisions, in place of a contract.", Catalogue.Households),
        ("economy", "An economy, in place of a contract, a market and a mortality.", Catalogue.Economies),
        (EstimatorSection, "What fits the continuation values. Every key is optional.", Catalogue.Estimators),
    ];

    private readonly Descriptions descriptions;
    private readonly TableSchema tables;

    public SectionSchema()
    {
        IEnumerable<KeyValuePair<string, Type>> features =
            Catalogue.Features.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.GetType()));
        descriptions = new Descriptions(TypedSections.SelectMany(section => section.Types).Concat(features));
        tables = new TableSchema(descriptions);
    }

    /// <summary>The schema of a whole file.</summary>
    public JsonObject Root()
    {
        JsonObject date = Described(Forms.Date(), "The date of time 0, such as 2027-03-15. With it, any time may be a date.");
        var sections = new JsonObject { [Origin.DateKey] = date };
        foreach ((string name, string description, Dictionary<string, Type> types) in TypedSections)
            sections[name] = Described(Typed(name, types), description);
        sections["solver"] = Described(tables.Of(typeof(SolverOptions)), descriptions.Of(typeof(SolverOptions)));
        sections["simulation"] = Described(tables.Of(typeof(SimulationOptions)), descriptions.Of(typeof(SimulationOptions)));
        sections[RiskSection.Name] = Described(RiskSchema.Section(tables), descriptions.Of(typeof(RiskOptions)));
        IEnumerable<JsonObject> realWorlds = RiskSchema.ByMarket(tables, type => Holding("market", OfType(type)));
        sections[ColumnMap.Section] =
            Described(Columns(), "For a batch: each heading of the rows file, with the key that it sets.");
        return new JsonObject
        {
            // The newest draft that every editor knows.
            ["$schema"] = "http://json-schema.org/draft-07/schema#",
            ["title"] = "DeepLsmc model file",
            ["type"] = "object",
            ["properties"] = sections,
            ["additionalProperties"] = false,
            ["allOf"] = new JsonArray([.. Combinations(), .. DefaultEstimators(), .. realWorlds]),
            ["definitions"] = tables.Definitions,
        };
    }

    private static JsonObject Described(JsonObject schema, string description)
    {
        schema.Insert(0, "description", description);
        return schema;
    }

    private static JsonObject Columns()
    {
        JsonObject target = Forms.Of("string");
        target["pattern"] =
            $@"^({ColumnMap.Id}|{ColumnMap.Weight}|{Origin.DateKey}|({string.Join('|', Model.Sections)})\.[^=]+)$";
        return new JsonObject
        {
            ["type"] = "object",
            ["additionalProperties"] = Described(target, "id, weight, or a model key such as contract.fund."),
        };
    }

    private static JsonObject Not(JsonObject schema) => new() { ["not"] = schema };

    private static JsonObject Holding(string key, JsonObject value)
    {
        JsonObject table = Forms.With(key, value);
        table["required"] = Forms.List(key);
        return table;
    }

    private static JsonObject OfType(params IEnumerable<string> names) => Holding(TypeKey, Forms.Words(names));

    private static JsonObject Without(params string[] sections) =>
        new() { ["properties"] = new JsonObject(sections.Select(name => KeyValuePair.Create(name, (JsonNode?)false))) };

    private static IEnumerable<JsonObject> Combinations() =>
    [
        Forms.When(Forms.Having("economy"), Without("market", "mortality", "contract", "household")),
        Forms.When(Not(Forms.Having("economy")), Forms.Having("market")),
        Forms.When(Forms.Having("household"), Without("contract")),
        Forms.When(Forms.Having("household"), Forms.With("market", OfType(Catalogue.Returns.Keys))),
        Forms.When(Holding("market", OfType(Catalogue.Returns.Keys)), Forms.Having("household")),
    ];

    /// <summary>Without a type, the estimator's keys are those of the problem's default.</summary>
    private IEnumerable<JsonObject> DefaultEstimators()
    {
        JsonObject Untyped(Type estimator)
        {
            string name = Catalogue.Estimators.First(entry => entry.Value == estimator).Key;
            JsonObject keys = KeysOf(EstimatorSection, name, estimator);
            return Forms.With(EstimatorSection, Forms.When(Not(Forms.Having(TypeKey)), keys));
        }

        yield return Forms.When(Not(Forms.Having("economy")), Untyped(typeof(SplineEstimator)));
        foreach ((string name, Type type) in Catalogue.Economies)
        {
            var economy = (Problem)Activator.CreateInstance(type)!;
            yield return Forms.When(Holding("economy", OfType(name)), Untyped(economy.DefaultEstimator().GetType()));
        }
    }

    private JsonObject Typed(string section, Dictionary<string, Type> types)
    {
        JsonObject table = Forms.With(TypeKey, Described(Forms.Words(types.Keys), "Decides which other keys the section has."));
        table.Insert(0, "type", "object");
        if (section != EstimatorSection)
            table["required"] = Forms.List(TypeKey);
        JsonObject Keys(string name) => KeysOf(section, name, types[name]);
        table["allOf"] = new JsonArray([.. types.Keys.Select(name => Forms.When(OfType(name), Keys(name)))]);
        table["anyOf"] = Forms.Hints(types.Keys.Select(Keys));
        return table;
    }

    /// <summary>The first life gives what the second leaves out, so no key is required.</summary>
    private JsonObject SecondKeys(string name) => tables.Reference($"mortality.{SecondLife.Key}.{name}", () =>
    {
        JsonObject table = tables.Keys(Catalogue.Mortality[name]);
        JsonObject keys = table["properties"]!.AsObject();
        table.Remove("required");
        keys.Remove(SecondLife.Key);
        keys["improvement"]?.AsObject().Remove("required");
        keys.Insert(0, TypeKey, Described(new JsonObject { ["const"] = name }, OwnType));
        return table;
    });

    private JsonObject KeysOf(string section, string name, Type type) => tables.Reference($"{section}.{name}", () =>
    {
        JsonObject table = tables.Keys(type);
        JsonObject keys = table["properties"]!.AsObject();
        keys.Insert(0, TypeKey, Described(new JsonObject { ["const"] = name }, descriptions.Of(type)));
        if (keys[SecondLife.Key] is JsonObject second)
        {
            IEnumerable<JsonObject> typed = Catalogue.Mortality.Keys.Select(each => Forms.When(OfType(each), SecondKeys(each)));
            second["allOf"] = new JsonArray([Forms.When(Not(Forms.Having(TypeKey)), SecondKeys(name)), .. typed]);
            second["anyOf"] = Forms.Hints(SecondKeys(name));
            second["properties"] = new JsonObject { [TypeKey] = Described(Forms.Words(Catalogue.Mortality.Keys), OwnType) };
        }

        if (section == EstimatorSection)
        {
            string features = descriptions.Of(typeof(LsmcOptions).GetProperty(nameof(LsmcOptions.Features))!);
            keys["features"] = Described(Forms.Words(Catalogue.Features.Keys), features);
            Type signature = typeof(SignatureFeatures);
            foreach ((string key, string property) in FeatureKeys.OfSignature)
                keys[key] = tables.Key(signature, [signature.GetProperty(property)!]);
        }

        return table;
    });
}
