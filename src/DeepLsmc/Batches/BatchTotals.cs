using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Books;
using DeepLsmc.Valuation.Books;

namespace DeepLsmc.Batches;

/// <summary>
/// Adds up the rows of a batch. On shared scenarios an error is the spread of the book's sums over the independent groups of
/// paths. A row that ran alone shares random numbers with the rest in ways that are not measured, so its error is added in full.
/// </summary>
internal sealed class BatchTotals
{
    // By line, as in BookValues.Sums.
    private readonly List<Estimate> alone = [];
    private readonly OrderedDictionary<string, double[]> shared = [];
    private readonly bool[] missing = new bool[RowFigures.Count];

    private int Lines => shared.Values.Select(sums => sums.Length / Stripe.Groups).Append(alone.Count).Max();

    /// <summary>Null unless every row has the figure.</summary>
    public Estimate? this[Figure figure] => missing[(int)figure] ? null : Line((int)figure);

    /// <summary>The size of the bias on shared scenarios, where it has a sign, and the sizes of the other rows' biases.</summary>
    public double? GridError => missing[(int)Figure.GridBias]
        ? null
        : Parts((int)Figure.GridBias).Sum(RowFigures.SizeOf);

    public void Add(Share share, RowFigures[] rows, double[] sums)
    {
        foreach (RowFigures row in rows)
        {
            for (int figure = 0; figure < missing.Length; figure++)
                missing[figure] |= row[(Figure)figure] is null;
        }

        if (share.Grid is null)
        {
            AddAlone(rows[0], share.Rows[0].Weight);
            return;
        }

        double[] total = shared.GetValueOrDefault(share.Draws) ?? [];
        Array.Resize(ref total, Math.Max(total.Length, sums.Length));
        TensorPrimitives.Add(total.AsSpan(0, sums.Length), sums, total.AsSpan(0, sums.Length));
        shared[share.Draws] = total;
    }

    /// <summary>By year.</summary>
    public Estimate[] Yearly(CashFlow kind) =>
    [
        .. Enumerable.Range(0, (Lines - RowFigures.Count) / FundLedger.Kinds)
            .Select(year => Line(RowFigures.Count + (year * FundLedger.Kinds) + (int)kind)),
    ];

    private void AddAlone(RowFigures row, double weight)
    {
        while (alone.Count < RowFigures.Count + row.CashFlows.Length)
            alone.Add(default);
        for (int line = 0; line < RowFigures.Count + row.CashFlows.Length; line++)
        {
            (double value, double error) =
                line < RowFigures.Count ? row[(Figure)line] ?? default : row.CashFlows[line - RowFigures.Count];
            double factor = line == (int)Figure.GridBias ? Math.Abs(weight) : weight;
            alone[line] =
                new Estimate(alone[line].Value + (factor * value), alone[line].StandardError + (Math.Abs(weight) * error));
        }
    }

    private Estimate Line(int line) => new(Parts(line).Sum(part => part.Value), Parts(line).Sum(part => part.StandardError));

    private IEnumerable<Estimate> Parts(int line) => shared.Values
        .Where(sums => line * Stripe.Groups < sums.Length)
        .Select(sums => RowFigures.MeanOf(sums.AsSpan(line * Stripe.Groups, Stripe.Groups)))
        .Prepend(alone.ElementAtOrDefault(line));
}
