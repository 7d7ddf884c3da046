using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems.Underlyings;

namespace DeepLsmc.Contracts;

/// <summary>
/// An account in the market's asset, from which a fee is taken continuously and an amount on each date after 0. Its level is the
/// account before that withdrawal, and its price the account after it.
/// </summary>
internal sealed class DrawnAccount : ListedAssets
{
    private const float SmallestPrice = 1e-30f;

    private readonly float initialUnits;
    private readonly float amount;

    // By period, what the fee leaves of the account.
    private readonly float[] kept;

    // Of the asset, held since the last date.
    private readonly Rows units = new(1);
    private readonly Rows beforeWithdrawal = new(1);
    private int date;

    // False on date 0 of a block, which no period precedes.
    private bool crossed;

    public DrawnAccount(MarketSimulator market, double initialUnits, double fee, double[] times, double amount)
        : base(market)
    {
        this.initialUnits = (float)initialUnits;
        this.amount = (float)amount;
        kept = [.. times.Zip(times.Skip(1), (start, end) => (float)Math.Exp(-fee * (end - start)))];
        Prices = new Rows(1);
    }

    public override void Cross(Span<float> inverseDeviation, Rows shocks)
    {
        base.Cross(inverseDeviation, shocks);
        crossed = true;
    }

    public override void Observe()
    {
        date = crossed ? date + 1 : 0;
        crossed = false;
        if (date == 0)
            units[0].Fill(initialUnits);
        float share = date == 0 ? 1 : kept[date - 1];
        float withdrawal = date == 0 ? 0 : amount;
        Span<Vector<float>> price = Market.Prices.Vectors(0);
        Span<Vector<float>> held = units.Vectors(0);
        Span<Vector<float>> before = beforeWithdrawal.Vectors(0);
        Span<Vector<float>> after = Prices.Vectors(0);
        for (int v = 0; v < price.Length; v++)
        {
            before[v] = held[v] * price[v] * share;
            after[v] = (before[v] - withdrawal).AtLeast(0);
            held[v] = after[v] / price[v].AtLeast(SmallestPrice);
        }
    }

    public override void WriteLevel(Span<float> level) => beforeWithdrawal[0].CopyTo(level);
}
