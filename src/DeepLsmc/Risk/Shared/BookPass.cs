using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Walks;

namespace DeepLsmc.Valuation;

/// <summary>
/// Walks the rows that share a fit through whole paths. A path's total is the sum of their discounted flows, and for a row that
/// holds a fund, its claims less its income. As in <see cref="BookEntry"/>, an annuity under its plain table is a fast case.
/// </summary>
internal sealed class BookPass
{
    // Figures of the paths that are held at a time.
    private const int MostHeld = 3 << 25;
    private const int TileSize = 16;

    private readonly RiskSetup setup;
    private readonly RiskRow[] rows;
    private readonly double[] dates;
    private readonly Setting setting;
    private readonly Run run;

    // By line of IncomeOf, the sum over the book.
    private readonly double[] income;

    public BookPass(RiskSetup setup, Run run)
    {
        (this.setup, this.run, rows, dates) = (setup, run, setup.Shared, [.. setup.Grid.Dates]);
        setting = new Setting(setup.Outer.Pricing.CreateSimulator(setup.Grid), setup.Outer.InitialPrices());
        income = new double[2 * dates.Length];
        run.Workers.Sum(rows.Length, grain: 64, income, () => (from, to, sums) =>
        {
            var schedule = new AnnuitySchedule();
            foreach (RiskRow row in rows[from..to].Where(row => Lay(schedule, row.Program!())))
            {
                foreach ((int line, double units) in IncomeOf(schedule))
                    sums[line] += row.Weight * units;
            }
        });
        Held = [.. dates.Select((_, date) => income[date..dates.Length].Sum() + income[(dates.Length + date)..].Sum())];
    }

    /// <summary>By date, the units that annuities hold over the period before it, by their plain tables.</summary>
    public double[] Held { get; }

    private int Checks => rows[0].Worths.Length;

    /// <summary>Returns each block's <see cref="BookState.Rows"/>.</summary>
    /// <param name="stage">Names the progress.</param>
    /// <param name="blocks">Once the rows have <see cref="RiskRow.Worths"/>, each gains the mean over its run of these.</param>
    /// <exception cref="InvalidInputException">A formula fails on some path.</exception>
    public IEnumerable<Rows> Follow(string stage, (Market Market, Draw Draw)[] blocks)
    {
        var layout = new BookState(setup, Held);
        string[] needs = [.. setup.SharedGrid!.Needs.Union(Stripe.Needs)];
        int atOnce = Math.Max(1, MostHeld / Rows.Width / ((needs.Length * dates.Length) + layout.Rows.Count));
        int tiles = (rows.Length + TileSize - 1) / TileSize;
        Action report = run.Begin(stage, tiles * ((blocks.Length + atOnce - 1) / atOnce));
        for (int first = 0; first < blocks.Length; first += atOnce)
        {
            Paths paths = Simulate(blocks[first..Math.Min(first + atOnce, blocks.Length)], first, needs);
            var totals = new double[paths.States.Length * Rows.Width];
            run.Workers.Sum(tiles, grain: 1, totals, () =>
            {
                var tile = new Tile(this, paths);
                return (from, to, sums) =>
                {
                    for (int index = from; index < to; index++, report())
                        tile.Follow(index * TileSize, sums);
                };
            });
            Overflow.Check(totals, setup.HorizonDate, "a book's cash flow");
            for (int path = 0; path < totals.Length; path++)
                paths.States[path / Rows.Width][layout.TotalRow][path % Rows.Width] += (float)totals[path];
            foreach (Rows state in paths.States)
                yield return state;
        }
    }

    /// <summary>
    /// Under the plain table the income is linear in the path: Σ a·(D·S + Q) + b·Q, where a are the units that go as fees and
    /// charges on a date, and b those that are paid out. Q is the dividends so far. The lines are a by date, and then b.
    /// </summary>
    private IEnumerable<(int Line, double Units)> IncomeOf(AnnuitySchedule schedule)
    {
        for (int date = 1, last = schedule.Calendar.LastDate; date <= last; date++)
        {
            (AnnuityStep before, AnnuityStep step) = (schedule.Steps[date - 1], schedule.Steps[date]);
            double leaving = step.Died + (step.Lapsed * (1 - step.Charge)) + (date == last ? step.InForce : 0);
            yield return (step.Date, (before.InForce * (before.Units - step.Units)) + (step.Lapsed * step.Charge * step.Units));
            yield return (dates.Length + step.Date, leaving * step.Units);
        }
    }

    /// <summary>False unless it is an annuity. A block's stripes take all the turns, so that its mean is unbiased.</summary>
    private bool Lay(AnnuitySchedule schedule, ContractProgram program)
    {
        if (program is AnnuityProgram annuity)
            schedule.Lay(annuity, dates, mostTurns: Stripe.PerBlock);
        return program is AnnuityProgram;
    }

    private Paths Simulate((Market Market, Draw Draw)[] blocks, int first, string[] needs)
    {
        var paths = new Paths(first, new Scenarios[blocks.Length], new Rows[blocks.Length], new double[income.Length * Checks]);
        run.Workers.Sum(blocks.Length, grain: 1, paths.Funds, () =>
        {
            var state = new BookState(setup, Held);
            Dictionary<Market, MarketRecorder> recorders = new(ReferenceEqualityComparer.Instance);
            return (from, to, funds) =>
            {
                for (int block = from; block < to; block++)
                {
                    if (!recorders.TryGetValue(blocks[block].Market, out MarketRecorder? recorder))
                        recorder = recorders[blocks[block].Market] = new MarketRecorder(blocks[block].Market, setup.Grid, needs);
                    paths.Recorded[block] = recorder.Record(blocks[block].Draw, state.Observe);
                    SubtractIncome(paths.Recorded[block], state.Rows[state.TotalRow], (first + block) / setup.InnerBlocks, funds);
                    state.Rows.CopyTo(paths.States[block] = new Rows(state.Rows.Count));
                }
            };
        });
        return paths;
    }

    /// <summary>D·S + Q is a martingale after the horizon, so it stops there.</summary>
    private void SubtractIncome(Scenarios block, Span<float> totals, int check, Span<double> funds)
    {
        using var stopped = new Scratch(1);
        (Rows prices, Rows dividends) = (block[MarketRows.Price(0)], block[MarketRows.Dividends]);
        for (int line = 0; line < income.Length; line++)
        {
            if (line <= setup.HorizonDate)
                TensorPrimitives.MultiplyAdd(prices[line], block[MarketRows.Discount][line], dividends[line], stopped[0]);
            Span<float> fund = line < dates.Length ? stopped[0] : dividends[line - dates.Length];
            TensorPrimitives.MultiplyAdd(fund, (float)-income[line], totals, totals);
            if (Checks > 0)
                funds[(line * Checks) + check] += TensorPrimitives.Average<float>(fund) / setup.InnerBlocks;
        }
    }

    /// <summary>Some blocks from a first one. Funds has the means of what IncomeOf multiplies: shape [line, check].</summary>
    private sealed record Paths(int First, Scenarios[] Recorded, Rows[] States, double[] Funds);

    /// <summary>A few rows that pass over each stripe together, while it is in the cache. One per thread.</summary>
    private sealed class Tile(BookPass book, Paths paths)
    {
        private readonly Stripe[] stripes = Stripe.Of(paths.Recorded);
        private readonly GuaranteeKernel[] kernels = [.. Enumerable.Range(0, TileSize).Select(_ => new GuaranteeKernel())];
        private readonly AnnuitySchedule schedule = new();
        private readonly BookLedger<float> claims = new();
        private readonly double[] widened = new double[Rows.Width];
        private readonly BookWalker walker = new(book.dates, book.run.Workers);

        public void Follow(int firstRow, Span<double> totals)
        {
            List<int> annuities = [];
            for (int row = firstRow; row < Math.Min(firstRow + TileSize, book.rows.Length); row++)
            {
                ContractProgram program = book.rows[row].Program!();
                if (program is not AnnuityProgram || program.Date.TableLapseShare is not null)
                    Walk(program, row, totals);
                if (!book.Lay(schedule, program))
                    continue;
                kernels[row - firstRow].Lay(schedule);
                annuities.Add(row);
                (double[] worths, int checks) = (book.rows[row].Worths, book.Checks);
                foreach ((int line, double units) in checks > 0 ? book.IncomeOf(schedule) : [])
                    TensorPrimitives.MultiplyAdd<double>(paths.Funds.AsSpan(line * checks, checks), -units, worths, worths);
            }

            claims.Reset(InsurerFlows.All.Length, Ledger.YearOf(book.dates[^1]) + 1);
            for (int stripe = 0; stripe < stripes.Length; stripe++)
            {
                book.run.Workers.ThrowIfCancelled();
                foreach (int row in annuities)
                {
                    claims[InsurerFlows.CostLine].Clear();
                    kernels[row - firstRow].Add(stripes[stripe], stripe % Stripe.PerBlock, claims);
                    Collect(row, stripe * Stripe.Groups, claims[InsurerFlows.CostLine], sign: 1, totals);
                }
            }
        }

        private void Walk(ContractProgram program, int row, Span<double> totals)
        {
            program.Setting = book.setting;
            Walk walk = walker.Load(program, BookEntry.BookkeepingOf(program, isMartingale: true));

            // An insurer's first flows are its claims, its fees and its charges.
            int[] signs = program is AccountProgram ? [1, -1, -1] : [.. program.Date.Flows.Select(_ => 1)];
            for (int block = 0; block < paths.Recorded.Length; block++)
            {
                Ledger ledger = book.rows[row].Guard(() => walker.Follow(walk, program, [paths.Recorded[block]]));
                for (int flow = 0; flow < signs.Length; flow++)
                    Collect(row, block * Rows.Width, ledger.Present(flow), signs[flow], totals);
            }
        }

        private void Collect(int row, int firstPath, Span<float> amounts, int sign, Span<double> totals)
        {
            Span<double> own = totals.Slice(firstPath, amounts.Length);
            TensorPrimitives.ConvertChecked<float, double>(amounts, widened);
            TensorPrimitives.MultiplyAdd(widened.AsSpan(0, own.Length), sign * book.rows[row].Weight, own, own);
            int inner = book.setup.InnerBlocks * Rows.Width;
            int check = ((paths.First * Rows.Width) + firstPath) / inner;
            if (book.Checks > 0)
                book.rows[row].Worths[check] += sign * TensorPrimitives.Sum<float>(amounts) / inner;
        }
    }
}
