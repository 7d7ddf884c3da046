using DeepLsmc.Numerics;

namespace DeepLsmc.Books;

/// <summary>One contract's flows by group of paths: their present values, and then their cash by year.</summary>
/// <typeparam name="T">Kernels add floats, and all else is double.</typeparam>
internal sealed class BookLedger<T>
    where T : struct
{
    private const int Groups = Sobol.Replicates;

    private T[] amounts = [];
    private int years;

    public int Flows { get; private set; }

    /// <summary>Shape [1 + year, flow, group].</summary>
    public Span<T> All => amounts.AsSpan(0, (1 + years) * Flows * Groups);

    /// <summary>Shape [flow, group].</summary>
    public Span<T> Present => All[..(Flows * Groups)];

    /// <summary>Shape [year, flow, group].</summary>
    public Span<T> Cash => All[(Flows * Groups)..];

    public Span<T> this[int flow] => amounts.AsSpan(flow * Groups, Groups);

    public Span<T> this[int year, int flow] => this[((1 + year) * Flows) + flow];

    /// <summary>Makes room, and sets all to zero.</summary>
    public void Reset(int flows, int years)
    {
        Flows = flows;
        this.years = years;
        if (amounts.Length < (1 + years) * flows * Groups)
            amounts = new T[(1 + years) * flows * Groups];
        All.Clear();
    }
}
