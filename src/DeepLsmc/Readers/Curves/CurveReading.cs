namespace DeepLsmc.Markets;

/// <summary>What the figures of a curve file are.</summary>
public enum CurveKind
{
    /// <summary>Zero-coupon rates, also called spot rates.</summary>
    Zero,

    /// <summary>The coupon rates of bonds that are worth their face value.</summary>
    Par,

    /// <summary>The prices of 1 paid at each maturity.</summary>
    Discount,
}

/// <summary>How often a zero rate is compounded, or a par bond pays its coupon.</summary>
public enum Compounding
{
    /// <summary>A zero rate r discounts by e^(−rt).</summary>
    Continuous,

    /// <summary>By (1 + r)^(−t).</summary>
    Yearly,

    /// <summary>By (1 + r/2)^(−2t).</summary>
    HalfYearly,
}

/// <summary>What was read from a curve file, so that its user can check it against the file.</summary>
public sealed record CurveReading
{
    internal CurveReading()
    {
    }

    /// <summary>The file's name, without its folder.</summary>
    public required string Name { get; init; }

    /// <summary>"EIOPA", "ECB" or "US Treasury"; null for any other table.</summary>
    public required string? Publisher { get; init; }

    /// <summary>Null unless the file is a workbook.</summary>
    public required string? Sheet { get; init; }

    /// <summary>The heading of the curve's column or row; null if it has none.</summary>
    public required string? Column { get; init; }

    /// <summary>The day on which the curve was observed; null if the file does not say.</summary>
    public required DateOnly? Date { get; init; }

    /// <summary>What the figures were taken for.</summary>
    public required CurveKind Kind { get; init; }

    /// <summary>Null for discount factors.</summary>
    public required Compounding? Compounding { get; init; }

    /// <summary>Whether the figures were taken for percent.</summary>
    public required bool Percent { get; init; }

    /// <summary>Whether they were taken for basis points, as their heading says.</summary>
    public bool BasisPoints { get; internal init; }

    /// <summary>The maturities in years, increasing.</summary>
    public required IReadOnlyList<double> Times { get; init; }

    /// <summary>The file's figure for each, as a decimal.</summary>
    public required IReadOnlyList<double> Figures { get; init; }

    /// <summary>The continuously compounded zero rate for each, before any shift.</summary>
    public required IReadOnlyList<double> ZeroRates { get; init; }

    /// <summary>The addresses of the curve's empty cells, whose maturities were left out.</summary>
    public required IReadOnlyList<string> EmptyCells { get; init; }

    /// <summary>What the user should confirm.</summary>
    internal IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The SHA-256 of the file as it was read.</summary>
    internal string Checksum { get; init; } = "";
}
