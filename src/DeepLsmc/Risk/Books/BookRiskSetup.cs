using DeepLsmc.Books;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation.Books;

/// <summary>A book's common dates, scenarios and budgets. Creating one checks every row against the risk options.</summary>
internal sealed class BookRiskSetup
{
    // Dates × paths, over all the contracts that share paths, of each of the three passes.
    private const double PassWork = 1L << 37;

    // A step of the market counts as so many dates of a contract. That is more than it costs, so that small books end soon.
    private const double MarketWork = 2048;

    // An option that can be exercised at any time gets so many dates up to the horizon.
    private const int OpenDates = 32;

    // Scenarios × dates up to the horizon. Where a contract has a fit of its own, they are held in memory.
    private const int ScenarioWork = 1 << 25;
    private const int HeldScenarioWork = 1 << 22;

    private readonly RiskOptions risk;

    public BookRiskSetup(IReadOnlyList<BookMember> members, RiskOptions risk, LsmcOptions options, Run run)
    {
        Market = members[0].Guard(() => RiskSetup.PricingModel(members[0].Problem));
        RequireOneMarket(members);
        Shared = [.. members.Where(member => member.SharesPaths)];
        Alone = [.. members.Where(member => !member.SharesPaths)];
        double work = LayShared(options.Simulation, run);
        AloneDates = [.. Alone.Select(member => member.Guard(() => CheckedDates(member, run)))];

        double[] lastDates = [.. AloneDates.Select(dates => dates[^1]), .. SharedGrid?.Dates[^1..] ?? []];
        IEnumerable<double> early = Alone.Zip(AloneDates, (member, dates) => DatesThatMatter(member, dates, risk.Horizon))
            .SelectMany(dates => dates);
        double[] all = TimeGrid.Merge([0, lastDates.Max()], [.. SharedGrid?.Dates ?? [], .. early]);
        double horizon = RiskSetup.HorizonOn(all, risk.Horizon);
        this.risk = risk with { Horizon = horizon };
        Grid = Market.GridOn(TimeGrid.Merge(all, [horizon]), options.Simulation.StepsPerDate);
        HorizonDate = Grid.Dates.Count(time => time < horizon - TimeGrid.Tolerance);
        OuterMarket outer = RealWorldChecks.Join(Market, risk.RealWorld, horizon, Grid);
        RealWorldChecks.RequireTimes(outer, SharedGrid?.Dates ?? []);
        foreach ((BookMember member, IReadOnlyList<double> dates) in Alone.Zip(AloneDates))
            member.Guard(() => CheckAlone(member, dates, outer));
        int scenarios = (Alone.Length > 0 ? HeldScenarioWork : ScenarioWork) / HorizonDate;
        Scenarios = new OuterScenarios(outer, options.Simulation.Seed, risk.Level, risk.Scenarios, scenarios, Grid);

        int affordable = Setup.PathsWithin(PassWork, work + (MarketWork * Grid.Steps), 1 << 13, 1 << 18);
        Paths = Rows.Width * Rows.BlocksFor(options.Simulation.TestPaths ?? affordable);
        InnerBlocks = Rows.BlocksFor(risk.InnerPaths ?? Math.Max(1, Paths / risk.CheckedScenarios));
    }

    public Market Market { get; }

    /// <summary>With the horizon on its date.</summary>
    public RiskOptions Risk => risk;

    public BookMember[] Shared { get; }

    /// <summary>Those that need a policy, or are no annuities.</summary>
    public BookMember[] Alone { get; }

    public IReadOnlyList<double>[] AloneDates { get; }

    /// <summary>Null if no contract shares paths.</summary>
    public BookGrid? SharedGrid { get; private set; }

    /// <summary>Of the contracts that share paths.</summary>
    public Setting Setting { get; private set; } = null!;

    public SurvivalCurves Survival { get; } = new();

    /// <summary>The dates of those that share paths, and all others' up to the horizon.</summary>
    public TimeGrid Grid { get; }

    public int HorizonDate { get; }

    public OuterScenarios Scenarios { get; }

    /// <summary>Of the shared fit.</summary>
    public int Paths { get; }

    public int InnerBlocks { get; }

    private static IReadOnlyList<double> CheckedDates(BookMember member, Run run)
    {
        var setup = Setup.Of(member.Problem, member.Options);
        setup.CheckTraining(run);
        return setup.Dates;
    }

    private static IEnumerable<double> DatesThatMatter(BookMember member, IReadOnlyList<double> dates, double horizon)
    {
        double end = Math.Min(horizon, dates[^1]);
        IEnumerable<double> times = (member.Problem as StoppingProblem)?.Contract switch
        {
            { DatesAreOpen: true, StopsAnyTime: true } =>
                Enumerable.Range(1, OpenDates).Select(date => horizon * date / OpenDates),
            { DatesAreOpen: true } => [],
            _ => dates,
        };
        return times.Append(dates[^1]).Where(time => time <= end + Math.Min(horizon / 100, ScenarioSimulator.TimeRounding));
    }

    private static void RequireOneMarket(IReadOnlyList<BookMember> members)
    {
        Market first = members[0].Problem.Deal!.Market;
        SortedDictionary<string, string> keys = Provenance.Describe(("market", first));
        foreach (BookMember member in members)
        {
            Market market = member.Guard(() => RiskSetup.PricingModel(member.Problem));
            if (!market.Equals(first) && !Provenance.Describe(("market", market)).SequenceEqual(keys))
                throw member.Blame(
                    new InvalidInputException("its market is not the first row's, but a book has common scenarios."));
        }
    }

    private int CheckAlone(BookMember member, IReadOnlyList<double> dates, OuterMarket outer)
    {
        if (member.Problem is ControlProblem && risk.Horizon < dates[^1] && !TimeGrid.Lists([.. dates], risk.Horizon))
            throw RiskSetup.OffTheDates(risk.Horizon, dates, RiskSetup.Account);
        if (member.Problem is not StoppingProblem { Contract.DatesAreOpen: true })
            RealWorldChecks.RequireTimes(outer, dates);
        return 0;
    }

    /// <summary>Returns the dates of all those contracts together, as a measure of a path's work.</summary>
    private double LayShared(SimulationOptions simulation, Run run)
    {
        if (Shared.Length == 0)
            return 0;
        var first = (StoppingProblem)Shared[0].Problem;
        Shared[0].Guard(() => first.Plan(simulation.StepsPerDate));
        Setting = Setting.Of(first);
        var dates = new BookDates();
        foreach (BookMember member in Shared)
        {
            run.Workers.ThrowIfCancelled();
            AnnuityProgram program = member.ProgramIn(Setting, Survival);
            member.Guard(() => program.Date);
            dates.Add(program);
        }

        SharedGrid = dates.Grid(Market, simulation) ?? throw new InvalidInputException(
            "simulation.test_paths", Invariant($"of {simulation.TestPaths:N0} are too many to hold for a book. Lower it."));
        return dates.Work;
    }
}
