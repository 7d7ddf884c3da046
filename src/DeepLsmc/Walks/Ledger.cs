using DeepLsmc.Numerics;

namespace DeepLsmc.Walks;

/// <summary>
/// A contract's flows on each path of a block, in currency and weighted by the probability of being paid. Walks add to it.
/// </summary>
internal sealed class Ledger
{
    // Shape [1 + period, flow].
    private Rows all;

    public int Flows { get; private set; }

    /// <summary>The present values, and then the cash of each period. Shape [1 + period, flow].</summary>
    public Rows Rows { get; private set; }

    /// <summary>From 0. A year includes its end, which on a calendar is up to 365.25·k + 0.75 days away after k years.</summary>
    public static int YearOf(double time) =>
        Math.Max(0, (int)Math.Ceiling((((time * CalendarDates.DaysPerYear) - 0.75) / 365.25) - TimeGrid.Tolerance) - 1);

    public Span<float> Present(int flow) => Rows[flow];

    /// <summary>Not discounted.</summary>
    public Span<float> Cash(int period, int flow) => Rows[((1 + period) * Flows) + flow];

    /// <summary>Makes room, and sets all to zero.</summary>
    public void Reset(int flows, int periods)
    {
        int count = (1 + periods) * flows;
        if (all.Count < count)
            all = new Rows(count);
        Flows = flows;
        Rows = all.Slice(0, count);
        Rows.Clear();
    }
}
