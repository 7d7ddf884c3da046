using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Books;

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

    private readonly IReadOnlyList<BookMember> members;
    private readonly SurvivalCurves survival;
    private readonly TimeGrid grid;
    private readonly double[] dates;
    private readonly int horizon;
    private readonly bool readsShortRate;
    private readonly Run run;

    public BookPass(IReadOnlyList<BookMember> members, SurvivalCurves survival, TimeGrid grid, int horizon, Run run)
    {
        this.members = members;
        this.survival = survival;
        this.grid = grid;
        this.horizon = horizon;
        this.run = run;
        dates = [.. grid.Dates];
        readsShortRate = members.Any(member => DynamicLapseKernel.ReadsShortRate(member.Holding.Contract));
        var byDate = new double[2 * dates.Length];
        run.Workers.Sum(members.Count, grain: 64, byDate, () =>
        {
            var schedule = new AnnuitySchedule();
            return (from, to, sums) =>
            {
                for (int row = from; row < to; row++)
                {
                    foreach ((int date, double share, double released) in LeavingOf(Lay(schedule, row)))
                    {
                        sums[date] += SizeOf(row) * share;
                        sums[dates.Length + date] += SizeOf(row) * released;
                    }
                }
            };
        });
        Leaving = byDate[..dates.Length];
        Released = byDate[dates.Length..];
    }

    /// <summary>A by date: the funds of today that leave the book on it.</summary>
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
        int tiles = (members.Count + BookTile.Size - 1) / BookTile.Size;
        Action report = run.Begin(stage, tiles * ((blocks.Length + atOnce - 1) / atOnce));
        for (int first = 0; first < blocks.Length; first += atOnce)
        {
            BookBlock[] part = blocks[first..Math.Min(first + atOnce, blocks.Length)];
            Stripe[] stripes = Simulate(part, (block, rows) => controls(first + block, rows));
            double[]? funds = worths is null ? null : MeanFunds(part, stripes);
            Span<double> own = totals.AsSpan(first * Rows.Width, part.Length * Rows.Width);
            run.Workers.Sum(tiles, grain: 1, own, () =>
            {
                var tile = new Tile(this, part, stripes, funds, worths);
                return (from, to, sums) =>
                {
                    for (int index = from; index < to; index++)
                    {
                        tile.Follow(index * BookTile.Size, sums);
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
            double kept = date == last ? 0 : step.ExactUnits * step.InForce;
            yield return (step.Date, step.ExactUnits * holders, (before.ExactUnits * before.InForce) - kept);
        }
    }

    private double SizeOf(int row) => members[row].Weight * members[row].Holding.Contract.InitialFund;

    private AnnuitySchedule Lay(AnnuitySchedule schedule, int row)
    {
        Holding holding = members[row].Holding;
        var calendar = new AnnuityCalendar(holding.Contract);

        // The stripes of each block take all the turns, so that any block's mean is unbiased.
        schedule.Lay(calendar, survival.Of(holding.Life, calendar), dates, mostTurns: Stripe.PerBlock);
        return schedule;
    }

    private Stripe[] Simulate(BookBlock[] blocks, Action<int, Rows> controls)
    {
        double spot = members[0].Problem.Deal!.Market.InitialPrices()[0];
        var stripes = new Stripe[blocks.Length * Stripe.PerBlock];
        static Dictionary<Market, StripeRecorder> NoRecorders() => new(ReferenceEqualityComparer.Instance);
        run.Workers.For(blocks.Length, NoRecorders, (block, recorders) =>
        {
            Market market = blocks[block].Market;
            if (!recorders.TryGetValue(market, out StripeRecorder? recorder))
                recorder = recorders[market] = new StripeRecorder(market, grid, spot, readsShortRate);
            Span<Stripe> own = stripes.AsSpan(block * Stripe.PerBlock, Stripe.PerBlock);
            recorder.Record(blocks[block].Draw, own);
            using var rows = new Scratch(BookControls.Count);
            BookControls.Write(own, dates, horizon, rows.Rows);
            controls(block, rows.Rows);
        });
        return stripes;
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
                    double paidOut = stripe.Dividends[date][group] - stripe.Dividends[known][group];
                    double price = stripe.Discount[known][group] * stripe.Growth[known][group];
                    double gain = price + stripe.Dividends[known][group] - 1;
                    funds[(date * Stripe.Groups) + group] += weight * (price - paidOut);
                    funds[((dates.Length + date) * Stripe.Groups) + group] += weight * gain;
                }
            }
        });
        return funds;
    }

    private void SubtractDividends(Stripe[] stripes, Span<double> totals)
    {
        foreach ((int index, Stripe stripe) in stripes.Index().Where(each => each.Item.Dividends.All.ContainsAnyExcept(0f)))
        {
            for (int date = horizon + 1; date < dates.Length; date++)
            {
                for (int group = 0; group < Stripe.Groups; group++)
                    totals[(index * Stripe.Groups) + group] -=
                        Leaving[date] * (stripe.Dividends[date][group] - stripe.Dividends[horizon][group]);
            }
        }
    }

    /// <summary>A few contracts that pass over each block together, while it is in the cache. One per thread.</summary>
    private sealed class Tile(BookPass book, BookBlock[] blocks, Stripe[] stripes, double[]? funds, double[][]? worths)
    {
        private readonly AnnuitySchedule[] schedules = [.. Enumerable.Range(0, BookTile.Size).Select(_ => new AnnuitySchedule())];
        private readonly BookLedger<float>[] ledgers =
            [.. Enumerable.Range(0, Stripe.PerBlock).Select(_ => new BookLedger<float>())];
        private readonly GuaranteeKernel[] kernels = [.. Enumerable.Range(0, BookTile.Size).Select(_ => new GuaranteeKernel())];
        private readonly DynamicLapseKernel dynamic = new();
        private readonly double[] paid = new double[Stripe.Groups];

        public void Follow(int firstRow, Span<double> totals)
        {
            int count = Math.Min(BookTile.Size, book.members.Count - firstRow);
            int years = Enumerable.Range(0, count).Max(entry => book.Lay(schedules[entry], firstRow + entry).Years);
            foreach (BookLedger<float> ledger in ledgers)
            {
                ledger.Resize(years);
                ledger.Flows.Clear();
            }

            for (int entry = 0; entry < count; entry++)
                kernels[entry].Lay(schedules[entry]);
            for (int block = 0; block < blocks.Length; block++)
            {
                book.run.Workers.ThrowIfCancelled();
                for (int entry = 0; entry < count; entry++)
                {
                    Book(entry, firstRow + entry, stripes.AsSpan(block * Stripe.PerBlock, Stripe.PerBlock));
                    Collect(firstRow + entry, blocks[block].Weight, totals.Slice(block * Rows.Width, Rows.Width));
                }
            }

            for (int entry = 0; worths is not null && entry < count; entry++)
            {
                double[] worth = worths[firstRow + entry];
                double fund = schedules[entry].Calendar.Contract.InitialFund;
                Span<double> Mean(int line) => funds.AsSpan(line * Stripe.Groups, Stripe.Groups);
                foreach ((int date, double share, double released) in LeavingOf(schedules[entry]))
                {
                    TensorPrimitives.MultiplyAdd<double>(Mean(date), fund * share, worth, worth);
                    TensorPrimitives.MultiplyAdd<double>(Mean(book.dates.Length + date), -fund * released, worth, worth);
                }
            }
        }

        private void Book(int entry, int row, ReadOnlySpan<Stripe> block)
        {
            foreach (BookLedger<float> ledger in ledgers)
                ledger.Present.Clear();
            if (schedules[entry].Calendar.Contract.Lapse?.Multiplier is null)
            {
                for (int index = 0; index < block.Length; index++)
                    kernels[entry].Add(block[index], index, ledgers[index]);
                return;
            }

            try
            {
                dynamic.Add(schedules[entry], block, ledgers);
            }
            catch (InvalidInputException fault)
            {
                throw book.members[row].Blame(fault);
            }
        }

        private void Collect(int row, double weight, Span<double> totals)
        {
            for (int index = 0; index < ledgers.Length; index++)
            {
                Span<float> cost = ledgers[index][PresentValue.GuaranteeCost];
                TensorPrimitives.Subtract(cost, ledgers[index][PresentValue.FeeIncome], cost);
                TensorPrimitives.Subtract(cost, ledgers[index][PresentValue.ChargeIncome], cost);
                TensorPrimitives.ConvertChecked<float, double>(cost, paid);
                Span<double> own = totals.Slice(index * Stripe.Groups, Stripe.Groups);
                TensorPrimitives.MultiplyAdd<double>(paid, book.SizeOf(row), own, own);
                if (worths is not null && weight != 0)
                {
                    double share = weight * book.members[row].Holding.Contract.InitialFund / Stripe.PerBlock;
                    TensorPrimitives.MultiplyAdd<double>(paid, share, worths[row], worths[row]);
                }
            }
        }
    }
}
