using System.Numerics;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers.Books;

namespace DeepLsmc.Valuation.Books;

/// <summary>The dates and the paths that the contracts of a book share.</summary>
/// <param name="Dates">From 0.</param>
/// <param name="FirstPaths">Every contract takes so many, and so do its Greeks.</param>
/// <param name="MostPaths">A contract's paths double up to so many.</param>
/// <param name="Adapts">Whether the doubling ends once a contract's error is small.</param>
/// <param name="ReadsShortRate">Whether any contract's lapses depend on it.</param>
/// <param name="IsRounded">Whether anniversaries and maturities are too many for each to have a date of its own.</param>
internal sealed record BookGrid(double[] Dates, int FirstPaths, int MostPaths, bool Adapts, bool ReadsShortRate, bool IsRounded);

/// <summary>Gathers the dates of a book's contracts, in any order and from any thread, and lays out their grid.</summary>
internal sealed class BookDates
{
    // Dates beside the periodic ones. Beyond so many, they give way to as many that are evenly spaced in √t.
    private const int MostOwnDates = 1536;

    // Five minutes.
    private const double ShortestPeriod = 1e-5;

    // Paths × dates: of all that are held, of the first paths, and of those over all the contracts.
    private const double MostHeld = 1 << 26;
    private const double MostHeldAtFirst = 1 << 23;
    private const double FirstWork = 1L << 32;

    private const int FewestPaths = 1 << 12;
    private const int FewestWithMultipliers = 1 << 10;
    private const int MostFirstPaths = 1 << 15;
    private const int MostPaths = 1 << 17;

    // A date with a lapse multiplier costs about as much as so many without.
    private const int MultiplierWork = 16;

    private readonly Lock gate = new();
    private readonly HashSet<double> own = [];
    private readonly Dictionary<int, double> horizons = [];
    private long work;
    private bool hasMultipliers;
    private bool readsShortRate;

    /// <summary>Whether a contract without a choice can be valued on shared paths of a market.</summary>
    public static bool Admits(VariableAnnuity contract, Market market) =>
        !contract.Surrender
        && market.PathMeasure() != Measure.RealWorld
        && (market.FixedPaths?.Test ?? 0) % Rows.Width == 0
        && contract.Lapse?.Multiplier?.Contains(FormulaScope.Bond, StringComparison.OrdinalIgnoreCase) != true;

    public void Add(AnnuityCalendar calendar)
    {
        int perYear = calendar.Contract.DatesPerYear;
        bool multiplied = calendar.Contract.Lapse?.Multiplier is not null;
        lock (gate)
        {
            horizons[perYear] = Math.Max(horizons.GetValueOrDefault(perYear), calendar.Times[^1]);
            work += calendar.LastDate * (multiplied ? MultiplierWork : 1);
            hasMultipliers |= multiplied;
            readsShortRate |= DynamicLapseKernel.ReadsShortRate(calendar.Contract);
            foreach (double time in calendar.Times)
            {
                if (own.Count <= MostOwnDates && Math.Abs(time - (Math.Round(time * perYear) / perYear)) > TimeGrid.Tolerance)
                    own.Add(Math.Round(time, 8));
            }
        }
    }

    /// <summary>Null if the paths that the options ask for are too many to hold.</summary>
    public BookGrid? Grid(Market market, SimulationOptions simulation)
    {
        double[] dates = Dates(market);
        int fewest = hasMultipliers ? FewestWithMultipliers : FewestPaths;
        int first = PowerOfTwo(Math.Min(FirstWork / work, MostHeldAtFirst / dates.Length), fewest, MostFirstPaths);
        int? given = (simulation.TestPaths ?? market.FixedPaths?.Test) is { } paths ? Rows.BlocksFor(paths) * Rows.Width : null;
        if (market.FixedPaths is null && (double?)given * dates.Length > Math.Max(MostHeld, (double)first * dates.Length))
            return null;
        int most = given ?? PowerOfTwo(MostHeld / dates.Length, first, MostPaths);
        bool rounded = own.Count > MostOwnDates && market.FixedPaths is null;
        return new BookGrid(dates, Math.Min(first, most), most, Adapts: given is null, readsShortRate, rounded);
    }

    private static int PowerOfTwo(double paths, int fewest, int most) =>
        1 << BitOperations.Log2((uint)Math.Clamp(paths, fewest, most));

    private double[] Dates(Market market)
    {
        double horizon = horizons.Values.Max();
        if (market.TimesUntil(horizon) is { } ofFile)
            return ofFile;

        // An option's worth goes as the root of its time, so on this lattice every date moves it about as little.
        IEnumerable<double> others = own.Count <= MostOwnDates
            ? own.Order()
            : Enumerable.Range(1, MostOwnDates).Select(point => horizon * Math.Pow((double)point / MostOwnDates, 2));
        IEnumerable<double> periodic =
            horizons.OrderBy(entry => entry.Key).SelectMany(entry => TimeGrid.Periodic(entry.Value, entry.Key));
        List<double> dates = [0, horizon];
        foreach (double time in periodic.Concat(others))
        {
            int place = ~dates.BinarySearch(time);
            if (place > 0 && place < dates.Count && Math.Min(time - dates[place - 1], dates[place] - time) > ShortestPeriod)
                dates.Insert(place, time);
        }

        return [.. dates];
    }
}
