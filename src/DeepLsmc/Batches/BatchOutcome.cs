using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using DeepLsmc.Valuation.Books;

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

    /// <summary>Null unless every row is a priced variable annuity.</summary>
    public InsurerView? Insurer() => totals[Figure.NetCost] is not { } net ? null : new InsurerView
    {
        Fund = Rows.Select((row, index) => row.Weight * plan.Profiles[index].Fund).Sum(),
        GuaranteeCost = totals[Figure.GuaranteeCost]!.Value,
        FeeIncome = totals[Figure.FeeIncome]!.Value,
        ChargeIncome = totals[Figure.ChargeIncome]!.Value,
        NetCost = net,
        CashFlows = InsurerView.ByName(totals.Yearly),
        Paths = Rows.Min(row => row.SharedPaths) ?? 0,
    };

    private BatchRow RowOf(int index, RowFigures figures)
    {
        Row row = job.Table.Rows[index];
        string notices = figures.Failed ? "" : plan.RowNotices[index] ?? "";
        string message = notices == "" || figures.Message == "" ? notices + figures.Message : $"{notices} {figures.Message}";
        return With(new BatchRow(row.Id, row.Weight, null, null, message), figure => figures[figure]) with
        {
            DiscretisationError = figures[Figure.GridBias] is { } bias ? RowFigures.SizeOf(bias) : null,
            SharedPaths = figures.Paths > 0 ? figures.Paths : null,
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
            ? new Greeks(figures(Figure.Delta), figures(Figure.Gamma), figures(Figure.Vega), figures(Figure.Rho))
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
            Greeks = total.Greeks is { } greeks && totals[Figure.NetCost] is not null
                ? greeks with { NetCost = greeks with { Delta = totals[Figure.NetCostDelta] } }
                : total.Greeks,
        };
    }
}
