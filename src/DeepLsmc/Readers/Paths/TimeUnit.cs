namespace DeepLsmc.Markets;

/// <summary>What the times of a scenario file count.</summary>
public enum TimeUnit
{
    /// <summary>Years.</summary>
    Years,

    /// <summary>4 to a year.</summary>
    Quarters,

    /// <summary>12 to a year.</summary>
    Months,

    /// <summary>52 to a year.</summary>
    Weeks,

    /// <summary>365 to a year.</summary>
    Days,

    /// <summary>252 to a year.</summary>
    TradingDays,
}
