using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Walks;

/// <summary>
/// The record of one block of paths: by name, a quantity with a row for each date. The market's names are those of
/// <see cref="MarketRows"/>.
/// </summary>
internal sealed class Scenarios : Dictionary<string, Rows>
{
    /// <summary>The probability of being alive.</summary>
    public const string Survival = "survival";

    /// <summary>1 where the holder stops, had the contract not ended before.</summary>
    public const string HolderStops = "holder stops";
    public const string IssuerStops = "issuer stops";

    public Scenarios(IEnumerable<string> names, int dates)
        : base(names.Select(name => KeyValuePair.Create(name, new Rows(dates))))
    {
    }

    private Scenarios(IEnumerable<KeyValuePair<string, Rows>> quantities)
        : base(quantities)
    {
    }

    /// <summary>Copies each of its quantities that a source has, as that now stands.</summary>
    public void Record(int date, Dictionary<string, Rows> source)
    {
        foreach ((string name, Rows byDate) in this)
        {
            if (source.TryGetValue(name, out Rows now))
                now[0].CopyTo(byDate[date]);
        }
    }

    /// <summary>
    /// A copy, which shares with another block each quantity that is the same there, such as a certain discount.
    /// </summary>
    public Scenarios CopyBeside(Scenarios? other) => new(this.Select(quantity =>
    {
        if (other is not null && quantity.Value.All.SequenceEqual(other[quantity.Key].All))
            return KeyValuePair.Create(quantity.Key, other[quantity.Key]);
        var copy = new Rows(quantity.Value.Count);
        quantity.Value.CopyTo(copy);
        return KeyValuePair.Create(quantity.Key, copy);
    }));
}
