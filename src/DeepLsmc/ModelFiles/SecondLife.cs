using System.Reflection;
using DeepLsmc.Mortality;

namespace DeepLsmc.ModelFiles;

/// <summary>Reads <c>mortality.second</c>, which gives only the keys that differ from the first life's.</summary>
internal static class SecondLife
{
    public const string Key = "second";

    private const string TypeKey = "type";

    /// <param name="first">The first life's keys, among them <see cref="Key"/>.</param>
    /// <param name="firstType">Its class.</param>
    /// <param name="name">The full key, for messages.</param>
    /// <param name="origin">What file names are relative to.</param>
    public static MortalityModel Read(Table first, Type firstType, string name, Origin origin)
    {
        Node node = first[Key];
        Table own = Binder.TableOf(node, name);
        if (own.TryGetValue(Key, out Node? third))
            throw third.Refuse($"{name}.{Key} is not a key: a model has at most two lives.");
        Type type = own.TryGetValue(TypeKey, out Node? named)
            ? Catalogue.Mortality[Binder.Choose(named, $"{name}.{TypeKey}", Catalogue.Mortality.Keys)]
            : firstType;
        Dictionary<string, PropertyInfo> known = Binder.KeysOf(type, own);
        List<string> inherited = [];
        Table keys = Merge(first.Where(entry => entry.Key != Key && known.ContainsKey(entry.Key)), own, "", inherited);
        var life = (MortalityModel)Binder.Bind(type, null, node with { Value = keys }, name, origin, TypeKey);
        return life with { InheritedKeys = $" {string.Join(' ', inherited)} " };
    }

    /// <summary>Whether the second life takes a key, such as <c>improvement.rate</c>, from the first.</summary>
    public static bool Inherits(MortalityModel second, string key) => second.InheritedKeys.Contains($" {key} ");

    private static Table Merge(IEnumerable<KeyValuePair<string, Node>> first, Table own, string prefix, List<string> inherited)
    {
        var keys = new Table();
        foreach ((string key, Node node) in own)
            keys[key] = node;
        foreach ((string key, Node node) in first)
        {
            Node? given = own.GetValueOrDefault(key);
            if (node.Value is Table inner && (given?.Value ?? new Table()) is Table changes)
                keys[key] = (given ?? node) with { Value = Merge(Kept(inner, changes), changes, $"{prefix}{key}.", inherited) };
            else if (keys.TryAdd(key, node))
                inherited.Add(prefix + key);
        }

        return keys;
    }

    /// <summary>A flat rate of improvement and a scale take each other's place, and share only their years.</summary>
    private static IEnumerable<KeyValuePair<string, Node>> Kept(Table improvement, Table changes) =>
        changes.ContainsKey(improvement.ContainsKey("rate") ? "file" : "rate")
            ? improvement.Where(entry => entry.Key is "base_year" or "start_year")
            : improvement;
}
