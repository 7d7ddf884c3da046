extern alias validator;

using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.ModelFiles.Schema;
using DeepLsmc.Valuation;
using validator::Json.Schema;
using Binder = DeepLsmc.ModelFiles.Binder;

namespace DeepLsmc.Tests.ModelFiles;

public class SchemaRangeTests
{
    private static readonly double[] Trials = [-1e9, -1, 0, 1e-13, 0.3, 2, 1e9];

    public static TheoryData<Type> Classes =>
    [
        .. new[] { Catalogue.Markets, Catalogue.Returns, Catalogue.Mortality }.SelectMany(each => each.Values),
        .. Catalogue.Contracts.Values,
        .. new[] { Catalogue.Households, Catalogue.Economies, Catalogue.Estimators }.SelectMany(each => each.Values),
        .. Catalogue.Presets.Keys,
        typeof(SolverOptions), typeof(SimulationOptions), typeof(Jumps), typeof(HullWhite), typeof(Dividend), typeof(ZeroCurve),
    ];

    /// <summary>At each end of a range, just beyond it, and at some other sizes, the schema says what the setter does.</summary>
    [Theory]
    [MemberData(nameof(Classes))]
    public void Range_OfEveryNumber_IsTheSetters(Type type)
    {
        var tables = new TableSchema(new Descriptions([]));
        foreach (PropertyInfo property in type.GetProperties().Where(each => each.SetMethod?.IsPublic == true))
        {
            if (property.IsDefined(typeof(TableOfAttribute)))
                continue;
            JsonObject key = tables.Key(type, [property]);
            JsonSchema schema = Schemas.Compile(key);
            foreach (Node trial in TrialsOf(key))
            {
                bool valid = schema.Evaluate(JsonSerializer.SerializeToElement(Schemas.JsonOf(trial))).IsValid;
                Assert.True(valid == Sets(type, property, trial), $"{property.Name} = {Schemas.JsonOf(trial)}: valid is {valid}");
            }
        }
    }

    private static IEnumerable<Node> TrialsOf(JsonNode schema)
    {
        string[] types = [.. schema["type"]?.AsArray().GetValues<string>() ?? []];
        IEnumerable<Node> lists = schema["items"] is { } items
            ? TrialsOf(items).Select(item => new Node(new List<Node> { item }, ""))
            : [];
        if (!types.Contains("number") && (!types.Contains("integer") || schema["pattern"] is null))
            return lists;
        IEnumerable<double> ends = new[] { "minimum", "exclusiveMinimum", "maximum" }
            .Where(keyword => schema[keyword] is not null)
            .Select(keyword => JsonSerializer.Deserialize<double>(schema[keyword]));
        double Step(double end) => types.Contains("number") ? Math.Max(Math.Abs(end) * 1e-6, 1e-14) : 1;
        IEnumerable<double> sizes = ends.SelectMany(end => new[] { end - Step(end), end, end + Step(end) }).Concat(Trials);
        return lists.Concat(sizes.Select(size => new Node(size, "")));
    }

    private static bool Sets(Type type, PropertyInfo property, Node trial)
    {
        try
        {
            var section = new Node(new Table { [Require.KeyOf(property.Name)] = trial }, "");
            Binder.Bind(type, Activator.CreateInstance(type), section, "section", Origin.None);
            return true;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }
}
