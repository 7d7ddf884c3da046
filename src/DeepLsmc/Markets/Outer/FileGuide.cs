using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Scenarios from a file, in its order. Past its last one, the blocks go round again.</summary>
/// <param name="set">The file's content.</param>
/// <param name="spots">The follower's; empty if it has no asset.</param>
/// <param name="dates">The follower's.</param>
/// <param name="horizon">The last time that is taken from the file.</param>
internal sealed class FileGuide(ScenarioSet set, IReadOnlyList<double> spots, IReadOnlyList<double> dates, double horizon) : Guide
{
    // By date, the file's time; negative where it has none, and after the horizon.
    private readonly int[] columns =
        [.. dates.Select(time => time <= horizon + TimeGrid.Tolerance && Has(set, time) ? set.Nearest(time) : -1)];

    // By asset, the follower's spot over the file's. It is 1 unless training has moved the spot.
    private readonly float[] scales = [.. spots.Select((spot, asset) => (float)spot / set.At(0, 0, asset))];
    private readonly int[] scenarios = new int[Rows.Width];

    public static bool Has(ScenarioSet set, double time) => ScenarioSimulator.Has(set.Times, time);

    public override void Start(Draw draw)
    {
        long first = (long)(draw.Trunk?.Draw ?? draw).Block * Rows.Width;
        for (int lane = 0; lane < Rows.Width; lane++)
            scenarios[lane] = (int)((first + (draw.Trunk?.Path ?? lane)) % set.Paths.Length);
    }

    public override bool Steer(ComposedSimulator follower, int date)
    {
        if (columns[date] < 0)
            return false;
        using var rows = new Scratch(2);
        Span<float> discounts = rows[0];
        Span<float> given = rows[1];
        follower.Discount.CopyTo(discounts);
        if (follower.ShortRate.Count > 0)
        {
            Read(set.FieldOf(ScenarioSet.Discount), date, discounts);
            Read(set.FieldOf(ScenarioSet.ShortRate), date, given);
            follower.TakeRates(given, discounts);
        }

        for (int asset = 0; asset < scales.Length; asset++)
        {
            Read(asset, date, given);
            TensorPrimitives.Multiply(given, scales[asset], given);
            TakePrices(follower, asset, given.Vectors(), discounts.Vectors());
        }

        follower.JumpTotals.Clear();
        if (follower.Variance.Count > 0 && date < columns.Length - 1)
        {
            Read(set.FieldOf(ScenarioSet.Variance), date, given);
            follower.Diffusion.TakeVariance(date, given);
        }

        return true;
    }

    /// <summary>The period's return keeps the model's dividends, and moves with the discounted price.</summary>
    private static void TakePrices(ComposedSimulator follower, int asset, Span<Vector<float>> given, Span<Vector<float>> discount)
    {
        Span<Vector<float>> price = follower.Prices.Vectors(asset);
        Span<Vector<float>> gain = follower.Returns.Vectors(asset);
        Span<Vector<float>> ownDiscount = follower.Discount.Vectors();
        for (int v = 0; v < price.Length; v++)
        {
            Vector<float> ratio = given[v] * discount[v] / (price[v] * ownDiscount[v]);
            gain[v] = Vector.ConditionalSelect(price[v].AboveZero(), ((1f + gain[v]) * ratio) - 1f, gain[v]);
            price[v] = given[v];
        }
    }

    private void Read(int field, int date, Span<float> row)
    {
        for (int lane = 0; lane < row.Length; lane++)
            row[lane] = set.At(scenarios[lane], columns[date], field);
    }
}
