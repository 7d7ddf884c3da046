using DeepLsmc.Files;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Independent, equally likely paths from a CSV or Parquet file, split at random into training and test paths.</summary>
public sealed record ScenarioMarket : Market
{
    private const int FewestTrainingPaths = 64;

    /// <summary>Columns path, time and price, perhaps with price_2 and so on, discount, variance and short_rate; or a column per time.</summary>
    [FilePath]
    public required string File { get; init; }

    /// <summary>The rate to discount at. Give it unless the file has a discount column.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public double? Rate { get; init => field = value is { } rate ? Require.Rate(rate) : null; }

    /// <summary>What the assets pay out, beyond their prices. It enters the martingale and the hedge only.</summary>
    [Usual(Quantity.PerYear, Above = -0.25, Below = 0.25)]
    public double DividendYield { get; init => field = Require.Rate(value); }

    /// <summary>Declares that discounted prices with their dividends are martingales. That gives a control variate and an upper bound.</summary>
    public bool Martingale { get; init; }

    /// <summary>About what share of the paths is kept for testing; the number is a multiple of 256.</summary>
    public double TestShare { get; init => field = Require.Decimal(value, 0.01, 0.99); } = 0.5;

    internal override (int Training, int Test)? FixedPaths
    {
        get
        {
            int count = Set.Paths.Length, most = (count - FewestTrainingPaths) / Rows.Width;
            if (most < 1)
                throw new InvalidInputException("market.file", $"holds {count} paths, but at least {Rows.Width + FewestTrainingPaths} are needed.");
            int test = Rows.Width * Math.Clamp((int)Math.Round(TestShare * count / Rows.Width), 1, most);
            return (count - test, test);
        }
    }

    private ScenarioSet Set => ScenarioReader.Read(File);

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [.. Set.Paths[0].Take(Set.Assets).Select(price => Require.Amount(price, "market.file"))];

    /// <inheritdoc/>
    public override Measure PathMeasure() => Martingale ? Measure.RiskNeutral : Measure.Undeclared;

    internal override double[] TimesUntil(double horizon) =>
        TimeGrid.Merge([0, horizon], Set.Times.Where(time => time < horizon - ScenarioSimulator.TimeRounding));

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => Set.FieldOf(ScenarioSet.Discount) >= 0 == Rate is null
        ? new ScenarioSimulator(this, Set, grid)
        : throw new InvalidInputException("market.rate", Rate is null ? "is missing, and the file has no discount column. Add it." : "cannot be used: the file has a discount column. Remove it.");
}
