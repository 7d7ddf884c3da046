namespace DeepLsmc.Solvers.Books;

/// <summary>A discounted amount of a contract.</summary>
internal enum PresentValue
{
    GuaranteeCost,
    FeeIncome,
    ChargeIncome,

    /// <summary>What deaths, lapses and maturity pay out of the fund.</summary>
    FundPaid,
}

/// <summary>
/// One contract's amounts, each by group of paths: its present values, and then its cash flows by year and kind.
/// </summary>
/// <typeparam name="T">Kernels add floats, and the fund's own flows are doubles.</typeparam>
internal sealed class BookLedger<T>
    where T : struct
{
    private const int PresentValues = (int)PresentValue.FundPaid + 1;

    private T[] amounts = [];
    private int length;

    public Span<T> Present => amounts.AsSpan(0, PresentValues * Stripe.Groups);

    /// <summary>Shape [year, kind, group].</summary>
    public Span<T> Flows => amounts.AsSpan((PresentValues * Stripe.Groups)..length);

    public Span<T> this[PresentValue amount] => Line((int)amount);

    public Span<T> this[int year, CashFlow kind] => Line(PresentValues + (year * FundLedger.Kinds) + (int)kind);

    /// <summary>Leaves arbitrary amounts.</summary>
    public void Resize(int years)
    {
        length = (PresentValues + (years * FundLedger.Kinds)) * Stripe.Groups;
        if (amounts.Length < length)
            amounts = new T[length];
    }

    private Span<T> Line(int line) => amounts.AsSpan(line * Stripe.Groups, Stripe.Groups);
}
