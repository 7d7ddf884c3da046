using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Problems;

namespace DeepLsmc.Books;

/// <summary>Some rows' figures.</summary>
/// <param name="Rows">In their order.</param>
/// <param name="Sums">
/// By a name of <see cref="BookSums"/>, their weighted sums on shared paths, of the shape [line, group]. None for a row that ran
/// alone.
/// </param>
internal sealed record BookValues(RowFigures[] Rows, OrderedDictionary<string, double[]> Sums);

/// <summary>Where each sum of a book lies in one array of the shape [line, group].</summary>
internal sealed class BookSums
{
    /// <summary>A line for each <see cref="Figure"/>.</summary>
    public const string Figures = "figures";

    /// <summary>Before a flow's name: a line for its present value, and then one for each year's cash.</summary>
    public const string Flow = "flow ";

    /// <summary>The same for a flow of an insurer's view, whose present value is among the figures.</summary>
    public const string InsurerFlow = "insurer ";

    private readonly int figures;
    private readonly int perFlow;
    private readonly List<string> names = [];

    // For each program, the place of each of its flows among the names.
    private readonly Dictionary<ProgramDate, int[]> places = [];

    public BookSums(int figures, int years, IEnumerable<ContractProgram> programs)
    {
        this.figures = figures;
        perFlow = 1 + years;
        foreach (ContractProgram program in programs.DistinctBy(program => program.Date))
        {
            string[] own = [.. program.Date.Flows.Select(flow => (program is AccountProgram ? InsurerFlow : Flow) + flow)];
            names.AddRange([.. own.Except(names)]);
            places[program.Date] = Array.ConvertAll(own, names.IndexOf);
        }
    }

    public int Count => figures + (names.Count * perFlow);

    /// <param name="entry">Settled by year.</param>
    /// <param name="lines">Its figures.</param>
    /// <param name="weight">In the book.</param>
    /// <param name="sums">Gets both.</param>
    public void Add(BookEntry entry, double[] lines, double weight, Span<double> sums)
    {
        TensorPrimitives.MultiplyAdd(lines, weight, sums[..lines.Length], sums[..lines.Length]);
        int[] own = places[entry.Program.Date];
        for (int line = 0; line < entry.Means.All.Length / Stripe.Groups; line++)
        {
            (int slab, int flow) = Math.DivRem(line, own.Length);
            Span<double> total = sums.Slice((figures + (own[flow] * perFlow) + slab) * Stripe.Groups, Stripe.Groups);
            TensorPrimitives.MultiplyAdd(entry.Means[line], weight, total, total);
        }
    }

    public OrderedDictionary<string, double[]> Name(double[] sums)
    {
        IEnumerable<double[]> byFlow = sums.Skip(figures * Stripe.Groups).Chunk(perFlow * Stripe.Groups);
        return new(names.Zip(byFlow, KeyValuePair.Create)) { [Figures] = sums[..(figures * Stripe.Groups)] };
    }
}
