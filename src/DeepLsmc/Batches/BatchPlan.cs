using System.Collections.Concurrent;
using System.Numerics;
using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Batches;

/// <summary>
/// Checks every row of a batch, and deals the rows into shares. The shares do not depend on where they will run.
/// </summary>
internal sealed class BatchPlan
{
    private const int RowsCheckedAtOnce = 2048;

    // A book is cut into about so many shares, within these sizes.
    private const int SharesWanted = 16;
    private const int SmallestShare = 64;
    private const int LargestShare = 1024;

    private readonly BatchJob job;
    private readonly ShareRunner runner;
    private readonly bool checksMemory;
    private readonly RowFaults faults = new();
    private readonly List<Share> shares = [];
    private readonly List<string> notices = [];
    private readonly ConcurrentDictionary<(string Scenarios, bool HoldsFunds), Book> books = [];
    private readonly Dictionary<SizeClass, (string Name, double Size)> sizes = [];

    /// <exception cref="InvalidInputException">Rows are faulty.</exception>
    public BatchPlan(BatchJob job, ShareRunner runner, Run run, bool checksMemory)
    {
        this.job = job;
        this.runner = runner;
        this.checksMemory = checksMemory;
        Profiles = new RowProfile[Rows.Count];
        RowNotices = new string?[Rows.Count];
        Action report = run.Begin("Checking rows", Rows.Count);
        for (int first = 0; first < Rows.Count && !faults.AreMany; first += RowsCheckedAtOnce)
            Check(first, Math.Min(RowsCheckedAtOnce, Rows.Count - first), run.Workers, report);
        faults.ThrowIfAny();
        foreach (Book book in books.Values.Where(book => book.Members.Count > 0).OrderBy(book => book.Members[0]))
            Deal(book, run.Workers);
        faults.ThrowIfAny();
    }

    public IReadOnlyList<Share> Shares => shares;

    /// <summary>By row.</summary>
    public RowProfile[] Profiles { get; }

    /// <summary>By row, on shared scenarios. The run of any other row gives its notices.</summary>
    public string?[] RowNotices { get; }

    public IEnumerable<string> Notices => notices.Distinct();

    private List<Row> Rows => job.Table.Rows;

    private void Check(int first, int count, Workers workers, Action report)
    {
        var bound = new BoundRow?[count];
        var joined = new Book?[count];
        if (!job.Fee)
        {
            workers.For(count, row =>
            {
                bound[row] = runner.Binder.Bind(Rows[first + row]);
                joined[row] = bound[row] is { } known ? Join(first + row, known) : null;
            });
        }

        for (int row = 0; row < count && !faults.AreMany; row++)
        {
            workers.ThrowIfCancelled();
            if (joined[row] is { } book)
                book.Members.Add(first + row);
            else
                AddAlone(first + row, bound[row]);
            report();
        }
    }

    /// <summary>The book on whose scenarios a row can be valued; null if it has a choice, or a fault.</summary>
    private Book? Join(int index, BoundRow row)
    {
        try
        {
            if (row.Program() is not { } program)
                return null;
            runner.Survival.Provide(program);

            // Annuities keep a grid of their own, which the formulas' dates cannot spoil.
            Book book = books.GetOrAdd((row.Template.Scenarios, program is AccountProgram), _ => new Book());
            book.CheckDates(program.Times, row.Deal.Market);
            RowNotices[index] = row.Notices(program);
            Profiles[index] = RowProfile.Of(row.Deal);
            book.Dates.Add(program);
            return book;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    private void AddAlone(int index, BoundRow? bound)
    {
        Row row = Rows[index];
        RowNotices[index] = null;
        (SizeClass Class, double Size)? sized = bound is null ? null : SizeClass.Of(bound);
        if (sized is var (kind, size) && sizes.TryGetValue(kind, out (string Name, double Size) first))
        {
            Profiles[index] = RowProfile.Of(bound!.Deal);
            shares.Add(new Share(first.Name, [row], null) { Indexes = [index], Scale = size / first.Size });
            return;
        }

        try
        {
            Model model = job.ModelOf(row);
            string name = job.Check(model, checksMemory);
            Profiles[index] = RowProfile.Of(model.Problem.Deal);
            shares.Add(new Share(name, [row], null) { Indexes = [index] });
            if (sized is { } own)
                sizes[own.Class] = (name, own.Size);
        }
        catch (InvalidInputException fault)
        {
            faults.Add(row, fault, job.Table);
        }
    }

    private void Deal(Book book, Workers workers)
    {
        BoundRow first = runner.Binder.Bind(Rows[book.Members[0]])!;
        if (book.Members.Count == 1 || GridOf(book, first, workers) is not { } grid)
        {
            foreach (int index in book.Members.TakeWhile(_ => !faults.AreMany))
            {
                workers.ThrowIfCancelled();
                AddAlone(index, runner.Binder.Bind(Rows[index]));
            }

            return;
        }

        int size = 1 << BitOperations.Log2((uint)Math.Clamp(book.Members.Count / SharesWanted, SmallestShare, LargestShare));
        int[][] parts = [.. book.Members.Chunk(size)];
        var dealt = new Share[parts.Length];
        string draws = first.Deal.Market.FixedPaths is null ? "" : first.Template.Scenarios;
        workers.For(parts.Length, part =>
        {
            Row[] rows = Array.ConvertAll(parts[part], index => Rows[index]);
            dealt[part] = new Share(runner.NameOf(rows, grid), rows, grid) { Indexes = parts[part], Draws = draws };
        });
        shares.AddRange(dealt);
    }

    /// <summary>Null, with a notice, if the market cannot be simulated or held on the dates of all the rows.</summary>
    private BookGrid? GridOf(Book book, BoundRow first, Workers workers)
    {
        const string Alone = "The contracts without a choice ran one by one, which is far slower than on shared scenarios: ";
        SimulationOptions simulation = first.Template.Model.Options.Simulation;
        if (!book.Dates.HoldsAll && first.Deal.Market.FixedPaths is null)
        {
            notices.Add($"{Alone}their dates are too many together. Give them dates in common, as dates_per_year does.");
            return null;
        }

        if (book.Dates.Grid(first.Deal.Market, simulation) is not { } grid)
        {
            notices.Add($"{Alone}simulation.test_paths is more than can be held. Lower it, or remove it.");
            return null;
        }

        try
        {
            notices.AddRange(BookNotices.Of(first.Deal, simulation, grid, workers));
            return grid;
        }
        catch (InvalidInputException refusal)
        {
            notices.Add($"{Alone}on all their dates together, {refusal.Message}");
            return null;
        }
    }

    /// <summary>The rows that can share one market's scenarios.</summary>
    private sealed class Book
    {
        private readonly ConcurrentDictionary<double, bool> checkedTimes = [];

        public BookDates Dates { get; } = new();

        public List<int> Members { get; } = [];

        /// <summary>A scenario file must hold every date.</summary>
        public void CheckDates(double[] times, Market market)
        {
            if (market is not ScenarioMarket || Array.TrueForAll(times, checkedTimes.ContainsKey))
                return;
            market.CreateSimulator(market.GridOn(times, null));
            Array.ForEach(times, time => checkedTimes[time] = true);
        }
    }
}
