using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Fits a contract's value, applies it to the scenarios, and checks it in their tail.</summary>
internal sealed class RiskSolver(RiskSetup setup, Func<ScenarioWalk> createWalk, int checkedScenarios, Run run)
{
    // So many scenarios outside the fitted range get inner paths, for each one that the tail check takes.
    private const int OutsidePerChecked = 64;

    // By scenario outside the fitted range, what its inner paths added to the fitted value.
    private readonly Dictionary<int, double> amendments = [];

    /// <summary>
    /// What was paid plus the value, less the fund's gain: the weighted mean over those last given to <see cref="FitErrors"/>.
    /// </summary>
    public Estimate TailWorth { get; private set; }

    /// <summary>The scenarios outside the fitted range, if they were too many for inner paths. Otherwise 0.</summary>
    public int Unamended { get; private set; }

    public static RiskResult Solve(Problem problem, RiskOptions risk, LsmcOptions options, FittedValue? saved, Run run)
    {
        var setup = new RiskSetup(problem, risk, options, saved, run);
        FittedValue value = saved ?? setup.Fit(run);
        Func<ScenarioWalk> createWalk = setup.Walks(value);
        var solver = new RiskSolver(setup, createWalk, risk.CheckedScenarios, run);
        ScenarioLosses scenarios = solver.ValueScenarios();
        if (solver.Unamended > 0 && saved is not null)
        {
            throw new InvalidInputException(Invariant(
                $"{solver.Unamended:N0} of the {scenarios.Count:N0} scenarios lie outside the range of the saved value, ")
                + "which is too many to value one by one. Fit it again on these scenarios, without --value.");
        }

        Estimate today = setup.ValueToday(value.Policy, run);
        double[] losses = scenarios.Settle(risk.Position, today.Value);
        var tail = new LossTail(losses, risk.Level, setup.Scenarios.Groups);
        var result = new RiskResult
        {
            Value = today,
            Check = TailCheck.Of(tail, losses, risk, options.Simulation.Seed, setup.InnerBlocks * Rows.Width, solver.FitErrors),
            Exposure = ExposureProfile.Of(setup, createWalk, today, run),
            Scenarios = scenarios,
            ScenariosOutside = solver.amendments.Count + solver.Unamended,
            OutsideAreSimulated = solver.Unamended == 0,
            FittedValue = value,
            Problem = problem,
            Risk = risk with { Horizon = setup.Outer.Horizon },
            Options = options,
            TestPaths = setup.TestPaths,
        };
        return (RiskResult)result.Completed(tail, [.. Slips.In(problem), .. setup.Notices(today)], run);
    }

    public ScenarioLosses ValueScenarios()
    {
        ScenarioLosses table = ApplyFit();
        int[] outside = table.FindOutside();
        if (outside.Length > OutsidePerChecked * checkedScenarios)
            Unamended = outside.Length;
        else if (outside.Length > 0)
            Amend(table, outside);
        return table;
    }

    private ScenarioLosses ApplyFit()
    {
        using Run.Clock clock = run.Time("scenarios");
        Action report = run.Begin("Scenarios", setup.Scenarios.Blocks);
        ScenarioWalk first = createWalk();
        var table = new ScenarioLosses(setup.Scenarios.Count, first.Market, first.StateNames);
        int horizon = setup.HorizonDate;
        run.Workers.For(setup.Scenarios.Blocks, createWalk, (block, walk) =>
        {
            walk.Follow(setup.Scenarios.Draw(block), horizon);
            Record(walk, table, block);
            report();
        });
        return table;
    }

    private static void Record(ScenarioWalk walk, ScenarioLosses table, int block)
    {
        table.WriteMarket(block, walk.Market);
        using var state = new Scratch(1);
        for (int entry = 0; entry < walk.StateNames.Count; entry++)
        {
            walk.WriteState(entry, state[0]);
            table.Write(table.Columns[table.FirstState + entry], block, state[0]);
        }

        Span<double> values = table.Block(ScenarioLosses.Value, block);
        Span<double> paid = table.Block(ScenarioLosses.Paid, block);
        Span<double> gains = table.Block(ScenarioLosses.FundGain, block);
        Span<double> outside = table.Block(ScenarioLosses.Outside, block);
        for (int path = 0; path < values.Length; path++)
        {
            values[path] = walk.Value[path];
            paid[path] = walk.Paid[path];
            gains[path] = walk.FundGain[path];
            outside[path] = walk.Outside[path] ? 1 : 0;
        }
    }

    /// <summary>
    /// Outside its range the fit may rank a scenario wrongly, and the tail check would then never see it. So each such scenario
    /// is valued by inner paths.
    /// </summary>
    private void Amend(ScenarioLosses table, int[] outside)
    {
        using Run.Clock clock = run.Time("tail_check");
        Action report = run.Begin("Valuing scenarios outside the fit", outside.Length);
        int blocks = (int)Math.Clamp((long)setup.InnerBlocks * checkedScenarios / outside.Length, 1, setup.InnerBlocks);

        // The tail check takes the blocks before these, and so stays independent.
        int firstBlock = setup.InnerBlocks * checkedScenarios;
        var errors = new double[outside.Length];
        run.Workers.For(outside.Length, createWalk, (index, walk) =>
        {
            Draw branch = setup.Scenarios.Branch(outside[index], firstBlock + (index * blocks));
            errors[index] = walk.FitError(branch, setup.HorizonDate, blocks).Value;
            report();
        });
        foreach ((int scenario, double error) in outside.Zip(errors))
        {
            amendments[scenario] = error;
            table.Column(ScenarioLosses.Value)[scenario] += error;
        }
    }

    /// <summary>Each scenario's value by inner paths, less that in the table.</summary>
    public Estimate[] FitErrors(Stratum[] scenarios)
    {
        using Run.Clock clock = run.Time("tail_check");
        Action report = run.Begin("Checking the tail", scenarios.Length);
        var errors = new Estimate[scenarios.Length];
        var parts = new Estimate[scenarios.Length];
        int blocks = setup.InnerBlocks;
        run.Workers.For(scenarios.Length, createWalk, (check, walk) =>
        {
            (int scenario, double weight) = (scenarios[check].Scenario, scenarios[check].Weight);
            Estimate error = walk.FitError(setup.Scenarios.Branch(scenario, check * blocks), setup.HorizonDate, blocks);
            int path = scenario % Rows.Width;
            double worth = walk.Paid[path] + walk.Value[path] - walk.FundGain[path] + error.Value;
            parts[check] = new Estimate(weight * worth, weight * error.StandardError);
            errors[check] = error with { Value = error.Value - amendments.GetValueOrDefault(scenario) };
            report();
        });
        TailWorth = TailCheck.Sum(parts);
        return errors;
    }
}
