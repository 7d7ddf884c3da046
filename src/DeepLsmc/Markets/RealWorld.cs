using DeepLsmc.Files;
using DeepLsmc.Markets.Scenarios;

namespace DeepLsmc.Markets;

/// <summary>
/// How the market moves up to a horizon of risk: any of its keys that differ and a drift, or else a file of scenarios.
/// </summary>
public sealed record RealWorld
{
    /// <summary>The pricing model itself, until a <see cref="Drift"/> or a <see cref="File"/> is set.</summary>
    public RealWorld()
    {
    }

    /// <summary>A market of the pricing model's type that starts where it does, with other parameters.</summary>
    public RealWorld(Market market) => Market = market;

    /// <summary>Null if the parameters are the pricing model's.</summary>
    public Market? Market { get; }

    /// <summary>Each asset's expected total return, which takes the place of the rate. When null, it earns the rate.</summary>
    [Usual(Quantity.PerYear, Above = -0.5, Below = 0.5)]
    public PerAsset? Drift { get; init => field = value?.Map(drift => Require.Rate(drift)); }

    /// <summary>Equally likely scenarios from today's prices on, in any layout that a market of scenarios reads.</summary>
    [FilePath]
    public string? File { get; init; }

    /// <summary>The time from one of the file's columns to the next, if it has no header or its times merely count.</summary>
    public double? Step { get; init => field = value is { } step ? Require.Positive(step, 1e5) : null; }

    /// <summary>What the file's times and <see cref="Step"/> count. When null, what the headings say, or else years.</summary>
    public TimeUnit? TimeUnit { get; init; }

    /// <summary>The sheet of a workbook. It is needed if several hold paths, or if it is hidden.</summary>
    public string? Sheet { get; init; }

    /// <summary>What the file's figures are. Returns compound from today's prices. When null, prices.</summary>
    public ScenarioValues? Values { get; init; }

    /// <summary>Scenarios in memory, which take the place of all else. A book's contracts share them.</summary>
    internal ScenarioSet? Recorded { get; init; }

    /// <summary>The file as a market, to read it by.</summary>
    internal ScenarioMarket? Scenarios => File is null
        ? null
        : new ScenarioMarket { File = File, Step = Step, TimeUnit = TimeUnit, Sheet = Sheet, Values = Values };
}
