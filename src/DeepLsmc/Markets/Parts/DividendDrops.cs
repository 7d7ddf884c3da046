using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>Takes dividends off the prices of a block, at the start of their steps.</summary>
internal sealed class DividendDrops
{
    // By step; null if nothing is paid.
    private readonly Dividend[]?[] due;

    /// <param name="dividends">Any after the horizon are left out.</param>
    /// <param name="grid">Has a step that starts at each.</param>
    /// <param name="assets">Their number.</param>
    public DividendDrops(IReadOnlyList<Dividend> dividends, TimeGrid grid, int assets)
    {
        if (dividends.FirstOrDefault(dividend => dividend.Asset > assets) is { } stray)
            throw new InvalidInputException("market.dividends", $"names asset {stray.Asset}, but the market has {assets}.");
        due = new Dividend[grid.Steps][];
        foreach (IGrouping<int, Dividend> together in dividends.GroupBy(dividend => grid.StepAt(dividend.Time)))
        {
            if (together.Key < grid.Steps)
                due[together.Key] = [.. together];
        }
    }

    public bool AreDue(int step) => due[step] is not null;

    /// <summary>Lowers the prices, and by the same factors what is held in each asset.</summary>
    public void Pay(int step, Rows prices, Rows holdings)
    {
        foreach (Dividend dividend in due[step] ?? [])
        {
            for (int asset = 0; asset < prices.Count; asset++)
            {
                if ((dividend.Asset ?? (asset + 1)) == asset + 1)
                    Drop(dividend, prices.Vectors(asset), holdings.Vectors(asset));
            }
        }
    }

    private static void Drop(Dividend dividend, Span<Vector<float>> price, Span<Vector<float>> holding)
    {
        float amount = (float)dividend.Amount;
        float kept = (float)(1 - (dividend.Share ?? 0));
        for (int v = 0; v < price.Length; v++)
        {
            holding[v] *= amount > 0 ? 1f - (amount / price[v].AtLeast(amount)) : new Vector<float>(kept);
            price[v] = ((kept * price[v]) - amount).AtLeast(0);
        }
    }
}
