using DeepLsmc.Markets;
using DeepLsmc.Valuation;

namespace DeepLsmc.ModelFiles;

/// <summary>Reads <c>[risk]</c>, whose real world mixes keys of its own with those of the model's market.</summary>
internal static class RiskSection
{
    public const string Name = "risk";
    public const string WorldKey = "real_world";

    /// <summary>The keys of a real world that are no market's.</summary>
    public static readonly string[] OwnKeys =
    [
        .. typeof(RealWorld).GetProperties()
            .Where(property => property.CanWrite)
            .Select(property => Require.KeyOf(property.Name)),
    ];

    /// <param name="section">Holds its table.</param>
    /// <param name="market">Null if the problem is no contract, which the verb then refuses.</param>
    /// <param name="origin">What file names and dates are relative to.</param>
    public static RiskOptions Read(Node section, Market? market, Origin origin)
    {
        var risk = (RiskOptions)Binder.Bind(
            typeof(RiskOptions), null, Only(section, Name, key => key != WorldKey), Name, origin);
        if (!Binder.TableOf(section, Name).TryGetValue(WorldKey, out Node? world) || market is null)
            return risk;
        Node changes = Only(world, RealWorldChecks.Key, key => !OwnKeys.Contains(key));
        RealWorld start = ((Table)changes.Value).Count == 0
            ? new RealWorld()
            : new RealWorld((Market)Binder.Bind(market.GetType(), market, changes, RealWorldChecks.Key, origin, OwnKeys));
        Node own = Only(world, RealWorldChecks.Key, OwnKeys.Contains);
        return risk with { RealWorld = (RealWorld)Binder.Bind(typeof(RealWorld), start, own, RealWorldChecks.Key, origin) };
    }

    private static Node Only(Node section, string name, Func<string, bool> keeps)
    {
        var kept = new Table();
        foreach ((string key, Node node) in Binder.TableOf(section, name).Where(entry => keeps(entry.Key)))
            kept[key] = node;
        return section with { Value = kept };
    }
}
