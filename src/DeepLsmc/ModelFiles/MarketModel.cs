using DeepLsmc.Markets;

namespace DeepLsmc.ModelFiles;

/// <summary>The market of a model file, which needs no other section. Any others are not read.</summary>
public sealed class MarketModel
{
    private readonly Func<string, string> placeOf;

    private MarketModel(Table root, string source)
    {
        (Market, ValuationDate, placeOf) = Model.MarketOf(root, source);
        Keys = Binder.TableOf(root["market"], "market");
    }

    /// <summary>What <c>[market]</c> describes.</summary>
    public Market Market { get; }

    /// <summary>The date of time 0, if the model gives one.</summary>
    public DateOnly? ValuationDate { get; }

    /// <summary>The section as it was written.</summary>
    internal Table Keys { get; }

    /// <inheritdoc cref="Model.Load"/>
    public static MarketModel Load(string path, params IEnumerable<string> overrides)
    {
        Table root = TomlReader.Read(Model.ReadText(path), path);
        Overrides.Apply(root, overrides.Select(Model.FromFlag));
        return new MarketModel(root, path);
    }

    /// <inheritdoc cref="Model.PlaceOf"/>
    public string PlaceOf(string key) => placeOf(key);
}
