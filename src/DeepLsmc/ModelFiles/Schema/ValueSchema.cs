using System.Reflection;
using System.Text.Json.Nodes;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;

namespace DeepLsmc.ModelFiles.Schema;

/// <summary>The values that <see cref="Binder"/> accepts for one property.</summary>
/// <param name="tables">Describes the tables among them.</param>
/// <param name="owner">The class that is filled.</param>
/// <param name="property">One of its settable properties.</param>
internal sealed class ValueSchema(TableSchema tables, Type owner, PropertyInfo property)
{
    private readonly bool isTime = property.IsDefined(typeof(TimeAttribute));
    private readonly List<string> ranges = [];

    /// <summary>A sentence for each range that <see cref="Build"/> met.</summary>
    public IEnumerable<string> Ranges => ranges.Distinct();

    /// <param name="current">The value that a table changes, if the owner starts from a preset.</param>
    public JsonObject Build(object? current)
    {
        Type type = property.PropertyType;
        List<string> words = [];
        List<JsonObject> forms = [];
        if (Catalogue.Presets.TryGetValue(type, out Dictionary<string, object>? presets))
        {
            words.AddRange(presets.Keys);
            forms.Add(tables.FromPreset(type, presets));
        }
        else
        {
            forms.Add(Of(type, Probe.Of(owner, property), current));
        }

        // One date stands for a list of one.
        if (isTime && type != typeof(double))
            forms.Add(Forms.Date());
        if (property.GetCustomAttribute<AbsentAsAttribute>() is { } absent)
            words.Add(absent.Word);
        if (words.Count > 0)
            forms.Add(Forms.Words(words));
        return Forms.Either(forms);
    }

    private static Type? ArgumentOf(Type type, Type generic) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == generic ? type.GenericTypeArguments[^1] : null;

    private JsonObject Of(Type type, Probe probe, object? current = null)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type == typeof(double) || type == typeof(int) || type == typeof(long))
            return Number(type, probe);
        if (type == typeof(string) && property.IsDefined(typeof(FormulaTextAttribute)))
            return Forms.Of("string", "number", "array");
        if (type == typeof(string))
            return Forms.Of("string", "integer");
        if (type == typeof(Term))
            return TermOf(depth: 2);
        if (type == typeof(bool))
            return Forms.ByPattern([true, false]);
        if (type == typeof(DateOnly))
            return Forms.Date();
        if (type.IsEnum)
            return Forms.Words(WordAttribute.Of(type));
        if (type == typeof(YieldCurve))
            return Curve();
        if (type == typeof(MortalityModel))
            return Forms.Of("object");
        if (type.IsAssignableTo(typeof(IOneOrMany)))
            return OneOrMany(type, probe);
        if (ArgumentOf(type, typeof(IReadOnlyDictionary<,>)) is { } entry)
            return new JsonObject { ["type"] = Forms.List("object"), ["additionalProperties"] = Of(entry, probe.Entry(entry)) };
        if ((ArgumentOf(type, typeof(IReadOnlyList<>)) ?? type.GetElementType()) is { } element)
            return List(element, probe);
        return tables.Of(type, current);
    }

    private JsonObject Number(Type type, Probe probe)
    {
        bool whole = type != typeof(double);
        Interval? range = probe.RangeOf(type);
        string label = isTime && whole ? "A count is" : isTime ? "A time is a date, or years" : "Range:";
        if (range is not null)
            ranges.Add($"{label} {range}.");
        JsonObject number = Forms.Number(whole, range);
        return isTime && !whole ? Forms.Either(number, Forms.Date()) : number;
    }

    /// <summary>A number, a date, or lists of those to a depth.</summary>
    private static JsonObject TermOf(int depth)
    {
        JsonObject one = Forms.Either(Forms.Number(whole: false, allowed: null), Forms.Date());
        if (depth == 0)
            return one;
        return Forms.Either(one, new JsonObject { ["type"] = Forms.List("array"), ["items"] = TermOf(depth - 1) });
    }

    private JsonObject OneOrMany(Type type, Probe probe)
    {
        IEnumerable<JsonObject> forms = type.GetMethods()
            .Where(method => method.Name == "op_Implicit")
            .Select(conversion => Of(conversion.GetParameters()[0].ParameterType, probe.Through(conversion)));
        return Forms.Either([.. forms]);
    }

    private JsonObject List(Type element, Probe probe)
    {
        JsonObject list = Forms.Of("array");
        list["items"] = Of(element, probe.Item(element));
        if (probe.RefusesEmptyList(element))
            list["minItems"] = 1;

        // One word stands for a list of one.
        return element.IsEnum ? Forms.Either(list, Of(element, probe.Item(element))) : list;
    }

    private JsonObject Curve()
    {
        JsonObject FromFile() => tables.Reference("curve.file", () => tables.Keys(typeof(CurveFile)));
        JsonObject Listed() => tables.Reference("curve.listed", () => tables.Keys(typeof(ZeroCurve)));
        JsonObject curve = Forms.When(Forms.Having("file"), FromFile());
        curve["else"] = Listed();
        curve["type"] = Forms.List("object");
        curve["anyOf"] = Forms.Hints(Listed(), FromFile());
        return curve;
    }
}
