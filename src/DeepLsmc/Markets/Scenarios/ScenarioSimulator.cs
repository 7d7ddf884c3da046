using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Replays a file's paths. The seed shuffles them; the first are the test paths, and training goes round the rest.</summary>
internal sealed class ScenarioSimulator : MarketSimulator
{
    /// <summary>Files round their times, as in 0.083 for a month.</summary>
    public const double TimeRounding = 6e-4;

    // Enough training paths to measure a variance on.
    private const int Measured = 1024;

    private readonly ScenarioMarket market;
    private readonly ScenarioSet set;
    private readonly TimeGrid grid;
    private readonly int[] columns;
    private readonly int discountField;
    private readonly int[] current = new int[Rows.Width];
    private (long Seed, int[] Order, float[][] Variances)? split;

    public ScenarioSimulator(ScenarioMarket market, ScenarioSet set, TimeGrid grid)
        : base(set.Assets, set.FieldOf(ScenarioSet.Variance) >= 0, set.FieldOf(ScenarioSet.ShortRate) >= 0)
    {
        (this.market, this.set, this.grid, discountField) = (market, set, grid, set.FieldOf(ScenarioSet.Discount));
        columns = [.. grid.Dates.Select(Column)];
        if (columns.Distinct().Count() < columns.Length)
            throw new InvalidInputException("market.file", "has fewer times than the contract has dates. Give the contract the file's times.");
        if (market.Martingale)
            CheckMartingale();
    }

    public override void Start(Draw draw)
    {
        (int training, int test) = market.FixedPaths!.Value;
        if (split?.Seed != draw.Seed)
        {
            int[] order = Combinatorics.GeneratePermutation(set.Paths.Length, new MersenneTwister((int)(draw.Seed ^ (draw.Seed >> 32)), false));
            split = (draw.Seed, order, [.. Enumerable.Range(0, set.Assets).Select(asset => columns.Select(time => (float)order.Skip(test).Take(Measured)
                .Select(path => Math.Log((set.At(path, columns[^1], asset) + 1e-20) / (set.At(path, time, asset) + 1e-20))).Variance()).ToArray())]);
        }

        for (int lane = 0, path = draw.Block * Rows.Width; lane < Rows.Width; lane++, path++)
            current[lane] = split.Value.Order[draw.Purpose == Purpose.Test ? path : test + (path % training)];
        Advance(0);
    }

    public override void Advance(int toDate)
    {
        for (int asset = 0; asset < set.Assets; asset++)
        {
            Span<float> prices = Prices[asset], returns = Returns[asset];
            double income = toDate == 0 ? 1 : Math.Exp(market.DividendYield * (grid.Dates[toDate] - grid.Dates[toDate - 1])), certain = CertainDiscount(toDate);
            for (int lane = 0; lane < Rows.Width; lane++)
            {
                double before = (double)prices[lane] * Discount[lane];
                prices[lane] = set.At(current[lane], columns[toDate], asset);
                returns[lane] = before > 0 ? (float)((income * prices[lane] * DiscountOf(current[lane], toDate, certain) / before) - 1) : 0;
            }

            RemainingVariances[asset].Fill(split!.Value.Variances[asset][toDate]);
        }

        Discount.Fill((float)CertainDiscount(toDate));
        Copy(discountField, toDate, Discount);
        if (Variance.Count > 0)
            Copy(set.FieldOf(ScenarioSet.Variance), toDate, Variance[0]);
        if (ShortRate.Count > 0)
            Copy(set.FieldOf(ScenarioSet.ShortRate), toDate, ShortRate[0]);
    }

    private void Copy(int field, int date, Span<float> row)
    {
        for (int lane = 0; field >= 0 && lane < row.Length; lane++)
            row[lane] = set.At(current[lane], columns[date], field);
    }

    private double CertainDiscount(int date) => Math.Exp(-(market.Rate ?? 0) * grid.Dates[date]);

    private double DiscountOf(int path, int date, double certain) => discountField < 0 ? certain : set.At(path, columns[date], discountField);

    private int Column(double date)
    {
        int nearest = Enumerable.Range(0, set.Times.Length).MinBy(time => Math.Abs(set.Times[time] - date));
        return Math.Abs(set.Times[nearest] - date) <= TimeRounding ? nearest : throw new InvalidInputException("market.file", Invariant(
            $"lacks the contract's date {date:G6}; the nearest of its {set.Times.Length} times is {set.Times[nearest]:G6}. Times are in years, and prices are never interpolated."));
    }

    /// <summary>A false declaration would bias the value and the bound, so test the one consequence that is easy to see.</summary>
    private void CheckMartingale()
    {
        int last = columns.Length - 1;
        for (int asset = 0; asset < set.Assets; asset++)
        {
            double income = Math.Exp(market.DividendYield * grid.Horizon) / set.At(0, 0, asset), certain = CertainDiscount(last);
            (double mean, double deviation) = Enumerable.Range(0, set.Paths.Length)
                .Select(path => income * set.At(path, columns[last], asset) * DiscountOf(path, last, certain)).MeanStandardDeviation();
            if (Math.Abs(mean - 1) > (5 * deviation / Math.Sqrt(set.Paths.Length)) + 1e-4)
            {
                throw new InvalidInputException("market.martingale", Invariant(
                    $"is declared, but asset {asset + 1}'s discounted price ends at {mean:F4} of its start on average, far beyond noise. Check the rate and the dividend yield, or remove it."));
            }
        }
    }
}
