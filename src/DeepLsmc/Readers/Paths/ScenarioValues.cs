namespace DeepLsmc.Markets;

/// <summary>What the figures of a scenario file are.</summary>
public enum ScenarioValues
{
    /// <summary>The price at each time.</summary>
    Prices,

    /// <summary>Each step's growth factor, such as 1.02.</summary>
    GrossReturns,

    /// <summary>Each step's simple return, such as 0.02.</summary>
    Returns,
}
