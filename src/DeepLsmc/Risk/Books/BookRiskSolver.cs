using System.Numerics.Tensors;
using DeepLsmc.Books;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation.Books;

/// <summary>
/// The risk of a book on common scenarios. Annuities without a choice are fitted as one, and every other contract on its own. A
/// contract's part of the expected shortfall is its mean loss in the book's tail, by inner simulation.
/// </summary>
internal sealed class BookRiskSolver(BookRiskSetup setup, LsmcOptions options, Run run)
{
    private readonly RiskOptions risk = setup.Risk;
    private readonly List<RiskSolver> alone = [];
    private readonly List<string> notices = [];

    // Of one such contract.
    private readonly Dictionary<BookMember, Estimate> today = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<BookMember, Estimate> tailWorths = new(ReferenceEqualityComparer.Instance);
    private SharedRisk? shared;

    public static BookRisk Solve(IReadOnlyList<BookMember> members, RiskOptions risk, LsmcOptions options, Run run) =>
        new BookRiskSolver(new BookRiskSetup(members, risk, options, run), options, run).Solve(members);

    private static Estimate Times(double factor, Estimate figure) =>
        new(factor * figure.Value, Math.Abs(factor) * figure.StandardError);

    private BookRisk Solve(IReadOnlyList<BookMember> members)
    {
        Estimate sharedValue = FitShared();
        ScenarioLosses table = ValueScenarios();
        bool sharedFitCovers = table.FindOutside().Length == 0;
        Estimate value = TailCheck.Sum([sharedValue, .. AddAlone(table)]);
        double[] losses = table.Settle(risk.Position, value.Value);
        var tail = new LossTail(losses, risk.Level, setup.Scenarios.Groups);
        var result = new BookRisk
        {
            Value = value,
            Check = TailCheck.Of(tail, losses, risk, options.Simulation.Seed, setup.InnerBlocks * Rows.Width, FitErrors),
            Scenarios = table,
            ScenariosOutside = table.FindOutside().Length,
            OutsideAreSimulated = sharedFitCovers && alone.All(solver => solver.Unamended == 0),
            Risk = risk,
            Options = options,
            Contracts = [],
            FittedAlone = setup.Alone.Length,
        };
        notices.AddRange(RealWorldChecks.Notices(setup.Scenarios.Market, setup.Grid));
        if (setup.SharedGrid is { IsRounded: true })
            notices.Add("The contracts' own dates are too many to simulate, so each was moved to a near date of the book's.");
        result = (BookRisk)result.Completed(tail, notices.Distinct(), run);
        return result with { Contracts = Allocate(members, result.ExpectedShortfall) };
    }

    /// <summary>Returns those contracts' value today.</summary>
    private Estimate FitShared()
    {
        if (setup.SharedGrid is not { } grid)
            return default;
        var total = new double[Stripe.Groups];
        using (run.Time("pricing"))
        {
            run.Begin("Valuing the book today", 1);
            // The book's error counts here, and not each contract's, so all take the same paths.
            int paths = Math.Clamp(Setup.PathsWithin(setup.Paths, 2, Rows.Width, 1 << 16), grid.FirstPaths, grid.MostPaths);
            grid = grid.Adapts ? grid with { FirstPaths = paths, MostPaths = paths, Adapts = false } : grid;
            var engine = new BookEngine(setup.Shared[0].Problem.Deal!, options.Simulation, grid, greeks: false, run.Workers);
            foreach (BookMember[] members in setup.Shared.Chunk(1024))
            {
                BookValues values = engine.Value(
                    [.. members.Select(member => new Holding(member.ProgramIn(setup.Setting, setup.Survival), member.Weight))]);
                foreach ((BookMember member, RowFigures row) in members.Zip(values.Rows))
                    today[member] = row[Figure.Value] ?? throw member.Blame(new InvalidInputException(row.Message));
                TensorPrimitives.Add(total, values.Sums[BookSums.Figures].AsSpan(0, Stripe.Groups), total);
            }
        }

        shared = new SharedRisk(setup, run);
        shared.Fit(setup.Paths / Rows.Width, options.Simulation.Seed);
        return RowFigures.MeanOf(total);
    }

    private ScenarioLosses ValueScenarios()
    {
        using Run.Clock clock = run.Time("scenarios");
        OuterScenarios scenarios = setup.Scenarios;
        BookState Create() =>
            shared?.CreateState(scenarios.Market) ?? new(scenarios.Market, setup.Grid, setup.HorizonDate, 1, [], []);
        static MarketRow[] FactorsOf(MarketSimulator market) =>
            [.. market.Factors.Prepend(new MarketRow("variance", market.Variance)).Where(factor => factor.Row.Count > 0)];
        MarketSimulator first = Create().Market;
        var table = new ScenarioLosses(scenarios.Count, first, FactorsOf(first).Select(factor => factor.Name), splitsPaid: false);
        run.Workers.For(scenarios.Blocks, Create, (block, state) =>
        {
            state.Follow(scenarios.Draw(block));
            table.WriteMarket(block, state.Market);
            foreach ((int entry, MarketRow factor) in FactorsOf(state.Market).Index())
                table.Write(table.Columns[table.FirstState + entry], block, factor.Row[0]);
            shared?.Appraise(state, table.Block(ScenarioLosses.Value, block), table.Block(ScenarioLosses.Outside, block));
            Span<double> gains = table.Block(ScenarioLosses.FundGain, block);
            state.FundGain.AsSpan(0, gains.Length).CopyTo(gains);
        });
        return table;
    }

    /// <summary>Fits each other contract, adds it to the scenarios, and returns the weighted values today.</summary>
    private List<Estimate> AddAlone(ScenarioLosses table)
    {
        if (setup.Alone.Length == 0)
            return [];
        RealWorld world = risk.RealWorld?.File is null
            ? new RealWorld { Recorded = setup.Scenarios.Record(setup.Grid, run.Workers) }
            : risk.RealWorld;
        using Run.Clock clock = run.Time("own_fits");
        Action report = run.Begin("Fitting contracts alone", setup.Alone.Length);
        double[] worths = table.Column(ScenarioLosses.Value);
        double[] gains = table.Column(ScenarioLosses.FundGain);
        double[] outside = table.Column(ScenarioLosses.Outside);
        foreach ((int index, BookMember member) in setup.Alone.Index())
        {
            RiskOptions own = risk with
            {
                Horizon = Math.Min(risk.Horizon, setup.AloneDates[index][^1]),
                RealWorld = world,
                Scenarios = null,
                InnerPaths = setup.InnerBlocks * Rows.Width,
            };
            ScenarioLosses part = member.Guard(() => FitAlone(member, own, index));
            TensorPrimitives.MultiplyAdd(part.Column(ScenarioLosses.Value), member.Weight, worths, worths);
            TensorPrimitives.MultiplyAdd(part.Column(ScenarioLosses.Paid), member.Weight, worths, worths);
            TensorPrimitives.MultiplyAdd(part.Column(ScenarioLosses.FundGain), member.Weight, gains, gains);
            TensorPrimitives.Max<double>(part.Column(ScenarioLosses.Outside), outside, outside);
            report();
        }

        return [.. setup.Alone.Select(member => Times(member.Weight, today[member]))];
    }

    /// <summary>Each has a seed of its own, so that their errors are independent, and shrink in the sum.</summary>
    private ScenarioLosses FitAlone(BookMember member, RiskOptions own, int index)
    {
        SimulationOptions simulation = member.Options.Simulation;
        LsmcOptions settings =
            member.Options with { Simulation = simulation with { Seed = simulation.Seed + ((index + 1L) << 32) } };
        var quiet = new Run(run.Workers, progress: null) { MaxHours = run.MaxHours, StopsOnDivergence = true };
        var single = new RiskSetup(member.Problem, own, settings, saved: null, quiet);
        FittedValue value = single.Fit(quiet);
        today[member] = single.ValueToday(value.Policy, quiet);
        notices.AddRange(single.Notices(today[member]));
        alone.Add(new RiskSolver(single, single.Walks(value), risk.CheckedScenarios, quiet));
        return alone[^1].ValueScenarios();
    }

    private Estimate[] FitErrors(Stratum[] strata)
    {
        Estimate[] errors = shared?.FitErrors(strata, setup.InnerBlocks) ?? new Estimate[strata.Length];
        foreach ((BookMember member, Estimate worth) in setup.Shared.Zip(shared?.TailWorths ?? []))
            tailWorths[member] = worth;
        using Run.Clock clock = run.Time("tail_check");
        Action? report = alone.Count > 0 ? run.Begin("Checking contracts alone", alone.Count) : null;
        foreach ((BookMember member, RiskSolver solver) in setup.Alone.Zip(alone))
        {
            Estimate[] own = member.Guard(() => solver.FitErrors(strata));
            errors = [.. errors.Zip(own, (sum, error) => TailCheck.Sum(sum, Times(member.Weight, error)))];
            tailWorths[member] = solver.TailWorth;
            report?.Invoke();
        }

        return errors;
    }

    /// <summary>
    /// The checked scenarios only sample the tail. What their mean lacks of the shortfall is shared out by size.
    /// </summary>
    private ContractRisk[] Allocate(IReadOnlyList<BookMember> members, Estimate shortfall)
    {
        double sign = ScenarioLosses.SignOf(risk.Position);
        Estimate[] parts = [.. members.Select(member =>
            Times(sign * member.Weight, TailCheck.Sum(tailWorths[member], Times(-1, today[member]))))];
        double gross = parts.Sum(part => Math.Abs(part.Value));
        double lacking = shortfall.Value - parts.Sum(part => part.Value);
        var rest = new Estimate(lacking, double.Hypot(lacking, shortfall.StandardError));
        return [.. members.Zip(parts, (member, part) => new ContractRisk(
            member.Id,
            member.Weight,
            Times(member.Weight, today[member]),
            TailCheck.Sum(part, Times(gross > 0 ? Math.Abs(part.Value) / gross : 0, rest))))];
    }
}
