namespace DeepLsmc.Mortality;

/// <summary>How a life table was improved, so that its user can check it against the scale.</summary>
public sealed record ImprovementReading
{
    internal ImprovementReading()
    {
    }

    /// <summary>The scale's title in its file, or else the file's name; null for a flat rate.</summary>
    public string? Name { get; internal init; }

    /// <summary>Its sheet, or its number among several tables; null if the file holds one.</summary>
    public string? Sheet { get; internal init; }

    /// <summary>The column's heading; null for a grid.</summary>
    public string? Column { get; internal init; }

    /// <summary>Null if the file does not say.</summary>
    public Sex? Sex { get; internal init; }

    /// <summary>What the scale covers, as in "ages 20 to 120, years 1951 to 2036"; null for a flat rate.</summary>
    public string? Covers { get; internal init; }

    /// <summary>What its figures were taken for, as in "in percent"; null for a flat rate.</summary>
    public string? Unit { get; internal init; }

    /// <summary>The flat rate, as a decimal per year; null for a scale.</summary>
    public double? Rate { get; internal init; }

    /// <summary>The calendar year of the life table's rates.</summary>
    public int BaseYear { get; internal init; }

    /// <summary>The calendar year of the life's first year of age.</summary>
    public int StartYear { get; internal init; }

    /// <summary>The improved probability of dying within that year of age, as a decimal.</summary>
    public double FirstRate { get; internal init; }
}
