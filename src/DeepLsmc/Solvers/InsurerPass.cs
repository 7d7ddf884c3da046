using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>The cash flows of a contract that holds a fund, under a policy, on test paths.</summary>
internal sealed record InsurerPass
{
    // The controls are fitted on so many blocks of other paths, or on as many as make so many blocks × dates.
    private const int MostFitBlocks = 16;
    private const int FitBudget = 1 << 13;

    private enum Total
    {
        Value,
        GuaranteeCost,
        FeeIncome,
        ChargeIncome,
        Dividends,
        FirstYear,
    }

    /// <summary>The policy's value on these paths.</summary>
    public required Replicates Value { get; init; }

    /// <summary>Discounted, with no control variate.</summary>
    public required Replicates GuaranteeCost { get; init; }

    /// <summary>Discounted, and controlled on risk-neutral paths.</summary>
    public required Replicates FeeIncome { get; init; }

    /// <summary>Discounted, and controlled on risk-neutral paths.</summary>
    public required Replicates ChargeIncome { get; init; }

    /// <summary>Whether the fee income includes dividends.</summary>
    public required bool HasDividends { get; init; }

    /// <summary>Plain means, not discounted. Shape [kind][year].</summary>
    public required Estimate[][] ByYear { get; init; }

    public static InsurerPass Of(PathPlan plan, StoppingPolicy policy, Draw firstDraw, int blocks, Run run)
    {
        Action report = run.Begin("Cash flows", blocks);
        var fitDraw = new Draw(firstDraw.Seed, Purpose.Pilot, 0) { ShuffleSeed = firstDraw.ShuffleSeed };
        int fitBlocks = Math.Clamp(Math.Min(blocks, FitBudget / plan.LastDate), 4, MostFitBlocks);
        IncomeControl? control = plan.Measure == Measure.RiskNeutral
            ? IncomeControl.Fit(plan, policy, fitDraw, fitBlocks, run.Workers)
            : null;
        int years = YearOf(plan.Grid.Horizon) + 1;
        var totals = new double[((int)Total.FirstYear + (years * FundLedger.Kinds)) * Rows.Width];
        run.Workers.Sum(blocks, grain: 4, totals, () =>
        {
            var ledger = new FundLedger(plan, policy);
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    run.Workers.ThrowIfCancelled();
                    Draw draw = firstDraw with { Block = block };
                    ledger.Follow(draw);
                    draw.Tally(sums, rows => AddBlock(plan, ledger, control, rows));
                    report();
                }
            };
        });

        Overflow.Check(totals, 0, "a cash flow on a test path");
        Replicates Mean(Total total) => Replicates.FromColumnSums(Row(totals, total), blocks, firstDraw);
        Estimate[] Yearly(CashFlow kind) => [.. Enumerable.Range(0, years).Select(year => Mean(InYear(year, kind)).Estimate)];
        return new InsurerPass
        {
            Value = Mean(Total.Value),
            GuaranteeCost = Mean(Total.GuaranteeCost),
            FeeIncome = Mean(Total.FeeIncome),
            ChargeIncome = Mean(Total.ChargeIncome),
            HasDividends = Row(totals, Total.Dividends)[0] > 0,
            ByYear = [.. Enum.GetValues<CashFlow>().Select(Yearly)],
        };
    }

    private static void AddBlock(PathPlan plan, FundLedger ledger, IncomeControl? control, Span<double> sums)
    {
        TensorPrimitives.Add(Row(sums, Total.Value), ledger.Value, Row(sums, Total.Value));
        Row(sums, Total.Dividends)[0] += ledger.SawDividends ? 1 : 0;
        using Scratch cost = new(1), incomes = new(IncomeControl.Incomes.Length);
        for (int date = 1; date <= plan.LastDate; date++)
        {
            for (var kind = (CashFlow)0; (int)kind < FundLedger.Kinds; kind++)
                Totals.Add(Row(sums, InYear(YearOf(plan.Grid.Dates[date]), kind)), ledger.Flow(date, kind));
            ledger.WriteDiscounted(date, CashFlow.GuaranteeCost, cost[0]);
            Totals.Add(Row(sums, Total.GuaranteeCost), cost[0]);
            control?.Write(ledger, date - 1, incomes.Rows);
            for (int income = 0; income < IncomeControl.Incomes.Length; income++)
            {
                if (control is null)
                    ledger.WriteDiscounted(date, IncomeControl.Incomes[income], incomes[income]);
                Totals.Add(Row(sums, Total.FeeIncome + income), incomes[income]);
            }
        }
    }

    /// <summary>From 0. A year includes its end.</summary>
    public static int YearOf(double time) => Math.Max(0, (int)Math.Ceiling(time - TimeGrid.Tolerance) - 1);

    private static Total InYear(int year, CashFlow kind) => Total.FirstYear + (year * FundLedger.Kinds) + (int)kind;

    private static Span<double> Row(Span<double> sums, Total total) => sums.Slice((int)total * Rows.Width, Rows.Width);
}
