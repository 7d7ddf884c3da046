namespace DeepLsmc.Economics;

/// <summary>What the income test counts.</summary>
public enum IncomeRule
{
    /// <summary>Fixed rates on liquid wealth, whatever it earns.</summary>
    Deeming,

    /// <summary>What is drawn, less the initial liquid wealth over the life expectancy, which inflation erodes.</summary>
    Drawdown,
}

/// <summary>
/// Australia's means-tested Age Pension: the maximum, less the larger of the cuts by the asset test and the income test. The
/// presets hold the yearly figures of Andréasson and Shevchenko's papers, not today's.
/// </summary>
public sealed record AgePension
{
    /// <summary>Deeming, with the steeper asset test of 2017.</summary>
    public static AgePension Australia2017 { get; } = new();

    /// <summary>Deeming, with the earlier asset test.</summary>
    public static AgePension Australia2015 { get; } = new()
    {
        OwnerAssetThreshold = ByStatus.Of(209_000, 296_500),
        RenterAssetThreshold = ByStatus.Of(360_500, 448_000),
        AssetTaper = 0.039,
    };

    /// <summary>The same figures under the drawdown rule.</summary>
    public static AgePension AustraliaBefore2015 { get; } = Australia2015 with { IncomeRule = IncomeRule.Drawdown };

    /// <summary>The figures of January 2010, to which the preferences were fitted.</summary>
    public static AgePension Australia2010 { get; } = AustraliaBefore2015 with
    {
        Maximum = ByStatus.Of(17_456, 26_099),
        IncomeThreshold = ByStatus.Of(3_692, 6_448),
        OwnerAssetThreshold = ByStatus.Of(178_000, 252_500),
        RenterAssetThreshold = ByStatus.Of(307_000, 381_500),
    };

    /// <summary>The full pension.</summary>
    public ByStatus Maximum { get; init; } = ByStatus.Of(22_721, 34_252);

    /// <summary>What counts as income.</summary>
    public IncomeRule IncomeRule { get; init; }

    /// <summary>Income up to here is free.</summary>
    public ByStatus IncomeThreshold { get; init; } = ByStatus.Of(4_264, 7_592);

    /// <summary>The cut for each further dollar of income.</summary>
    public double IncomeTaper { get; init => field = Require.Decimal(value, 0, 0.95); } = 0.5;

    /// <summary>Where the lower deeming rate ends.</summary>
    public ByStatus DeemingThreshold { get; init; } = ByStatus.Of(49_200, 81_600);

    /// <summary>On wealth up to the threshold.</summary>
    [Usual(Quantity.PerYear, Below = 0.2)]
    public double LowerDeemingRate { get; init => field = Require.Decimal(value, 0, 0.5); } = 0.0175;

    /// <summary>On the rest.</summary>
    [Usual(Quantity.PerYear, Below = 0.2)]
    public double UpperDeemingRate { get; init => field = Require.Decimal(value, 0, 0.5); } = 0.0325;

    /// <summary>An owner's assets up to here are free. The house never counts.</summary>
    public ByStatus OwnerAssetThreshold { get; init; } = ByStatus.Of(250_000, 375_000);

    /// <summary>A renter's.</summary>
    public ByStatus RenterAssetThreshold { get; init; } = ByStatus.Of(450_000, 575_000);

    /// <summary>The cut for each further dollar of assets.</summary>
    [Usual(Quantity.Share, Below = 0.3)]
    public double AssetTaper { get; init => field = Require.Decimal(value, 0, 0.5); } = 0.078;

    /// <summary>Under the drawdown rule, it erodes the deduction; annually compounded.</summary>
    [Usual(Quantity.PerYear, Below = 0.2)]
    public double Inflation { get; init => field = Require.Decimal(value, -0.1, 0.5); } = 0.029;

    /// <summary>Under the drawdown rule, in years at retirement. When null, a single person's up to the final age.</summary>
    public double? LifeExpectancy { get; init => field = value is { } given ? Require.Between(given, 0.5, 120) : null; }

    internal double Deemed(double wealth, int status) =>
        (UpperDeemingRate * wealth) - ((UpperDeemingRate - LowerDeemingRate) * Math.Min(wealth, DeemingThreshold[status]));

    /// <param name="assets">Without the house.</param>
    /// <param name="income">As the rule counts it.</param>
    /// <param name="status">0 or 1.</param>
    /// <param name="owner">Whether there is a house.</param>
    /// <param name="spent">Whether <paramref name="income"/> includes the pension itself, as consumption does.</param>
    internal double Paid(double assets, double income, int status, bool owner, bool spent = false)
    {
        double full = Maximum[status], byAssets = full - (AssetTaper * (assets - (owner ? OwnerAssetThreshold : RenterAssetThreshold)[status]));
        double byIncome = (full - (IncomeTaper * (income - IncomeThreshold[status]))) / (spent ? 1 - IncomeTaper : 1);
        return Math.Clamp(Math.Min(byAssets, byIncome), 0, full);
    }
}
