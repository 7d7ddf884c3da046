using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>The rows' common dates, scenarios and budgets. Creating one checks every row against the risk options.</summary>
internal sealed class RiskSetup
{
    private const string HorizonKey = "risk.horizon";

    // Dates × paths, over all the rows that share a fit, of each of the three passes.
    private const double PassWork = 1L << 37;

    // A step of the market counts as so many dates of a contract. That is more than it costs, so that small books end soon.
    private const double MarketWork = 2048;

    // A row's own fit sees its memories, and so is closer. Beside variable annuities, a book gives one to so many rows.
    private const int MostOwnFits = 32;

    // In a book, an option that can be exercised at any time gets so many dates up to the horizon.
    private const int OpenDates = 32;

    // A book's scenarios × dates up to the horizon. Where a row has a fit of its own, they are held in memory.
    private const int ScenarioWork = 1 << 25;
    private const int HeldScenarioWork = 1 << 22;

    /// <param name="rows">Contracts in one market.</param>
    /// <param name="risk">The horizon and the scenarios.</param>
    /// <param name="simulation">The budgets follow its test paths.</param>
    /// <param name="saved">Fixes the policy and the dates of a contract on its own; null if they are to be found.</param>
    /// <param name="run">For its limits and its cancellation.</param>
    public RiskSetup(IReadOnlyList<RiskRow> rows, RiskOptions risk, SimulationOptions simulation, FittedValue? saved, Run run)
    {
        Saved = saved;
        IsBook = rows[0].Place is not null;
        Market market = rows.Aggregate((Market?)null, (first, row) => row.Guard(() => SameMarket(first, row)))!;
        (Shared, BookDates sharedDates) = Sharing(rows, risk.Horizon, run);
        SharedGrid = Shared.Length == 0 ? null : sharedDates.Grid(market, simulation) ?? throw new InvalidInputException(
            "simulation.test_paths", Invariant($"of {simulation.TestPaths:N0} are too many to hold for a book. Lower it."));
        IEnumerable<RiskRow> alone = rows.Except<RiskRow>(Shared, ReferenceEqualityComparer.Instance);
        Alone = [.. alone.Select((row, index) => (row, row.Guard(() => SetupOf(row, index, run))))];

        double[] dates = [.. SharedGrid?.Dates ?? [], .. Alone.SelectMany(own => CommonDates(own.Setup, risk.Horizon))];
        dates = TimeGrid.Merge([0, dates.Max()], dates);
        Risk = risk with { Horizon = HorizonOn(dates, risk.Horizon) };
        Grid = market.GridOn(TimeGrid.Merge(dates, [Risk.Horizon]), simulation.StepsPerDate);
        HorizonDate = Grid.Dates.Count(time => time < Risk.Horizon - TimeGrid.Tolerance);
        Outer = RealWorldChecks.Join(market, risk.RealWorld, Risk.Horizon, Grid);
        RealWorldChecks.RequireTimes(Outer, SharedGrid?.Dates ?? []);
        Alone = [.. Alone.Select(own => (own.Row, own.Row.Guard(() => ReachingHorizon(own.Setup))))];

        // A contract's scenarios cost about what its value today does.
        int affordable = Setup.PathsWithin(PassWork, sharedDates.Work + (MarketWork * Grid.Steps), 1 << 13, 1 << 18);
        Paths = simulation.TestPaths ?? (IsBook ? affordable : (int)(OwnFit.TestShare * Alone[0].Setup.TestPaths));
        double work = !IsBook ? Paths * (Grid.Dates.Count - 1.0) : Alone.Length > 0 ? HeldScenarioWork : ScenarioWork;
        Scenarios = new OuterScenarios(Outer, simulation.Seed, risk.Level, risk.Scenarios, work / HorizonDate, Grid);
        InnerBlocks = Rows.BlocksFor(risk.InnerPaths ?? Setup.PathsWithin(Paths, risk.CheckedScenarios, Rows.Width, 1 << 14));
    }

    /// <summary>False for a contract on its own, which has an exposure and a value to save.</summary>
    public bool IsBook { get; }

    public FittedValue? Saved { get; }

    /// <summary>With the horizon on its date.</summary>
    public RiskOptions Risk { get; }

    /// <summary>The rows that are fitted as one total.</summary>
    public RiskRow[] Shared { get; }

    /// <summary>Null if there are none.</summary>
    public BookGrid? SharedGrid { get; }

    /// <summary>The rows that get a policy and a fit each.</summary>
    public (RiskRow Row, Setup Setup)[] Alone { get; }

    /// <summary>The dates of the rows that share a fit, and at least all others' up to the horizon.</summary>
    public TimeGrid Grid { get; }

    public int HorizonDate { get; }

    public OuterMarket Outer { get; }

    public OuterScenarios Scenarios { get; }

    /// <summary>Of the shared fit, or of a contract's value today.</summary>
    public int Paths { get; }

    public int InnerBlocks { get; }

    /// <summary>
    /// The rows to fit as one, with their dates. The market at the horizon says little of what a row paid before.
    /// </summary>
    private static (RiskRow[] Rows, BookDates Dates) Sharing(IReadOnlyList<RiskRow> rows, double horizon, Run run)
    {
        (RiskRow[], BookDates Dates) Laid(RiskRow[] some)
        {
            var dates = new BookDates();
            run.Workers.For(some.Length, row => dates.Add(some[row].Program!()));
            return (some, dates);
        }

        bool EndsSooner(RiskRow row) => (row.Problem.Deal!.Contract as FormulaContract)?.Maturity < horizon;
        RiskRow[] able = [.. rows.Where(row => row.Program is not null && !EndsSooner(row))];
        RiskRow[] annuities = Array.FindAll(able, row => row.Problem.Deal!.Contract is VariableAnnuity);
        return able.Length - annuities.Length > MostOwnFits && Laid(able) is { Dates.HoldsAll: true } all ? all : Laid(annuities);
    }

    /// <exception cref="InvalidInputException">The problem has no price, or no law from which to draw inner paths.</exception>
    private static Market PricingModel(Problem problem) => problem.Deal?.Market switch
    {
        null => throw new InvalidInputException(
            "Only a contract in a market has a value at risk. A household or an economy has a utility, and no price to lose."),
        { FixedPaths: not null } => throw new InvalidInputException(
            "market.type",
            "cannot be scenarios here: inner paths need the law of the prices after the horizon, and a file holds one sample. "
            + "Give a pricing model, and name the file in risk.real_world."),
        { } market when market.PathMeasure() != Measure.RiskNeutral => throw new InvalidInputException(
            "market.drift", "makes the pricing model real-world. Move it to risk.real_world."),
        { } market => market,
    };

    /// <summary>The row's, which must be that of the rows before it.</summary>
    private static Market SameMarket(Market? first, RiskRow row)
    {
        static IEnumerable<KeyValuePair<string, string>> Keys(Market market) => Provenance.Describe(("market", market));
        Market own = PricingModel(row.Problem);
        return first is null || own.Equals(first) || Keys(own).SequenceEqual(Keys(first))
            ? first ?? own
            : throw new InvalidInputException("its market is not the first row's, but a book has common scenarios.");
    }

    /// <summary>A horizon that is a date but for rounding, as 0.083 is a month, becomes that date.</summary>
    private static double HorizonOn(double[] dates, double horizon)
    {
        double nearest = dates.Skip(1).MinBy(time => Math.Abs(time - horizon));
        if (Math.Abs(nearest - horizon) <= Math.Min(ScenarioFormat.TimeRounding, horizon / 100))
            return nearest;
        return horizon < dates[^1] ? horizon : throw new InvalidInputException(
            HorizonKey, Invariant($"is {horizon:G6} years, past the last date, {dates[^1]:G6}. Nothing is left to value then."));
    }

    /// <summary>In a book each has a seed of its own, so that their errors are independent, and shrink in the sum.</summary>
    private Setup SetupOf(RiskRow row, int index, Run run)
    {
        long seed = row.Options.Simulation.Seed + (IsBook ? (index + 1L) << 32 : 0);
        var setup = Setup.Of(row.Problem, row.Options with { Simulation = row.Options.Simulation with { Seed = seed } });
        if (Saved is null)
            setup.CheckTraining(run);
        else if (string.Join("; ", Saved.Policy.Provenance.Differences(row.Problem)) is { Length: > 0 } differences)
            throw new InvalidInputException($"The fitted value is that of another model: {differences}. Fit it again.");
        return Saved is null ? setup : setup.For(Saved.Policy);
    }

    /// <summary>Those of a row that the scenarios need.</summary>
    private IEnumerable<double> CommonDates(Setup own, double horizon)
    {
        if (!IsBook)
            return Saved?.Policy.Dates ?? own.Dates;
        IEnumerable<double> times = (own.Problem as StoppingProblem)?.Contract switch
        {
            { DatesAreOpen: true, StopsAnyTime: true } =>
                Enumerable.Range(1, OpenDates).Select(date => horizon * date / OpenDates),
            { DatesAreOpen: true } => [],
            _ => own.Dates,
        };
        double end = Math.Min(horizon + ScenarioFormat.TimeRounding, own.Dates[^1]);
        return times.Where(time => time <= end).Append(own.Dates[^1]);
    }

    /// <summary>Only the stopping solver can pause between dates, so a control problem without a decision is restated.</summary>
    private Setup ReachingHorizon(Setup own)
    {
        IReadOnlyList<double> dates = Saved?.Policy.Dates ?? own.Dates;
        StoppingContract? contract = (own.Problem as StoppingProblem)?.Contract;
        if (contract is not { DatesAreOpen: true } || (contract.StopsAnyTime && Saved is not null))
            RealWorldChecks.RequireTimes(Outer, dates);
        if (Risk.Horizon > dates[^1] || TimeGrid.Lists([.. dates], Risk.Horizon))
            return own;
        if (Saved is null && own.Problem.AsStopping is { } restated)
            return own is StoppingSetup ? own : Setup.Of(restated, own.Options);
        string owner = Saved is null ? "a contract whose holder chooses withdrawals or volumes" : "the fitted value";
        IEnumerable<double> nearest = dates.Skip(1).OrderBy(time => Math.Abs(time - Risk.Horizon)).Take(2).Order();
        throw new InvalidInputException(
            HorizonKey,
            Invariant($"is {Risk.Horizon:G6} years, but {owner} is known only on its dates. ")
            + $"Use {string.Join(" or ", nearest.Select(time => Invariant($"{time:G6}")))}.");
    }
}
