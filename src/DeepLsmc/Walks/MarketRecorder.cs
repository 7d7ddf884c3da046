using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Walks;

/// <summary>Simulates blocks of a market's paths, to be kept. One per thread.</summary>
internal sealed class MarketRecorder
{
    private readonly MarketSimulator market;
    private readonly MarketRows rows;
    private readonly Scenarios block;
    private readonly int dates;
    private Scenarios? last;

    /// <param name="market">Any.</param>
    /// <param name="grid">Its dates and steps.</param>
    /// <param name="names">What to keep of its <see cref="MarketRows"/>.</param>
    public MarketRecorder(Market market, TimeGrid grid, IEnumerable<string> names)
    {
        this.market = market.CreateSimulator(grid);
        rows = new MarketRows(this.market);
        dates = grid.Dates.Count;
        block = new Scenarios(names, dates);
    }

    /// <param name="draw">The random numbers.</param>
    /// <param name="observe">Gets the market on each date from 0.</param>
    public Scenarios Record(Draw draw, Action<MarketSimulator, int>? observe = null)
    {
        market.Start(draw);
        for (int date = 0; date < dates; date++)
        {
            if (date > 0)
                market.Advance(date);
            if (block.ContainsKey(MarketRows.Dividends))
                rows.AddDividends(date);
            block.Record(date, rows);
            observe?.Invoke(market, date);
        }

        return last = block.CopyBeside(last);
    }
}
