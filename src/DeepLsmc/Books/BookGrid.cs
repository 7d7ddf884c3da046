using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using DeepLsmc.Walks;

namespace DeepLsmc.Books;

/// <summary>The dates and the paths that the contracts of a book share.</summary>
/// <param name="Dates">From 0.</param>
/// <param name="FirstPaths">Every contract takes so many, and so do its Greeks.</param>
/// <param name="MostPaths">A contract's paths double up to so many.</param>
/// <param name="Adapts">Whether the doubling ends once a contract's error is small.</param>
/// <param name="Needs">What the contracts read of the market.</param>
/// <param name="IsRounded">Whether anniversaries and maturities are too many for each to have a date of its own.</param>
internal sealed record BookGrid(double[] Dates, int FirstPaths, int MostPaths, bool Adapts, string[] Needs, bool IsRounded);

/// <summary>Gathers the dates of a book's contracts, in any order and from any thread, and lays out their grid.</summary>
internal sealed class BookDates
{
    // Annuities' dates beside the periodic ones. Beyond so many, they give way to as many that are evenly spaced in √t.
    private const int MostOwnDates = 1536;

    // A formula may turn on the return from one date to the next, so its dates are never moved.
    private const int MostExactDates = 6000;

    // Five minutes.
    private const double ShortestPeriod = 1e-5;

    // Paths × dates × assets: of all that are held, of the first paths, and of those over all the contracts.
    private const double MostHeld = 1 << 26;
    private const double MostHeldAtFirst = 1 << 23;
    private const double FirstWork = 1L << 32;

    private const int FewestPaths = 1 << 12;
    private const int FewestIfWalked = 1 << 10;
    private const int MostFirstPaths = 1 << 15;
    private const int MostPaths = 1 << 17;

    // A date that is walked costs about as much as so many of the fast case.
    private const int WalkedWork = 8;

    private readonly Lock gate = new();
    private readonly HashSet<double> own = [];
    private readonly HashSet<double> exact = [];
    private readonly Dictionary<int, double> horizons = [];
    private readonly HashSet<ProgramDate> programs = [];
    private readonly SortedSet<string> needs = new(StringComparer.Ordinal);
    private double horizon;
    private bool anyWalked;

    /// <summary>The contracts' dates, each weighted by its cost.</summary>
    public long Work { get; private set; }

    /// <summary>False if the formulas' dates are too many together.</summary>
    public bool HoldsAll => exact.Count <= MostExactDates;

    /// <summary>The program of a contract that can be valued on shared paths of its market; null for any other.</summary>
    /// <exception cref="InvalidInputException">Its terms do not fit each other.</exception>
    public static ContractProgram? ProgramOf(Deal deal, Func<StoppingProblem, Setting> setting) =>
        deal.Problem.AsStopping is { } problem
        && !problem.Contract.CanStopEarly()
        && deal.Market.PathMeasure() != Measure.RealWorld
        && (deal.Market.FixedPaths?.Test ?? 0) % Rows.Width == 0
            ? problem.Contract.ProgramIn(setting(problem), deal.Mortality)
            : null;

    public void Add(ContractProgram program)
    {
        int perYear = program.DatesPerYear;
        ProgramDate date = program.Date;
        bool walked = program is not AnnuityProgram;
        lock (gate)
        {
            horizon = Math.Max(horizon, program.Times[^1]);
            Work += (program.Times.Length - 1) * (walked || date.TableLapseShare is not null ? WalkedWork : 1);
            anyWalked |= walked;
            if (programs.Add(date))
                needs.UnionWith([.. new Walk(date, new() { Checks = true }).Needs, .. date.Account is null ? [] : Stripe.Needs]);
            (HashSet<double> others, int most) = program is AccountProgram ? (own, MostOwnDates) : (exact, MostExactDates);
            double lastPeriodic = 0;
            foreach (double time in program.Times)
            {
                if (Math.Abs(time - (Math.Round(time * perYear) / perYear)) <= TimeGrid.Tolerance)
                    lastPeriodic = time;
                else if (others.Count <= most)
                    others.Add(Math.Round(time, 8));
            }

            horizons[perYear] = Math.Max(horizons.GetValueOrDefault(perYear), lastPeriodic);
        }
    }

    /// <summary>Null if the paths that the options ask for are too many to hold.</summary>
    public BookGrid? Grid(Market market, SimulationOptions simulation)
    {
        double[] dates = Dates(market);
        double perPath = dates.Length * market.InitialPrices().Count;
        int fewest = anyWalked ? FewestIfWalked : FewestPaths;
        int first = Math.Min(
            Setup.PathsWithin(FirstWork, Work, fewest, MostFirstPaths),
            Setup.PathsWithin(MostHeldAtFirst, perPath, fewest, MostFirstPaths));
        int? given = (simulation.TestPaths ?? market.FixedPaths?.Test) is { } paths ? Rows.BlocksFor(paths) * Rows.Width : null;
        if (market.FixedPaths is null && given * perPath > Math.Max(MostHeld, first * perPath))
            return null;
        int most = given ?? Setup.PathsWithin(MostHeld, perPath, first, MostPaths);
        bool rounded = own.Count > MostOwnDates && market.FixedPaths is null;
        return new BookGrid(dates, Math.Min(first, most), most, Adapts: given is null, [.. needs], rounded);
    }

    private double[] Dates(Market market)
    {
        if (market.TimesUntil(horizon) is { } ofFile)
            return ofFile;

        // An option's worth goes as the root of its time, so on this lattice every date moves it about as little.
        IEnumerable<double> others = own.Count <= MostOwnDates
            ? own.Order()
            : Enumerable.Range(1, MostOwnDates).Select(point => horizon * Math.Pow((double)point / MostOwnDates, 2));
        IEnumerable<double> periodic =
            horizons.OrderBy(entry => entry.Key).SelectMany(entry => TimeGrid.Periodic(entry.Value, entry.Key));
        List<double> dates = [0, horizon];
        foreach (double time in periodic.Concat(exact.Order()).Concat(others))
        {
            int place = ~dates.BinarySearch(time);
            if (place > 0 && place < dates.Count && Math.Min(time - dates[place - 1], dates[place] - time) > ShortestPeriod)
                dates.Insert(place, time);
        }

        return [.. dates];
    }
}
