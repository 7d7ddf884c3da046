using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// Fits a stopping policy's value of going on, on every date and on all paths. The targets are what the policy collects less its
/// martingale, on paths that did not train it. Those start from spread spots, and every other block runs through the real world.
/// </summary>
internal sealed class ValueRegression
{
    // The dates but the horizon serve only the exposure, and keep at most so many blocks × dates.
    private const int KeptBudget = 1 << 13;
    private const int FewestKept = 36;

    private readonly PathPlan plan;
    private readonly int horizon;
    private readonly int inputs;

    // Shape [block][date]: the inputs, the response and the unit. Empty where the block does not serve the date.
    private readonly Rows[][] observations;

    private ValueRegression(PathPlan plan, int horizon, int blocks)
    {
        this.plan = plan;
        this.horizon = horizon;
        inputs = ValueInputs.Count(plan.Layout);
        observations = new Rows[blocks][];
    }

    /// <param name="plan">In the pricing model.</param>
    /// <param name="outer">The scenarios' market.</param>
    /// <param name="policy">Of the problem.</param>
    /// <param name="reach">How far the log spots are spread.</param>
    /// <param name="firstDraw">Of the first block.</param>
    /// <param name="blocks">Of paths.</param>
    /// <param name="run">The threads.</param>
    public static FittedValue Fit(
        PathPlan plan, OuterMarket outer, StoppingPolicy policy, double reach, Draw firstDraw, int blocks, Run run)
    {
        using Run.Clock clock = run.Time("value_fit");
        Action report = run.Begin("Fitting the value", blocks);
        int horizon = plan.Grid.Dates.Count(time => time < outer.Horizon - TimeGrid.Tolerance);
        var regression = new ValueRegression(plan, horizon, blocks);
        PathPlan[] pricing = plan.Spread(reach);
        PathPlan[] real = outer.IsPricing ? [] : (plan with { Problem = plan.Problem with { Market = outer } }).Spread(reach);
        PathPlan[] starts = [.. pricing, .. real];
        foreach ((int first, PathPlan start) in starts.Index())
        {
            // Real-world paths are worth their mean payoff only from the horizon on.
            int firstDate = first < pricing.Length ? 1 : horizon;
            int count = (blocks - first + starts.Length - 1) / starts.Length;
            run.Workers.For(count, () => new PolicyReplay(start, policy), (turn, replay) =>
            {
                int block = first + (turn * starts.Length);
                replay.Follow(firstDraw with { Block = block });
                regression.Observe(block, replay, firstDate);
                report();
            });
        }

        // No input is cut off short of its last path: its far end is the very tail that matters.
        var sample = new Sample(regression.inputs, regression.inputs + 1, blocks * Rows.Width) { Bounded = true };
        FitContext context = run.Context(regression.inputs, firstDraw.Seed);
        return new FittedValue(policy, [.. policy.Rules.Select((_, date) => regression.FitDate(date, sample, context))]);
    }

    private void Observe(int block, PolicyReplay replay, int firstDate)
    {
        PathBlock paths = replay.Paths;
        bool keepsAll = block < Math.Max(FewestKept, KeptBudget / plan.LastDate);
        observations[block] = new Rows[plan.LastDate];
        var realised = new double[Rows.Width];
        Totals.Add(realised, paths.Payoff(plan.LastDate));
        for (int date = plan.LastDate - 1; date >= firstDate; date--)
        {
            Totals.Add(realised, paths.Flow(date), replay.Increment(date));
            if (keepsAll || date == horizon)
            {
                Rows rows = observations[block][date] = new Rows(inputs + 2);
                ValueInputs.Write(paths, date, rows);
                DateRule.WriteResponse(Response.HedgedValue, paths, date, realised, rows[inputs]);
                paths.Unit(date).CopyTo(rows[inputs + 1]);
            }

            foreach (Party party in plan.CanStop(date) ? plan.Parties : [])
                Totals.Replace(realised, replay.Stops(date, party), paths.Payoff(date, party));
        }
    }

    private SplineFunction? FitDate(int date, Sample sample, FitContext context)
    {
        Rows[] blocks = [.. observations.Select(byDate => byDate[date]).Where(rows => rows.Count > 0)];
        sample.Collect(
            blocks.Length,
            (block, keep) => blocks[block][inputs + 1].CopyTo(keep[0]),
            (block, rows) => blocks[block].Slice(0, inputs + 1).CopyTo(rows),
            context.Workers);
        return sample.Count == 0 ? null : Overflow.OnDate(date, () => KnotChoice.Fit(sample, context, compares: date == horizon));
    }
}
