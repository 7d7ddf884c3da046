using System.Numerics.Tensors;

namespace DeepLsmc.Solvers.Books;

/// <summary>
/// Some stripes, with their means by group. Whatever is linear in the fund needs only those. Each has the shape [date, group].
/// </summary>
internal sealed class PathSet
{
    public PathSet(Stripe[] stripes, double start, bool isMartingale)
    {
        Stripes = stripes;
        Start = start;
        IsMartingale = isMartingale;
        int length = stripes[0].Growth.All.Length;
        Growth = new double[length];
        Discounted = new double[length];
        Dividends = new double[length];
        CashDividends = new double[length];
        foreach (Stripe stripe in stripes)
            Add(stripe);
        foreach (double[] sums in (double[][])[Growth, Discounted, Dividends, CashDividends])
            TensorPrimitives.Divide(sums, stripes.Length, sums);
        for (int place = Stripe.Groups; place < length; place++)
            CashDividends[place] += CashDividends[place - Stripe.Groups];
        if (isMartingale)
            TensorPrimitives.Subtract(start, Dividends, Discounted);
        HasDividends = Dividends.AsSpan().ContainsAnyExcept(0);
    }

    public Stripe[] Stripes { get; }

    /// <summary>X at time 0. It is 1 unless a Greek has moved the spot.</summary>
    public double Start { get; }

    /// <summary>Whether D·X + Q is known to be a martingale.</summary>
    public bool IsMartingale { get; }

    public bool HasDividends { get; }

    /// <summary>Of X.</summary>
    public double[] Growth { get; }

    /// <summary>Of D·X, less the martingale if there is one. Without dividends that leaves no noise at all.</summary>
    public double[] Discounted { get; }

    /// <summary>Of Q.</summary>
    public double[] Dividends { get; }

    /// <summary>Of the dividends so far, not discounted.</summary>
    public double[] CashDividends { get; }

    private void Add(Stripe stripe)
    {
        Span<float> growth = stripe.Growth.All;
        Span<float> discount = stripe.Discount.All;
        Span<float> dividends = stripe.Dividends.All;
        for (int place = Stripe.Groups; place < growth.Length; place++)
        {
            float paid = dividends[place] - dividends[place - Stripe.Groups];
            if (paid != 0)
                CashDividends[place] += paid / discount[place];
        }

        for (int place = 0; place < growth.Length; place++)
        {
            Growth[place] += growth[place];
            Discounted[place] += growth[place] * discount[place];
            Dividends[place] += dividends[place];
        }
    }
}
