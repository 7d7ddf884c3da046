using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Walks;

namespace DeepLsmc.Solvers;

/// <summary>A contract's flows under a policy, on test paths.</summary>
internal sealed record FlowPass
{
    // The controls are fitted on so many blocks of other paths, or on as many as make so many blocks × dates.
    private const int MostFitBlocks = 16;
    private const int FitBudget = 1 << 13;

    /// <summary>By name. On risk-neutral paths an insurer's incomes have a control variate.</summary>
    public required OrderedDictionary<string, Replicates> Present { get; init; }

    /// <summary>Plain means by name and year, not discounted.</summary>
    public required OrderedDictionary<string, IReadOnlyList<Estimate>> ByYear { get; init; }

    /// <summary>Whether an insurer's fee income includes dividends.</summary>
    public required bool HasDividends { get; init; }

    public static FlowPass Of(PathPlan plan, Policy policy, Draw firstDraw, int blocks, Run run)
    {
        Action report = run.Begin("Cash flows", blocks);
        var fitDraw = new Draw(firstDraw.Seed, Purpose.Pilot, 0) { ShuffleSeed = firstDraw.ShuffleSeed };
        int fitBlocks = Math.Clamp(Math.Min(blocks, FitBudget / plan.LastDate), 4, MostFitBlocks);
        IncomeControl? control = plan.Problem.Contract.HoldsFund && plan.Measure == Measure.RiskNeutral
            ? IncomeControl.Fit(plan, policy, fitDraw, fitBlocks, run.Workers)
            : null;
        List<string> names = new FlowReplay(plan, policy).Flows;
        int years = Ledger.YearOf(plan.Grid.Horizon) + 1;

        // Shape [1 + year, flow, path], as a ledger's; then the number of blocks with dividends.
        var totals = new double[((1 + years) * names.Count * Rows.Width) + 1];
        run.Workers.Sum(blocks, grain: 4, totals, () =>
        {
            var replay = new FlowReplay(plan, policy);
            return (from, to, sums) =>
            {
                for (int block = from; block < to; block++)
                {
                    run.Workers.ThrowIfCancelled();
                    Draw draw = firstDraw with { Block = block };
                    replay.Follow(draw);
                    draw.Tally(sums[..^1], lines => AddBlock(plan, replay, control, lines));
                    sums[^1] += replay.SawDividends ? 1 : 0;
                    report();
                }
            };
        });

        Overflow.Check(totals, 0, "a cash flow on a test path");
        Replicates Mean(int line) => Replicates.FromColumnSums(Line(totals, line), blocks, firstDraw);
        IReadOnlyList<Estimate> Yearly(int flow) =>
            [.. Enumerable.Range(1, years).Select(year => Mean((year * names.Count) + flow).Estimate)];
        return new FlowPass
        {
            Present = new(names.Select((name, flow) => KeyValuePair.Create(name, Mean(flow)))),
            ByYear = new(names.Select((name, flow) => KeyValuePair.Create(name, Yearly(flow)))),
            HasDividends = totals[^1] > 0,
        };
    }

    private static void AddBlock(PathPlan plan, FlowReplay replay, IncomeControl? control, Span<double> sums)
    {
        Ledger ledger = replay.Ledger;
        control?.Apply(replay);
        for (int flow = 0; flow < ledger.Flows; flow++)
        {
            Totals.Add(Line(sums, flow), ledger.Present(flow));
            for (int date = 1; date <= plan.LastDate; date++)
            {
                int year = Ledger.YearOf(plan.Grid.Dates[date]);
                Totals.Add(Line(sums, ((1 + year) * ledger.Flows) + flow), ledger.Cash(date, flow));
            }
        }
    }

    private static Span<double> Line(Span<double> sums, int line) => sums.Slice(line * Rows.Width, Rows.Width);
}
