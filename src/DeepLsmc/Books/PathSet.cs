using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>
/// One path from each independent group, of the first asset. It stays in a core's cache while many contracts pass over it.
/// </summary>
/// <param name="block">The scenarios that it is a part of.</param>
/// <param name="index">Its number among theirs.</param>
internal readonly struct Stripe(Scenarios block, int index)
{
    /// <summary>The number of independent groups, and so of paths in a stripe.</summary>
    public const int Groups = Sobol.Replicates;

    public const int PerBlock = Rows.Width / Groups;

    private readonly Rows prices = block[MarketRows.Price(0)];
    private readonly Rows discounts = block[MarketRows.Discount];
    private readonly Rows dividends = block[MarketRows.Dividends];

    public static string[] Needs => [MarketRows.Price(0), MarketRows.Discount, MarketRows.Dividends];

    public static Stripe[] Of(IEnumerable<Scenarios> blocks) =>
        [.. blocks.SelectMany(block => Enumerable.Range(0, PerBlock).Select(index => new Stripe(block, index)))];

    /// <summary>S. The next date's lie <see cref="Rows.Stride"/> further on.</summary>
    public Span<float> Price(int date) => prices[date].Slice(index * Groups, Groups);

    /// <summary>D.</summary>
    public Span<float> Discount(int date) => discounts[date].Slice(index * Groups, Groups);

    /// <summary>Q of <see cref="MarketRows.Dividends"/>.</summary>
    public Span<float> Dividends(int date) => dividends[date].Slice(index * Groups, Groups);
}

/// <summary>
/// Some blocks of scenarios. Whatever is linear in a fund needs only their means by group, each of the shape [date, group].
/// </summary>
internal sealed class PathSet
{
    public PathSet(Scenarios[] blocks, Setting setting, double start, bool isMartingale)
    {
        Blocks = blocks;
        Start = start;
        IsMartingale = isMartingale;
        Stripes = blocks[0].ContainsKey(MarketRows.Dividends) ? Stripe.Of(blocks) : [];
        int dates = Stripes.Length == 0 ? 0 : blocks[0][MarketRows.Discount].Count;
        Prices = new double[dates * Stripe.Groups];
        Discounted = new double[Prices.Length];
        Dividends = new double[Prices.Length];
        CashDividends = new double[Prices.Length];
        foreach (Stripe stripe in Stripes)
            Add(stripe, dates);
        foreach (double[] sums in (double[][])[Prices, Discounted, Dividends, CashDividends])
            TensorPrimitives.Divide(sums, Stripes.Length, sums);
        for (int place = Stripe.Groups; place < Prices.Length; place++)
            CashDividends[place] += CashDividends[place - Stripe.Groups];
        if (isMartingale)
            TensorPrimitives.Subtract(start, Dividends, Discounted);
        Setting = setting with { MayPayDividends = Dividends.AsSpan().ContainsAnyExcept(0) };
    }

    public Scenarios[] Blocks { get; }

    /// <summary>None unless a contract of the book holds a fund.</summary>
    public Stripe[] Stripes { get; }

    public int Count => Blocks.Length * Rows.Width;

    public Setting Setting { get; }

    /// <summary>S at time 0.</summary>
    public double Start { get; }

    /// <summary>Whether D·S + Q is known to be a martingale.</summary>
    public bool IsMartingale { get; }

    /// <summary>Of S.</summary>
    public double[] Prices { get; }

    /// <summary>Of D·S, less the martingale if there is one. Without dividends that leaves no noise at all.</summary>
    public double[] Discounted { get; }

    /// <summary>Of Q.</summary>
    public double[] Dividends { get; }

    /// <summary>Of the dividends so far, not discounted.</summary>
    public double[] CashDividends { get; }

    private void Add(Stripe stripe, int dates)
    {
        for (int date = 0; date < dates; date++)
        {
            Span<float> price = stripe.Price(date);
            Span<float> discount = stripe.Discount(date);
            Span<float> dividends = stripe.Dividends(date);
            Span<float> before = stripe.Dividends(Math.Max(0, date - 1));
            for (int group = 0, place = date * Stripe.Groups; group < Stripe.Groups; group++, place++)
            {
                Prices[place] += price[group];
                Discounted[place] += price[group] * discount[group];
                Dividends[place] += dividends[group];
                if (dividends[group] != before[group])
                    CashDividends[place] += (dividends[group] - before[group]) / discount[group];
            }
        }
    }
}
