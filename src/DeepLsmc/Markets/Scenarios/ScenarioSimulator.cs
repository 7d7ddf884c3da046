using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>
/// Replays a file's paths. The seed shuffles them; the first are the test paths, and the rest train. Each side goes round its
/// own paths to fill its last block.
/// </summary>
internal sealed class ScenarioSimulator : MarketSimulator
{
    // Enough training paths to measure a variance on.
    private const int Measured = 1024;

    private readonly ScenarioMarket market;
    private readonly YieldCurve? rates;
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
        rates = market.Rates;
        columns = [.. grid.Dates.Select(Column)];
        if (columns.Distinct().Count() < columns.Length)
            throw new InvalidInputException("market.file", "has fewer times than the contract has dates. Give the contract the file's times.");
        if (market.Martingale)
            ScenarioChecks.RequireMartingale(market, grid.Horizon);
    }

    public override bool ReturnsDependOnPrice => false;

    internal override bool HasMemory => false;

    internal override bool HasNegativePrices => set.HasNegativePrices;

    /// <summary>Whether a date is among a file's times.</summary>
    public static bool Has(double[] times, double date) =>
        times.Any(time => Math.Abs(time - date) <= ScenarioFormat.TimeRounding);

    internal override Bonds? Bonds => rates is null ? null : field ??= new Bonds(rates, model: null, default);

    public override void Start(Draw draw)
    {
        (int training, int test) = market.FixedPaths!.Value;
        long seed = draw.ShuffleSeed ?? draw.Seed;
        int firstTraining = set.Paths.Length - training;
        if (split?.Seed != seed)
            split = Shuffle(seed, firstTraining);
        for (int lane = 0, path = draw.Block * Rows.Width; lane < Rows.Width; lane++, path++)
            current[lane] = split.Value.Order[draw.Purpose == Purpose.Test ? path % test : firstTraining + (path % training)];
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
                returns[lane] = before != 0
                    ? (float)((income * prices[lane] * DiscountOf(current[lane], toDate, certain) / before) - 1)
                    : 0;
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

    private double CertainDiscount(int date) => Math.Exp(-(rates?.Integral(grid.Dates[date]) ?? 0));

    private double DiscountOf(int path, int date, double certain) => discountField < 0 ? certain : set.At(path, columns[date], discountField);

    private int Column(double date)
    {
        int nearest = set.Nearest(date);
        return Math.Abs(set.Times[nearest] - date) <= ScenarioFormat.TimeRounding ? nearest : throw new InvalidInputException(
            "market.file",
            Invariant($"lacks the contract's date {date:G6}; the nearest of its {set.Times.Length} times is ")
            + Invariant($"{set.Times[nearest]:G6} years. ")
            + $"They were read in {ScenarioFormat.Word(set.Unit)}, and prices are never interpolated. "
            + "Give the contract the file's times, or set market.time_unit or market.step.");
    }

    /// <summary>The order of the paths, and by asset and date the variance that is still to come on the training paths.</summary>
    private (long Seed, int[] Order, float[][] Variances) Shuffle(long seed, int firstTraining)
    {
        int[] order = Combinatorics.GeneratePermutation(set.Paths.Length, new MersenneTwister((int)(seed ^ (seed >> 32)), false));
        double[] sizes = [.. Enumerable.Range(0, set.Assets).Select(set.SizeOf)];
        double Move(double from, double to, int asset) =>
            set.HasNegativePrices ? (to - from) / sizes[asset] : Math.Log((to + 1e-20) / (from + 1e-20));
        float Remaining(int asset, int time) => (float)order.Skip(firstTraining).Take(Measured)
            .Select(path => Move(set.At(path, time, asset), set.At(path, columns[^1], asset), asset))
            .Variance();
        float[] ByDate(int asset) => [.. columns.Select(time => Remaining(asset, time))];
        return (seed, order, [.. Enumerable.Range(0, set.Assets).Select(ByDate)]);
    }
}
