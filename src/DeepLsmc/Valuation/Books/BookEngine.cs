using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Books;
using static System.FormattableString;

namespace DeepLsmc.Valuation.Books;

/// <summary>An annuity without a choice, on a life or not, with its weight in a book.</summary>
internal sealed record Holding(VariableAnnuity Contract, MortalityModel? Life, double Weight);

/// <summary>Some rows' figures.</summary>
/// <param name="Rows">In their order.</param>
/// <param name="Sums">
/// Their weighted sums on each group of shared paths. Shape [line, group], with a line for each <see cref="Figure"/> and then for
/// each year and kind of cash flow. Empty for a row that ran alone.
/// </param>
internal sealed record BookValues(RowFigures[] Rows, double[] Sums);

/// <summary>
/// Values annuities without a choice on one set of scenarios. A contract's figures depend on the grid, but not on the contracts
/// that are valued with it, so any split of a book gives the same figures.
/// </summary>
internal sealed class BookEngine
{
    // A contract takes more paths while its standard error is above the first share of its value, and gets a notice above the
    // second.
    private const double Tolerance = 0.001;
    private const double Noticed = 0.0015;

    private readonly BookGrid grid;
    private readonly SurvivalCurves survival;
    private readonly Workers workers;
    private readonly double spot;
    private readonly int mostTurns;
    private readonly List<BookBump> bumps;
    private readonly List<BookScenarios> scenarios;
    private readonly Figure[] differences;
    private readonly Stack<BookTile> spareTiles = [];

    /// <param name="deal">Any contract of the book, in its market.</param>
    /// <param name="simulation">Gives the seed and the steps.</param>
    /// <param name="grid">From <see cref="BookDates"/>.</param>
    /// <param name="greeks">Whether to value in shifted markets too.</param>
    /// <param name="survival">May hold curves from the check of the rows.</param>
    /// <param name="workers">The threads.</param>
    public BookEngine(
        Deal deal, SimulationOptions simulation, BookGrid grid, bool greeks, SurvivalCurves survival, Workers workers)
    {
        this.grid = grid;
        this.survival = survival;
        this.workers = workers;
        spot = deal.Market.InitialPrices()[0];

        // A file's paths are few, and each is valued on every date.
        int dividesAll = 1 << BitOperations.TrailingZeroCount((grid.FirstPaths | grid.MostPaths) / Stripe.Groups);
        mostTurns = deal.Market.FixedPaths is null ? Math.Min(GuaranteeKernel.MostTurns, dividesAll) : 1;
        bumps = BookBumps.Of(deal, grid.Dates, simulation.StepsPerDate, greeks);
        scenarios = bumps.ConvertAll(bump =>
            new BookScenarios(bump.Market, bump.Grid, spot, simulation.Seed, grid.ReadsShortRate, workers));
        differences = [.. bumps.SelectMany(bump => bump.Shares).Select(share => share.Figure).Distinct()];
    }

    public BookValues Value(IReadOnlyList<Holding> holdings)
    {
        int years = InsurerPass.YearOf(grid.Dates[^1]) + 1;
        var rows = new RowFigures[holdings.Count];
        var sums = new double[(RowFigures.Count + (years * FundLedger.Kinds)) * Stripe.Groups];
        List<BookTile> used = [];
        workers.Sum((holdings.Count + BookTile.Size - 1) / BookTile.Size, grain: 1, sums, () =>
        {
            BookTile tile;
            lock (spareTiles)
                used.Add(tile = spareTiles.TryPop(out BookTile? spare) ? spare : new BookTile(workers));
            return (from, to, part) =>
            {
                for (int first = from * BookTile.Size; first < Math.Min(to * BookTile.Size, rows.Length); first += BookTile.Size)
                {
                    int count = Math.Min(BookTile.Size, rows.Length - first);
                    ValueTile(tile, [.. Enumerable.Range(first, count).Select(row => holdings[row])], rows.AsSpan(first), part);
                }
            };
        });
        used.ForEach(spareTiles.Push);
        return new BookValues(rows, sums);
    }

    private static bool IsLoose(BookEntry entry, double share) =>
        entry.Failure is null && RowFigures.MeanOf(entry.Value) is var (value, error) && error > share * Math.Abs(value);

    private static Span<double> Line(Span<double> lines, Figure figure) =>
        lines.Slice((int)figure * Stripe.Groups, Stripe.Groups);

    private void ValueTile(BookTile tile, Holding[] holdings, Span<RowFigures> rows, Span<double> sums)
    {
        BookEntry[] entries = tile.Entries[..holdings.Length];
        double[][] lines = [.. holdings.Select(_ => new double[RowFigures.Count * Stripe.Groups])];
        foreach ((BookEntry entry, Holding holding) in entries.Zip(holdings))
        {
            var calendar = new AnnuityCalendar(holding.Contract);
            entry.Lay(calendar, survival.Of(holding.Life, calendar), grid.Dates, mostTurns);
        }

        // The market itself comes last, so that its sums can go on over more paths.
        for (int bump = bumps.Count - 1; bump >= 0; bump--)
        {
            Array.ForEach(entries, entry => entry.Restart());
            tile.Follow(entries, scenarios[bump].First(grid.FirstPaths));
            foreach ((Figure figure, double weight) in bumps[bump].Shares)
            {
                foreach ((BookEntry entry, double[] own) in entries.Zip(lines))
                    TensorPrimitives.MultiplyAdd(entry.Value, weight, Line(own, figure), Line(own, figure));
            }
        }

        BookEntry[] open = entries;
        for (int paths = grid.FirstPaths; paths < grid.MostPaths;)
        {
            open = grid.Adapts ? Array.FindAll(open, entry => IsLoose(entry, Tolerance)) : open;
            if (open.Length == 0)
                break;
            paths = Math.Min(2 * paths, grid.MostPaths);
            tile.Follow(open, scenarios[0].First(paths));
        }

        for (int row = 0; row < entries.Length; row++)
        {
            rows[row] = entries[row].Failure is { } failure
                ? new RowFigures { Message = failure }
                : Close(entries[row], holdings[row], lines[row], sums);
        }
    }

    /// <summary>Turns a contract's lines into currency, and adds them to the book's.</summary>
    private RowFigures Close(BookEntry entry, Holding holding, double[] lines, Span<double> sums)
    {
        PathSet paths = entry.Paths!;
        entry.Value.CopyTo(Line(lines, Figure.Value));
        entry.Value.CopyTo(Line(lines, Figure.LowerBound));
        entry.Value.CopyTo(Line(lines, Figure.UpperBound));
        entry.Means[PresentValue.GuaranteeCost].CopyTo(Line(lines, Figure.GuaranteeCost));
        entry.Means[PresentValue.FeeIncome].CopyTo(Line(lines, Figure.FeeIncome));
        entry.Means[PresentValue.ChargeIncome].CopyTo(Line(lines, Figure.ChargeIncome));
        entry.NetCost.CopyTo(Line(lines, Figure.NetCost));
        TensorPrimitives.Subtract(Line(lines, Figure.Delta), 1 / spot, Line(lines, Figure.NetCostDelta));
        double fund = holding.Contract.InitialFund;
        TensorPrimitives.Multiply(lines, fund, lines);
        TensorPrimitives.MultiplyAdd(lines, holding.Weight, sums[..lines.Length], sums[..lines.Length]);
        entry.SettleYears();
        Span<double> flows = sums.Slice(lines.Length, entry.Means.Flows.Length);
        TensorPrimitives.MultiplyAdd(entry.Means.Flows, holding.Weight * fund, flows, flows);

        int count = paths.Stripes.Length * Stripe.Groups;
        var row = new RowFigures { Paths = count, Message = Notices(entry, count) };
        for (Figure figure = 0; (int)figure < RowFigures.Count; figure++)
        {
            bool known = figure <= Figure.GridBias || differences.Contains(figure == Figure.NetCostDelta ? Figure.Delta : figure);
            if (known && (figure != Figure.UpperBound || paths.IsMartingale))
                row[figure] = RowFigures.MeanOf(Line(lines, figure));
        }

        return row;
    }

    private string Notices(BookEntry entry, int paths) => grid.Adapts && IsLoose(entry, Noticed)
        ? Invariant($"Its standard error is above {Noticed:0.00%} of its value even on {paths:N0} paths.")
        : "";
}
