using DeepLsmc.Numerics;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// One path from each independent group, on all the dates of a book. It is small enough to stay in a core's cache while many
/// contracts pass over it. Stripes share a panel that is the same on every path.
/// </summary>
/// <param name="Growth">X, the asset's price over the price that the contracts were struck at.</param>
/// <param name="Discount">D, to time 0.</param>
/// <param name="Dividends">
/// Q, the discounted dividends so far on X. Under the risk-neutral measure D·X + Q is a martingale.
/// </param>
/// <param name="ShortRate">Zero unless a lapse multiplier may read it.</param>
internal sealed record Stripe(Panel Growth, Panel Discount, Panel Dividends, Panel ShortRate)
{
    /// <summary>The number of independent groups, and so of paths in a stripe.</summary>
    public const int Groups = Sobol.Replicates;

    public const int PerBlock = Rows.Width / Groups;
}

/// <summary>One quantity of a stripe, aligned for vector loads. Shape [date, group].</summary>
internal sealed class Panel
{
    private readonly float[] data;
    private readonly int offset;

    public Panel(int dates)
    {
        data = GC.AllocateArray<float>((dates * Stripe.Groups) + Rows.CacheLine, pinned: true);
        offset = Rows.FirstAligned(data);
    }

    public Span<float> All => data.AsSpan(offset, data.Length - Rows.CacheLine);

    public Span<float> this[int date] => data.AsSpan(offset + (date * Stripe.Groups), Stripe.Groups);

    /// <summary>A copy, or else <paramref name="other"/> if that holds the same figures.</summary>
    public Panel CopyUnless(Panel? other)
    {
        if (other is not null && All.SequenceEqual(other.All))
            return other;
        var copy = new Panel(All.Length / Stripe.Groups);
        All.CopyTo(copy.All);
        return copy;
    }
}
