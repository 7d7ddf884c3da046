using System.Text.Json.Serialization;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality;

/// <summary>What a scale's figure s is, and so what it multiplies a death rate by in a year.</summary>
public enum ScaleQuantity
{
    /// <summary>A rate of improvement: 1 − s.</summary>
    Rate,

    /// <summary>A relative change, which is negative for improvement: 1 + s.</summary>
    Change,

    /// <summary>A yearly factor, such as 0.988: s.</summary>
    Factor,

    /// <summary>The product of the yearly factors so far: s over the s of the year before, which is 1 before the first.</summary>
    CumulativeFactor,

    /// <summary>An exponential trend: exp(−s).</summary>
    Trend,

    /// <summary>The change in the logarithm, which is negative for improvement: exp(s).</summary>
    LogChange,
}

/// <summary>
/// How a life table's death rates fall over the calendar years. The rate at age x in year y is the table's times the product
/// of 1 − f(x, k) over the years k after the base year, up to y. The rates of improvement f come from a file, or are flat.
/// </summary>
public sealed record MortalityImprovement
{
    /// <summary>A scale by age, or by age and calendar year. Its last age and its last year go on.</summary>
    [FilePath]
    public string? File { get; init; }

    /// <summary>In the place of a file: the share by which every death rate falls each year. Below 0, they rise.</summary>
    [Usual(DeepLsmc.Quantity.PerYear, Above = -0.05, Below = 0.05)]
    public double? Rate { get; init => field = value is { } given ? Require.Decimal(given, -0.2, 0.2) : null; }

    /// <summary>The calendar year whose death rates the life table holds.</summary>
    public required int BaseYear { get; init => field = Require.Count(value, 1800, 2300); }

    /// <summary>The calendar year of the life's first year of age. When null, that of the model's valuation date.</summary>
    /// <remarks>In C# it is needed.</remarks>
    public int? StartYear { get; init => field = Require.Count(value, 1800, 2300); }

    /// <summary>Whose scale to take. When null, that of the life table's sex.</summary>
    public Sex? Sex { get; init; }

    /// <summary>Chooses among the sheets of a workbook, or the numbered tables of another file.</summary>
    public string? Sheet { get; init; }

    /// <summary>Names the column of figures, by its heading or its number from 1.</summary>
    public string? Column { get; init; }

    /// <summary>Names the column of ages in the same way.</summary>
    public string? AgeColumn { get; init; }

    /// <summary>The figures' divisor: 1 for decimals, 100 for percent. When null, as the file says, or 1 with a notice.</summary>
    public double? Per { get; init => field = value is { } given ? Require.Between(given, 1, 1e9) : null; }

    /// <summary>What the figures are. When null, rates of improvement, unless they or their heading suggest otherwise.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ScaleQuantity? Quantity { get; init; }

    /// <summary>The calendar year of the scale's first year, if its years count from 0 or 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? FirstYear { get; init => field = Require.Count(value, 1800, 2300); }
}
