using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Numerics;

namespace DeepLsmc.Batches;

/// <summary>
/// Adds up the rows of a batch. On shared scenarios an error is the spread of the book's sums over the independent groups of
/// paths. A row that ran alone shares random numbers with the rest in ways that are not measured, so its error is added in full.
/// </summary>
internal sealed class BatchTotals
{
    // By a name of BookSums, and then by line.
    private readonly OrderedDictionary<string, List<Estimate>> alone = [];
    private readonly OrderedDictionary<(string Name, string Draws), double[]> shared = [];

    // By figure, the rows that have it.
    private readonly Dictionary<Figure, int> having = [];
    private int rows;

    /// <summary>The size of the bias on shared scenarios, where it has a sign, and the sizes of the other rows' biases.</summary>
    public double? GridError =>
        Lacking(Figure.GridBias) > 0 ? null : Parts(BookSums.Figures, (int)Figure.GridBias).Sum(RowFigures.SizeOf);

    /// <summary>From the first Greek to the last that any row has.</summary>
    public IEnumerable<Figure> Greeks =>
        Enumerable.Sequence((int)Figure.Greeks, (int)having.Keys.Append(Figure.Greeks).Max(), 1).Select(place => (Figure)place);

    /// <summary>Null unless every row has the figure. An insurer's need only some row, if none has failed.</summary>
    public Estimate? this[Figure figure] =>
        Lacking(figure) == 0 || (RowFigures.IsInsurers(figure) && Lacking(figure) < rows && Lacking(Figure.Value) == 0)
            ? Line(BookSums.Figures, (int)figure)
            : null;

    /// <summary>The number of rows without a figure.</summary>
    public int Lacking(Figure figure) => rows - having.GetValueOrDefault(figure);

    public void Add(Share share, RowFigures[] figures, OrderedDictionary<string, double[]> sums)
    {
        rows += figures.Length;
        foreach (Figure figure in figures.SelectMany(row => row.Known))
            having[figure] = having.GetValueOrDefault(figure) + 1;
        if (share.Grid is null)
            AddAlone(figures[0], share.Rows[0].Weight);
        foreach ((string name, double[] lines) in sums)
        {
            double[] total = shared.GetValueOrDefault((name, share.Draws)) ?? [];
            Array.Resize(ref total, Math.Max(total.Length, lines.Length));
            TensorPrimitives.Add(total.AsSpan(0, lines.Length), lines, total.AsSpan(0, lines.Length));
            shared[(name, share.Draws)] = total;
        }
    }

    /// <summary>By flow, its present value and then its cash by year.</summary>
    /// <param name="prefix">Of <see cref="BookSums"/>.</param>
    public OrderedDictionary<string, Estimate[]> Flows(string prefix)
    {
        (string Name, int Lines)[] found =
        [
            .. shared.Select(sums => (sums.Key.Name, Lines: sums.Value.Length / Stripe.Groups))
                .Concat(alone.Select(lines => (Name: lines.Key, Lines: lines.Value.Count)))
                .Where(each => each.Name.StartsWith(prefix, StringComparison.Ordinal)),
        ];
        Estimate[] Lines(string name) => [.. Enumerable.Range(0, found.Max(each => each.Lines)).Select(line => Line(name, line))];
        return new(found.DistinctBy(each => each.Name)
            .Select(each => KeyValuePair.Create(each.Name[prefix.Length..], Lines(each.Name))));
    }

    private void AddAlone(RowFigures row, double weight)
    {
        void Add(string name, int line, Estimate figure, double factor)
        {
            alone.TryAdd(name, []);
            List<Estimate> lines = alone[name];
            while (lines.Count <= line)
                lines.Add(default);
            lines[line] = new Estimate(
                lines[line].Value + (factor * figure.Value),
                lines[line].StandardError + (Math.Abs(factor) * figure.StandardError));
        }

        foreach (Figure figure in row.Known)
            Add(BookSums.Figures, (int)figure, row[figure]!.Value, figure == Figure.GridBias ? Math.Abs(weight) : weight);
        foreach ((string name, Estimate value) in row.Flows)
            Add(BookSums.Flow + name, 0, value, weight);
        foreach ((string name, Estimate[] years) in row.CashFlows)
        {
            for (int year = 0; year < years.Length; year++)
                Add(name, 1 + year, years[year], weight);
        }
    }

    private Estimate Line(string name, int line) =>
        new(Parts(name, line).Sum(part => part.Value), Parts(name, line).Sum(part => part.StandardError));

    private IEnumerable<Estimate> Parts(string name, int line) => shared
        .Where(sums => sums.Key.Name == name && line * Stripe.Groups < sums.Value.Length)
        .Select(sums => RowFigures.MeanOf(sums.Value.AsSpan(line * Stripe.Groups, Stripe.Groups)))
        .Prepend(alone.GetValueOrDefault(name)?.ElementAtOrDefault(line) ?? default);
}
