using DeepLsmc.Books;
using DeepLsmc.Files;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using static System.FormattableString;

namespace DeepLsmc.Batches;

/// <summary>The rows of a batch and their total, gathered from its shares in the order of its plan.</summary>
internal sealed class BatchOutcome
{
    private readonly BatchJob job;
    private readonly BatchPlan plan;
    private readonly BatchTotals totals = new();

    /// <param name="job">The batch.</param>
    /// <param name="plan">Its shares.</param>
    /// <param name="store">Their figures.</param>
    /// <param name="lost">What to say of a row whose share is not there.</param>
    public BatchOutcome(BatchJob job, BatchPlan plan, ProgressStore store, string lost)
    {
        this.job = job;
        this.plan = plan;
        Rows = new BatchRow[job.Table.Rows.Count];
        foreach (Share share in plan.Shares)
        {
            BookValues values = store.Read(share.Name) ?? share.Failed(lost);
            RowFigures[] figures = share.Scale == 1 ? values.Rows : [values.Rows[0].Times(share.Scale)];
            totals.Add(share, figures, values.Sums);
            for (int row = 0; row < figures.Length; row++)
                Rows[share.Indexes[row]] = RowOf(share.Indexes[row], figures[row]);
        }

        Total = TotalRow();
    }

    public BatchRow[] Rows { get; }

    public BatchRow Total { get; }

    private int FewestSharedPaths => Rows.Min(row => row.SharedPaths) ?? 0;

    /// <summary>Of the rows that have one. Null if none has, or if a row has failed.</summary>
    public InsurerView? Insurer() => totals[Figure.NetCost] is not { } net ? null : new InsurerView
    {
        Fund = Rows.Select((row, index) => row.GuaranteeCost is null ? 0 : row.Weight * plan.Profiles[index].Fund).Sum(),
        GuaranteeCost = totals[Figure.GuaranteeCost]!.Value,
        FeeIncome = totals[Figure.FeeIncome]!.Value,
        ChargeIncome = totals[Figure.ChargeIncome]!.Value,
        NetCost = net,
        CashFlows = ByYear(totals.Flows(BookSums.InsurerFlow)),
        Paths = FewestSharedPaths,
    };

    /// <summary>Likewise.</summary>
    public FlowValues? Flows() => Total.Flows.Count == 0 ? null : new FlowValues
    {
        PresentValues = Total.Flows,
        CashFlows = ByYear(totals.Flows(BookSums.Flow)),
        Paths = FewestSharedPaths,
    };

    /// <summary>Tells of the rows that a view of the whole book leaves out.</summary>
    public IEnumerable<string> Notices()
    {
        (string View, bool Exists, Func<BatchRow, bool> Lacks)[] views =
        [
            ("The insurer's view leaves", Total.GuaranteeCost is not null, row => row.GuaranteeCost is null),
            ("The flows leave", Total.Flows.Count > 0, row => row.NamedFlows.Length == 0),
        ];
        return from view in views
               where view.Exists && Rows.Any(view.Lacks)
               select Invariant($"{view.View} out {Rows.Count(view.Lacks):N0} row(s) whose contract has none, first ")
                   + $"{TextFile.Printable(Rows.First(view.Lacks).Id)}. The total value includes them.";
    }

    private static OrderedDictionary<string, IReadOnlyList<Estimate>> ByYear(OrderedDictionary<string, Estimate[]> flows) =>
        new(flows.Select(flow => KeyValuePair.Create(flow.Key, (IReadOnlyList<Estimate>)flow.Value[1..])));

    private BatchRow RowOf(int index, RowFigures figures)
    {
        Row row = job.Table.Rows[index];
        string notices = figures.Failed ? "" : plan.RowNotices[index] ?? "";
        string message = notices == "" || figures.Message == "" ? notices + figures.Message : $"{notices} {figures.Message}";
        return With(new BatchRow(row.Id, row.Weight, null, null, message), figure => figures[figure]) with
        {
            DiscretisationError = figures[Figure.GridBias] is { } bias ? RowFigures.SizeOf(bias) : null,
            SharedPaths = figures.Paths > 0 ? figures.Paths : null,
            NamedFlows = figures.Flows,
        };
    }

    private BatchRow With(BatchRow row, Func<Figure, Estimate?> figures) => row with
    {
        Value = figures(Figure.Value),
        LowerBound = figures(Figure.LowerBound),
        UpperBound = figures(Figure.UpperBound),
        GuaranteeCost = figures(Figure.GuaranteeCost),
        FeeIncome = figures(Figure.FeeIncome),
        ChargeIncome = figures(Figure.ChargeIncome),
        Greeks = job.Greeks && figures(Figure.Value) is not null
            ? Greeks.Of([.. totals.Greeks.Select(figures)], figures(Figure.FundUnits)?.Value)
            : null,
    };

    private BatchRow TotalRow()
    {
        double weight = Rows.Sum(row => row.Weight);
        double divisor = job.Fee ? weight : 1;
        bool bounded = Rows.All(row => row.Weight >= 0);
        bool Adds(Figure figure) => divisor != 0 && (bounded || figure is not (Figure.LowerBound or Figure.UpperBound));
        Estimate? Sum(Figure figure) => Adds(figure) && totals[figure] is var (value, error)
            ? new Estimate(value / divisor, error / Math.Abs(divisor))
            : null;
        int failed = Rows.Count(row => row.Value is null);
        string message = failed > 0 ? $"No total: {failed} row(s) failed." : job.Fee ? "The weighted mean." : "The weighted sum.";
        BatchRow total = With(new BatchRow("total", weight, null, null, message), Sum);
        return total with
        {
            DiscretisationError = divisor == 0 ? null : totals.GridError / Math.Abs(divisor),
            NamedFlows = failed > 0 ? [] : [.. totals.Flows(BookSums.Flow).Select(flow => (flow.Key, flow.Value[0]))],
        };
    }
}
