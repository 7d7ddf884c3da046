using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Contracts;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using DeepLsmc.Walks;
using static System.FormattableString;

namespace DeepLsmc.Books;

/// <summary>A contract in which nobody decides, with its weight in a book.</summary>
internal sealed record Holding(ContractProgram Program, double Weight);

/// <summary>
/// Values contracts in which nobody decides on one set of scenarios. A contract's figures depend on the grid, but not on the
/// contracts that are valued with it, so any split of a book gives the same figures.
/// </summary>
internal sealed class BookEngine
{
    // So many contracts pass over each stripe together, while it is in the cache.
    private const int TileSize = 16;

    // A contract takes more paths while its standard error is above the first share of its size, and gets a notice above the
    // second.
    private const double Tolerance = 0.001;
    private const double Noticed = 0.0015;

    // A flow that has paid on no path shows no error, yet may be a rare claim. It gets so many paths, and then a notice.
    private const int PathsForUnseen = 1 << 14;

    // What a lapse multiplier adds has little noise, and costs much. It starts on this share of the paths, and takes more once it
    // holds the second share of the variance.
    private const int WalkedOneIn = 8;
    private const double WalkedVariance = 0.7;

    private readonly BookGrid grid;
    private readonly Workers workers;
    private readonly int mostTurns;
    private readonly bool isSimulated;
    private readonly List<BookBump> bumps;
    private readonly List<BookScenarios> scenarios;
    private readonly HashSet<int> differences;
    private readonly int figures;
    private readonly Stack<(BookEntry[], BookWalker)> spareTiles = [];

    /// <param name="deal">Any contract of the book, in its market.</param>
    /// <param name="simulation">Gives the seed and the steps.</param>
    /// <param name="grid">From <see cref="BookDates"/>.</param>
    /// <param name="greeks">Whether to value in shifted markets too.</param>
    /// <param name="workers">The threads.</param>
    public BookEngine(Deal deal, SimulationOptions simulation, BookGrid grid, bool greeks, Workers workers)
    {
        this.grid = grid;
        this.workers = workers;
        isSimulated = deal.Market.FixedPaths is null;

        // A file's paths are few, and each is valued on every date.
        int dividesAll = 1 << BitOperations.TrailingZeroCount((grid.FirstPaths | grid.MostPaths) / Stripe.Groups);
        mostTurns = isSimulated ? Math.Min(GuaranteeKernel.MostTurns, dividesAll) : 1;
        bumps = BookBumps.Of(deal, grid.Dates, simulation.StepsPerDate, greeks);
        scenarios = bumps.ConvertAll(bump =>
            new BookScenarios(bump.Market, bump.Grid, deal.Market.InitialPrices(), simulation.Seed, grid.Needs, workers));
        differences = [.. bumps.SelectMany(bump => bump.Shares).Select(share => (int)share.Figure)];
        figures = Math.Max(RowFigures.Count, differences.DefaultIfEmpty().Max() + 1);
    }

    public BookValues Value(IReadOnlyList<Holding> holdings)
    {
        var rows = new RowFigures[holdings.Count];
        var layout = new BookSums(figures, Ledger.YearOf(grid.Dates[^1]) + 1, holdings.Select(holding => holding.Program));
        var sums = new double[layout.Count * Stripe.Groups];
        List<(BookEntry[], BookWalker)> used = [];
        workers.Sum((holdings.Count + TileSize - 1) / TileSize, grain: 1, sums, () =>
        {
            (BookEntry[] Entries, BookWalker Walker) tile;
            lock (spareTiles)
            {
                if (!spareTiles.TryPop(out tile))
                    tile = ([.. Enumerable.Range(0, TileSize).Select(_ => new BookEntry())], new BookWalker(grid.Dates, workers));
                used.Add(tile);
            }

            return (from, to, part) =>
            {
                for (int first = from * TileSize; first < Math.Min(to * TileSize, rows.Length); first += TileSize)
                {
                    BookEntry[] entries = tile.Entries[..Math.Min(TileSize, rows.Length - first)];
                    for (int row = 0; row < entries.Length; row++)
                        entries[row].Lay(holdings[first + row].Program, grid.Dates, mostTurns);
                    double[][] lines = Follow(entries, tile.Walker);
                    for (int row = 0; row < entries.Length; row++)
                        rows[first + row] = Close(entries[row], lines[row], holdings[first + row].Weight, layout, part);
                }
            };
        });
        used.ForEach(spareTiles.Push);
        return new BookValues(rows, layout.Name(sums));
    }

    /// <summary>A contract's size is its value, or if its flows differ in sign, the sum of their sizes.</summary>
    private static bool IsLoose(BookEntry entry, double share)
    {
        (double value, double error) = RowFigures.MeanOf(entry.Value);
        double size = entry.HoldsFund ? Math.Abs(value)
            : Enumerable.Range(0, entry.Means.Flows).Sum(flow => Math.Abs(TensorPrimitives.Average<double>(entry.Means[flow])));
        return entry.Failure is null && error > share * size;
    }

    private static Span<double> Line(Span<double> lines, Figure figure) =>
        lines.Slice((int)figure * Stripe.Groups, Stripe.Groups);

    /// <summary>Returns each entry's figures by group, with those filled in that are differences between markets.</summary>
    private double[][] Follow(BookEntry[] entries, BookWalker walker)
    {
        double[][] lines = [.. entries.Select(_ => new double[figures * Stripe.Groups])];
        int everyTurn = GuaranteeKernel.MostTurns * Stripe.Groups;
        int firstWalked = grid.Adapts ? Math.Max(everyTurn, grid.FirstPaths / WalkedOneIn) : grid.FirstPaths;

        // The market itself comes last, so that its sums can go on over more paths.
        for (int bump = bumps.Count - 1; bump >= 0; bump--)
        {
            Array.ForEach(entries, entry => entry.Restart());
            FollowTable([.. entries.Where(entry => entry.HasTable)], scenarios[bump].First(grid.FirstPaths));
            foreach ((BookEntry entry, double[] own) in entries.Zip(lines))
            {
                if (entry.IsWalked)
                    entry.Walk(scenarios[bump].First(entry.HasTable ? firstWalked : grid.FirstPaths), walker);
                entry.Settle(controlled: false);
                foreach ((Figure figure, double weight) in bumps[bump].Shares)
                    TensorPrimitives.MultiplyAdd(entry.Value, weight, Line(own, figure), Line(own, figure));
                if (bump == 0)
                    WalkFurther(entry, walker);
            }
        }

        // Those that are still loose have all been through the same paths.
        BookEntry[] Loose(BookEntry[] among) => Array.FindAll(among, entry => NeedsMore(entry, entry.TablePaths));
        for (BookEntry[] open = Loose(entries); open.Length > 0; open = Loose(open))
        {
            FollowTable(open, Doubled(open[0].TablePaths!));
            foreach (BookEntry entry in open)
                WalkFurther(entry, walker);
        }

        return lines;
    }

    private bool NeedsMore(BookEntry entry, PathSet? paths) => paths?.Count < grid.MostPaths
        && (!grid.Adapts || IsLoose(entry, Tolerance) || (paths.Count < PathsForUnseen && entry.UnseenFlow() is not null));

    /// <summary>A file's paths are all that there is, so nothing can be missing from them.</summary>
    private string Notice(BookEntry entry, int paths) =>
        grid.Adapts && IsLoose(entry, Noticed)
            ? Invariant($"Its standard error is above {Noticed:0.00%} of its value even on {paths:N0} paths.")
        : isSimulated && entry.UnseenFlow() is { } flow
            ? Invariant($"Its flow {flow} pays on none of {paths:N0} paths. A rare claim would be missing.")
        : "";

    private PathSet Doubled(PathSet paths) => scenarios[0].First(Math.Min(2 * paths.Count, grid.MostPaths));

    /// <summary>For as long as the walk holds most of the noise, or the table can take no more paths.</summary>
    private void WalkFurther(BookEntry entry, BookWalker walker)
    {
        static double Variance(double[] byGroup) => Math.Pow(RowFigures.MeanOf(byGroup).StandardError, 2);
        if (entry.IsWalked || entry.TablePaths!.Count > grid.FirstPaths)
            entry.Settle();
        while (NeedsMore(entry, entry.WalkedPaths)
            && (!NeedsMore(entry, entry.TablePaths) || Variance(entry.WalkedValue) > WalkedVariance * Variance(entry.Value)))
        {
            entry.Walk(Doubled(entry.WalkedPaths!), walker);
            entry.Settle();
        }
    }

    private void FollowTable(BookEntry[] entries, PathSet paths)
    {
        for (int stripe = 0; entries.Length > 0 && stripe < paths.Stripes.Length; stripe++)
        {
            workers.ThrowIfCancelled();
            foreach (BookEntry entry in entries)
                entry.FollowTable(paths, stripe);
        }
    }

    /// <summary>Completes a contract's figures, and adds them to the book's sums.</summary>
    private RowFigures Close(BookEntry entry, double[] lines, double weight, BookSums layout, Span<double> sums)
    {
        if (entry.Failure is { } failure)
            return new RowFigures { Message = failure };
        PathSet paths = entry.Paths;
        HashSet<int> known = [(int)Figure.GridBias, .. differences];
        void Fill(Figure figure, ReadOnlySpan<double> byGroup)
        {
            byGroup.CopyTo(Line(lines, figure));
            known.Add((int)figure);
        }

        Fill(Figure.Value, entry.Value);
        Fill(Figure.LowerBound, entry.Value);
        if (paths.IsMartingale)
            Fill(Figure.UpperBound, entry.Value);
        if (entry.Program is AccountProgram account)
        {
            Fill(Figure.GuaranteeCost, entry.Means[InsurerFlows.CostLine]);
            Fill(Figure.FeeIncome, entry.Means[InsurerFlows.FeeLine]);
            Fill(Figure.ChargeIncome, entry.Means[InsurerFlows.ChargeLine]);
            Span<double> net = stackalloc double[Stripe.Groups];
            BookEntry.WriteNetCost(entry.Means, net);
            Fill(Figure.NetCost, net);
            net.Fill(account.Units(0));
            Fill(Figure.FundUnits, net);
        }

        entry.SettleYears();
        layout.Add(entry, lines, weight, sums);
        var row = new RowFigures
        {
            Paths = paths.Count,
            Message = Notice(entry, paths.Count),
            Flows = entry.HoldsFund
                ? []
                : [.. entry.Program.Date.Flows.Select((name, flow) => (name, RowFigures.MeanOf(entry.Means[flow])))],
        };
        foreach (int figure in known)
            row[(Figure)figure] = RowFigures.MeanOf(Line(lines, (Figure)figure));
        return row;
    }
}
