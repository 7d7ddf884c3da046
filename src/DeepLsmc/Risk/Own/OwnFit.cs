using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>A row with a policy and a fitted value of its own, which follow each scenario. Creating one trains them.</summary>
internal sealed class OwnFit
{
    /// <summary>Today's value is a small part of the error, so by default it takes this share of a price's test paths.</summary>
    public const double TestShare = 0.25;

    // So many scenarios outside the fitted range get inner paths, for each one that the tail check takes.
    private const int OutsidePerChecked = 64;

    private readonly RiskSetup book;
    private readonly RiskRow row;
    private readonly Setup setup;
    private readonly Run run;

    // By scenario outside the fitted range, what its inner paths added to the fitted value.
    private readonly Dictionary<int, double> amendments = [];

    /// <param name="book">Gives the budgets.</param>
    /// <param name="own">One of its rows.</param>
    /// <param name="scenarios">The book's, up to a horizon that is no later than the row's maturity.</param>
    /// <param name="run">The threads.</param>
    public OwnFit(RiskSetup book, (RiskRow Row, Setup Setup) own, OuterScenarios scenarios, Run run)
    {
        this.book = book;
        this.run = run;
        row = own.Row;
        Scenarios = scenarios;
        setup = own.Setup.With(new Resolution
        {
            Dates = own.Setup is StoppingSetup open ? book.Saved?.Policy.Dates ?? DatesOf(open) : null,
            PathShare = row.Options.Simulation.TestPaths is null ? TestShare : 1,
        });
        HorizonDate = Dates.Count(time => time < Outer.Horizon - TimeGrid.Tolerance);
        Fitted = book.Saved ?? Fit();

        // Of going on, on the dates alone, as the value at the horizon is.
        Policy policy = Fitted.Policy;
        row.Today = (setup is StoppingSetup stops ? stops.Test(policy, run).Lower : setup.Value(policy, run).GoingOn).Estimate;
    }

    public OuterScenarios Scenarios { get; }

    public IReadOnlyList<double> Dates => setup.Dates;

    public int HorizonDate { get; }

    public FittedValue Fitted { get; }

    /// <summary>Today, with the row's weight.</summary>
    public Estimate Value => TailCheck.Times(row.Weight, row.Today);

    public int TestPaths => setup.TestPaths;

    /// <summary>Whether the scenarios outside the fitted range were few enough for inner paths.</summary>
    public bool OutsideAreSimulated { get; private set; }

    private OuterMarket Outer => Scenarios.Market;

    public ScenarioWalk CreateWalk()
    {
        if (setup is StoppingSetup { Plan: var plan })
            return new StoppingWalk(plan with { Problem = plan.Problem with { Market = Outer } }, Fitted);
        var policy = (ControlPolicy)Fitted.Policy;
        SolverOptions solver = setup.Options.Solver;
        var settings = new ControlSettings(solver.Truncation, solver.Randomisation, setup.Options.Simulation.StepsPerDate);
        ControlPlan control = policy.PlanFor((ControlProblem)setup.Problem, settings);
        return new ControlWalk(control, policy, Outer, holdsFund: setup.Problem.Deal!.Contract is IFeeContract);
    }

    public IEnumerable<string> Notices()
    {
        foreach (string notice in RealWorldChecks.Notices(Outer, book.Grid))
            yield return notice;
        if (setup.Problem is StoppingProblem { Contract.StopsAnyTime: true })
            yield return Invariant(
                $"The option can be exercised at any time, but all values here are those of {Dates.Count - 1} dates.");
        if (setup.Problem is StoppingProblem { PayoffAtStart: > 0 and { } payoff } && payoff > row.Today.Value)
            yield return Invariant($"Exercise today pays {payoff:G6}, which is more. The figures are for a holder who waits.");
    }

    /// <summary>For one such contract.</summary>
    public ScenarioLosses ValueScenarios()
    {
        ScenarioLosses table = run.Time("scenarios", ApplyFit);
        int[] outside = table.FindOutside();
        OutsideAreSimulated = outside.Length <= OutsidePerChecked * book.Risk.CheckedScenarios;
        if (!OutsideAreSimulated && book.Saved is not null)
        {
            throw new InvalidInputException(
                Invariant($"{outside.Length:N0} of the {table.Count:N0} scenarios lie outside the range of the saved value, ")
                + "which is too many to value one by one. Fit it again on these scenarios, without --value.");
        }

        if (OutsideAreSimulated && outside.Length > 0)
            Amend(table, outside);
        return table;
    }

    /// <summary>Each scenario's value by inner paths, less that in the table, with the row's weight.</summary>
    public Estimate[] FitErrors(int[] scenarios)
    {
        row.Worths = new double[scenarios.Length];
        Estimate[] errors = row.Guard(() => Branch("Checking the tail", scenarios, 0, book.InnerBlocks, (check, walk, error) =>
        {
            int path = scenarios[check] % Rows.Width;
            row.Worths[check] = walk.Paid[path] + walk.Value[path] - walk.FundGain[path] + error.Value;
        }));
        return [.. errors.Zip(scenarios, (error, scenario) =>
            TailCheck.Times(row.Weight, error with { Value = error.Value - amendments.GetValueOrDefault(scenario) }))];
    }

    /// <summary>The contract's dates and the horizon. Where the dates are open, those up to the horizon are a file's.</summary>
    private double[] DatesOf(StoppingSetup stopping)
    {
        if (stopping.Plan.Problem.Contract is not { StopsAnyTime: true, DatesAreOpen: true })
            return TimeGrid.Merge(stopping.Dates, [Outer.Horizon]);
        double[] chosen = TimeGrid.Merge(ExerciseDates.Choose(stopping, run), [Outer.Horizon]);
        double last = Outer.Horizon - TimeGrid.Tolerance;
        return Outer.File is { Times: var times }
            ? [.. times.Where(time => time == 0 || time < last - ScenarioFormat.TimeRounding),
                .. chosen.Where(time => time > last)]
            : chosen;
    }

    private FittedValue Fit()
    {
        if (setup is not StoppingSetup stopping)
            return new FittedValue(setup.Train(run), []);
        double reach = Scenarios.Reach(stopping.Plan.Grid);
        var spread = (StoppingSetup)setup.With(setup.Resolution with { Reach = reach });
        var policy = (StoppingPolicy)spread.Train(run);
        int blocks = Rows.BlocksFor(Setup.PathsWithin(TestPaths, 2, 1 << 13, 1 << 17));
        var firstDraw = new Draw(setup.Options.Simulation.Seed, Purpose.Probe, 0);
        return ValueRegression.Fit(spread.Plan, Outer, policy, reach, firstDraw, blocks, run);
    }

    private ScenarioLosses ApplyFit()
    {
        Action report = run.Begin("Scenarios", Scenarios.Blocks);
        ScenarioWalk first = CreateWalk();
        var table = new ScenarioLosses(Scenarios.Count, first.Market, first.StateNames);
        run.Workers.For(Scenarios.Blocks, CreateWalk, (block, walk) =>
        {
            walk.Follow(Scenarios.Draw(block), HorizonDate);
            table.WriteMarket(block, walk.Market);
            using var state = new Scratch(1);
            for (int entry = 0; entry < walk.StateNames.Count; entry++)
            {
                walk.WriteState(entry, state[0]);
                table.Write<float>(table.Columns[table.FirstState + entry], block, state[0]);
            }

            table.Write<double>(ScenarioLosses.Value, block, walk.Value);
            table.Write<double>(ScenarioLosses.Paid, block, walk.Paid);
            table.Write<double>(ScenarioLosses.FundGain, block, walk.FundGain);
            table.Write<byte>(ScenarioLosses.Outside, block, Array.ConvertAll(walk.Outside, Convert.ToByte));
            report();
        });
        return table;
    }

    /// <summary>Outside its range the fit may rank a scenario wrongly, and the tail check would then never see it.</summary>
    private void Amend(ScenarioLosses table, int[] outside)
    {
        // The tail check takes the blocks before these, and so stays independent.
        int taken = book.InnerBlocks * book.Risk.CheckedScenarios;
        int blocks = Math.Clamp(taken / outside.Length, 1, book.InnerBlocks);
        Estimate[] errors = Branch("Valuing scenarios outside the fit", outside, taken, blocks);
        foreach ((int scenario, Estimate error) in outside.Zip(errors))
            table.Column(ScenarioLosses.Value)[scenario] += amendments[scenario] = error.Value;
    }

    /// <summary>The fit's error on each scenario, by so many blocks of inner paths.</summary>
    private Estimate[] Branch(
        string stage, int[] scenarios, int firstBlock, int blocks, Action<int, ScenarioWalk, Estimate>? observe = null)
    {
        using Run.Clock clock = run.Time("tail_check");
        Action report = run.Begin(stage, scenarios.Length);
        var errors = new Estimate[scenarios.Length];
        run.Workers.For(scenarios.Length, CreateWalk, (index, walk) =>
        {
            errors[index] = walk.FitError(Scenarios.Branch(scenarios[index], firstBlock + (index * blocks)), HorizonDate, blocks);
            observe?.Invoke(index, walk, errors[index]);
            report();
        });
        return errors;
    }
}
