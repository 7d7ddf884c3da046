using DeepLsmc.Files;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>Independent, equally likely paths from a CSV or Parquet file, split at random into training and test paths.</summary>
public sealed record ScenarioMarket : Market
{
    /// <summary>Columns path, time and price, perhaps with price_2 and so on, discount, variance and short_rate; or a column per time.</summary>
    [FilePath]
    public required string File { get; init; }

    /// <summary>The rate to discount at. Give it unless the file has a discount column.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public double? Rate { get; init => field = value is { } rate ? Require.Rate(rate) : null; }

    /// <summary>The rates to discount at, by term.</summary>
    /// <remarks>It takes the place of <see cref="Rate"/>.</remarks>
    [TableOf("rate")]
    public YieldCurve? RateCurve
    {
        get;
        init
        {
            value?.Check("rate");
            field = value;
        }
    }

    /// <summary>What the assets pay out, beyond their prices. It enters the martingale and the hedge only.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <summary>Declares that discounted prices with their dividends are martingales. That gives a control variate and an upper bound.</summary>
    public bool Martingale { get; init; }

    /// <summary>
    /// About what share of the paths is kept for testing: a multiple of 256, from 320 paths up. 1 takes every path, where no
    /// decision is learnt.
    /// </summary>
    public double TestShare { get; init => field = Require.Decimal(value, 0.01, 1); } = 0.5;

    /// <summary>What the figures are. Returns compound from 1. When null, prices, unless they look like returns.</summary>
    public ScenarioValues? Values { get; init; }

    /// <summary>
    /// The time from one column to the next, in <see cref="TimeUnit"/>. It serves a file that has no header, or whose times
    /// merely count 0, 1, 2.
    /// </summary>
    public double? Step { get; init => field = value is { } step ? Require.Positive(step, 1e5) : null; }

    /// <summary>What the file's times and <see cref="Step"/> count. When null, what the headings say, or else years.</summary>
    public TimeUnit? TimeUnit { get; init; }

    /// <summary>The sheet of a workbook. It is needed if several hold paths, or if it is hidden.</summary>
    public string? Sheet { get; init; }

    internal override (int Training, int Test)? FixedPaths => ScenarioSplit.Of(Set.Paths.Length, TestShare);

    /// <summary>Null if the file's column discounts.</summary>
    internal YieldCurve? Rates => RateCurve ?? (Rate is { } rate ? new FlatCurve { Shift = rate } : null);

    internal ScenarioSet Set => ScenarioReader.Read(File, new ScenarioFormat(Step, TimeUnit, Sheet, Values));

    /// <summary>What the file is read as: its sheet, layout, paths, times and columns, in one line.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or a key must say how.</exception>
    public string Describe()
    {
        ScenarioSet set = Set;
        string sheet = set.Sheet is null ? "" : $", sheet {TextFile.Printable(set.Sheet)}";
        string spots = string.Join(", ", set.Paths[0].Take(set.Assets).Select(spot => Invariant($"{spot}")));
        return $"{Path.GetFileName(Path.TrimEndingDirectorySeparator(File))}{sheet}: {set.Layout}; "
            + Invariant($"{set.Paths.Length:N0} paths of {string.Join(", ", set.Fields)}, from a spot of {spots}; ")
            + (set.HasNegativePrices ? "prices of either sign; " : "")
            + Invariant($"{set.Times.Length:N0} times in {ScenarioFormat.Word(set.Unit)}, up to year {set.Times[^1]:G6}");
    }

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [.. Set.Paths[0].Take(Set.Assets).Select(price => (double)price)];

    /// <inheritdoc/>
    /// <remarks>A martingale that is fitted on the test paths would bias the value, so a test share of 1 does without.</remarks>
    public override Measure PathMeasure() => Martingale && TestShare < 1 ? Measure.RiskNeutral : Measure.Undeclared;

    internal override IEnumerable<(string Key, YieldCurve Curve)> Curves() =>
        RateCurve is { } curve ? [("market.rate", curve)] : [];

    internal override void RequireTrainingPaths()
    {
        if (TestShare == 1)
        {
            throw new InvalidInputException(
                "market.test_share", "is 1, which leaves no paths to learn the decisions on. Lower it, or price a saved policy.");
        }
    }

    internal override double[] TimesUntil(double horizon) =>
        TimeGrid.Merge([0, horizon], Set.Times.Where(time => time < horizon - ScenarioFormat.TimeRounding));

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => Set.FieldOf(ScenarioSet.Discount) >= 0 == Rates is null
        ? new ScenarioSimulator(this, Set, grid)
        : throw new InvalidInputException("market.rate", Rates is null
            ? "is missing, and the file has no discount column. Add it."
            : "cannot be used: the file has a discount column. Remove it.");
}
