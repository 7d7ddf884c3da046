using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Walks;

namespace DeepLsmc.Valuation.Books;

/// <summary>A block of paths to take a book through, with its weight in the mean over the tail.</summary>
internal readonly record struct BookBlock(Market Market, Draw Draw, double Weight = 0);

/// <summary>
/// What annuities without a choice pay on whole paths, discounted. The fund that leaves by the plain tables, Σ A·D·X, is linear
/// in the path, and its mean after the horizon is known but for the dividends. The rest is what this class calls a path's total:
/// the claims, less what the income differs by from that under the plain tables.
/// </summary>
internal sealed class BookPass
{
    // Paths × dates that are held at a time.
    private const int MostHeld = 1 << 25;
    private const int TileSize = 16;

    private readonly BookMember[] members;
    private readonly BookRiskSetup setup;
    private readonly TimeGrid grid;
    private readonly double[] dates;
    private readonly int horizon;
    private readonly Run run;

    public BookPass(BookRiskSetup setup, Run run)
    {
        this.setup = setup;
        members = setup.Shared;
        grid = setup.Grid;
        horizon = setup.HorizonDate;
        this.run = run;
        dates = [.. grid.Dates];
        var byDate = new double[2 * dates.Length];
        run.Workers.Sum(members.Length, grain: 64, byDate, () =>
        {
            var schedule = new AnnuitySchedule();
            return (from, to, sums) =>
            {
                for (int row = from; row < to; row++)
                {
                    foreach ((int date, double share, double released) in LeavingOf(Lay(schedule, ProgramOf(row))))
                    {
                        sums[date] += members[row].Weight * share;
                        sums[dates.Length + date] += members[row].Weight * released;
                    }
                }
            };
        });
        Leaving = byDate[..dates.Length];
        Released = byDate[dates.Length..];
    }

    /// <summary>A by date: the units of the asset that leave the book on it.</summary>
    public double[] Leaving { get; }

    /// <summary>The same with the fees and charges: all the units that the insurer stops holding on the date.</summary>
    public double[] Released { get; }

    /// <summary>Returns each path's total.</summary>
    /// <param name="stage">Names the progress.</param>
    /// <param name="blocks">The paths.</param>
    /// <param name="controls">Gets each block's index and its <see cref="BookControls"/>, on any thread.</param>
    /// <param name="worths">
    /// If given, gets all that one of each contract pays less its fund's gain, by group of paths, summed by the blocks' weights.
    /// </param>
    /// <exception cref="InvalidInputException">A lapse multiplier fails on some path.</exception>
    public double[] Follow(string stage, BookBlock[] blocks, Action<int, Rows> controls, double[][]? worths = null)
    {
        var totals = new double[blocks.Length * Rows.Width];
        int atOnce = Math.Max(1, MostHeld / Rows.Width / dates.Length);
        int tiles = (members.Length + TileSize - 1) / TileSize;
        Action report = run.Begin(stage, tiles * ((blocks.Length + atOnce - 1) / atOnce));
        for (int first = 0; first < blocks.Length; first += atOnce)
        {
            BookBlock[] part = blocks[first..Math.Min(first + atOnce, blocks.Length)];
            Scenarios[] recorded = Simulate(part, (block, rows) => controls(first + block, rows));
            Stripe[] stripes = Stripe.Of(recorded);
            double[]? funds = worths is null ? null : MeanFunds(part, stripes);
            Span<double> own = totals.AsSpan(first * Rows.Width, part.Length * Rows.Width);
            run.Workers.Sum(tiles, grain: 1, own, () =>
            {
                var tile = new Tile(this, part, recorded, stripes, funds, worths);
                return (from, to, sums) =>
                {
                    for (int index = from; index < to; index++)
                    {
                        tile.Follow(index * TileSize, sums);
                        report();
                    }
                };
            });
            SubtractDividends(stripes, own);
        }

        Overflow.Check(totals, horizon, "a book's cash flow");
        return totals;
    }

    private static IEnumerable<(int Date, double Share, double Released)> LeavingOf(AnnuitySchedule schedule)
    {
        for (int date = 1, last = schedule.Calendar.LastDate; date <= last; date++)
        {
            AnnuityStep step = schedule.Steps[date];
            double holders = step.Died + (step.Lapsed * (1 - step.Charge)) + (date == last ? step.InForce : 0);
            AnnuityStep before = schedule.Steps[date - 1];
            double kept = date == last ? 0 : step.Units * step.InForce;
            yield return (step.Date, step.Units * holders, (before.Units * before.InForce) - kept);
        }
    }

    private double Spot => setup.Setting.StruckPrices[0];

    private AnnuityProgram ProgramOf(int row) => members[row].ProgramIn(setup.Setting, setup.Survival);

    /// <summary>The stripes of each block take all the turns, so that any block's mean is unbiased.</summary>
    private AnnuitySchedule Lay(AnnuitySchedule schedule, AnnuityProgram program)
    {
        schedule.Lay(program, dates, mostTurns: Stripe.PerBlock);
        return schedule;
    }

    private Scenarios[] Simulate(BookBlock[] blocks, Action<int, Rows> controls)
    {
        var recorded = new Scenarios[blocks.Length];
        static Dictionary<Market, MarketRecorder> NoRecorders() => new(ReferenceEqualityComparer.Instance);
        run.Workers.For(blocks.Length, NoRecorders, (block, recorders) =>
        {
            Market market = blocks[block].Market;
            if (!recorders.TryGetValue(market, out MarketRecorder? recorder))
                recorder = recorders[market] = new MarketRecorder(market, grid, setup.SharedGrid!.Needs);
            recorded[block] = recorder.Record(blocks[block].Draw);
            using var rows = new Scratch(BookControls.Count);
            BookControls.Write(Stripe.Of([recorded[block]]), dates, horizon, (float)Spot, rows.Rows);
            controls(block, rows.Rows);
        });
        return recorded;
    }

    /// <summary>
    /// The weighted sum of D·X, less its martingale after the horizon; then that of a unit's gain up to the date or the horizon.
    /// Shape [2, date, group].
    /// </summary>
    private double[] MeanFunds(BookBlock[] blocks, Stripe[] stripes)
    {
        var funds = new double[2 * dates.Length * Stripe.Groups];
        run.Workers.For(dates.Length, date =>
        {
            int known = Math.Min(date, horizon);
            foreach ((int index, Stripe stripe) in stripes.Index())
            {
                double weight = blocks[index / Stripe.PerBlock].Weight / Stripe.PerBlock;
                for (int group = 0; weight != 0 && group < Stripe.Groups; group++)
                {
                    double paidOut = stripe.Dividends(date)[group] - stripe.Dividends(known)[group];
                    double price = stripe.Discount(known)[group] * stripe.Price(known)[group];
                    double gain = price + stripe.Dividends(known)[group] - Spot;
                    funds[(date * Stripe.Groups) + group] += weight * (price - paidOut);
                    funds[((dates.Length + date) * Stripe.Groups) + group] += weight * gain;
                }
            }
        });
        return funds;
    }

    private void SubtractDividends(Stripe[] stripes, Span<double> totals)
    {
        foreach ((int index, Stripe stripe) in stripes.Index().Where(each => each.Item.Dividends(dates.Length - 1).ContainsAnyExcept(0f)))
        {
            for (int date = horizon + 1; date < dates.Length; date++)
            {
                for (int group = 0; group < Stripe.Groups; group++)
                    totals[(index * Stripe.Groups) + group] -=
                        Leaving[date] * (stripe.Dividends(date)[group] - stripe.Dividends(horizon)[group]);
            }
        }
    }

    /// <summary>A few contracts that pass over each block together, while it is in the cache. One per thread.</summary>
    private sealed class Tile(
        BookPass book, BookBlock[] blocks, Scenarios[] recorded, Stripe[] stripes, double[]? funds, double[][]? worths)
    {
        private readonly AnnuitySchedule[] schedules = [.. Enumerable.Range(0, TileSize).Select(_ => new AnnuitySchedule())];
        private readonly GuaranteeKernel[] kernels = [.. Enumerable.Range(0, TileSize).Select(_ => new GuaranteeKernel())];
        private readonly BookLedger<float> ledger = new();
        private readonly BookWalker walker = new(book.dates, book.run.Workers);
        private readonly double[] paid = new double[Stripe.Groups];

        public void Follow(int firstRow, Span<double> totals)
        {
            int count = Math.Min(TileSize, book.members.Length - firstRow);
            ledger.Reset(InsurerFlows.All.Length, Ledger.YearOf(book.dates[^1]) + 1);
            for (int entry = 0; entry < count; entry++)
            {
                AnnuityProgram program = book.ProgramOf(firstRow + entry);
                kernels[entry].Lay(book.Lay(schedules[entry], program));
                if (program.Date.TableLapseShare is not null)
                    WalkBeyondTable(program, firstRow + entry, totals);
            }

            for (int stripe = 0; stripe < stripes.Length; stripe++)
            {
                book.run.Workers.ThrowIfCancelled();
                for (int entry = 0; entry < count; entry++)
                {
                    ledger[InsurerFlows.CostLine].Clear();
                    kernels[entry].Add(stripes[stripe], stripe % Stripe.PerBlock, ledger);
                    Collect(firstRow + entry, stripe, ledger[InsurerFlows.CostLine], totals);
                }
            }

            for (int entry = 0; worths is not null && entry < count; entry++)
            {
                double[] worth = worths[firstRow + entry];
                Span<double> Mean(int line) => funds.AsSpan(line * Stripe.Groups, Stripe.Groups);
                foreach ((int date, double share, double released) in LeavingOf(schedules[entry]))
                {
                    TensorPrimitives.MultiplyAdd<double>(Mean(date), share, worth, worth);
                    TensorPrimitives.MultiplyAdd<double>(Mean(book.dates.Length + date), -released, worth, worth);
                }
            }
        }

        private void WalkBeyondTable(AnnuityProgram program, int row, Span<double> totals)
        {
            Walk walk = walker.Load(program, BookEntry.BookkeepingOf(program, isMartingale: true));
            for (int block = 0; block < recorded.Length; block++)
            {
                Ledger flows = book.members[row].Guard(() => walker.Follow(walk, program, [recorded[block]]));
                Span<float> net = flows.Present(InsurerFlows.CostLine);
                TensorPrimitives.Subtract(net, flows.Present(InsurerFlows.FeeLine), net);
                TensorPrimitives.Subtract(net, flows.Present(InsurerFlows.ChargeLine), net);
                for (int index = 0; index < Stripe.PerBlock; index++)
                    Collect(row, (block * Stripe.PerBlock) + index, net.Slice(index * Stripe.Groups, Stripe.Groups), totals);
            }
        }

        private void Collect(int row, int stripe, Span<float> amounts, Span<double> totals)
        {
            TensorPrimitives.ConvertChecked<float, double>(amounts, paid);
            Span<double> own = totals.Slice(stripe * Stripe.Groups, Stripe.Groups);
            TensorPrimitives.MultiplyAdd<double>(paid, book.members[row].Weight, own, own);
            if (worths is not null && blocks[stripe / Stripe.PerBlock].Weight is not 0 and var weight)
                TensorPrimitives.MultiplyAdd<double>(paid, weight / Stripe.PerBlock, worths[row], worths[row]);
        }
    }
}
