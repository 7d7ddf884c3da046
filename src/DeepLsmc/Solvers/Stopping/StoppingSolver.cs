using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>
/// The backward loop of optimal stopping. On each date it fits a martingale increment to the realised values and takes
/// it off them, regresses what is left on the features, and stops the paths on which the payoff is larger: or
/// smaller, where the issuer decides.
/// </summary>
internal sealed class StoppingSolver
{
    private const double MartingaleSmoothing = 32;

    private readonly Training training;
    private readonly PathPlan plan;
    private readonly Run run;
    private readonly int window;
    private readonly PathBlock[] paths;
    private readonly TrainingBlock[] blocks;
    private readonly Sample martingaleSample;
    private readonly Sample continuationSample;

    // Never stopping gets a martingale of its own where it differs from following the policy.
    private readonly int martingales;

    private Martingale? laterMartingale;

    private StoppingSolver(Training training, Run run)
    {
        this.training = training;
        this.run = run;
        plan = training.Plan;
        window = training.Window;
        paths = PathBlock.Allocate(plan.Layout, plan.Grid.Dates, training.Blocks, window);
        martingales = plan.CanStop(1) ? 2 : 1;
        blocks = new TrainingBlock[training.Blocks];
        martingaleSample = new Sample(
            plan.Layout.Coordinates, plan.Layout.Coordinates + martingales + plan.Layout.Shocks.Count, training.Paths);
        continuationSample = new Sample(
            training.Inputs, Sample.Columns(training.Inputs, training.Moves), training.Fits ? training.Paths : 0);
    }

    public static StoppingPolicy Train(Training training, Run run)
    {
        using RightsFitter? fitter = training.StartFitter(run);
        training = training with { Plan = training.Plan with { Scales = ScaleSurvey.Of(training.Plan, training.FirstDraw) } };
        var provenance = Provenance.Of(
            training.Plan.Problem, training.Estimator, training.FirstDraw.Seed, training.DistinctPaths);
        var solver = new StoppingSolver(training, run);
        solver.Simulate(training.Plan.LastDate);
        var rules = new DateRule[training.Plan.LastDate];
        var form = new StoppingForm(
            training.Features, training.Plan.Layout, training.Plan.ReferenceAmount, training.Estimator.Response)
        {
            Scales = training.Plan.Scales,
        };
        Action report = run.Begin("Training", rules.Length);
        for (int date = rules.Length - 1; date >= 0; date--)
        {
            if (date < solver.paths[0].FirstKept)
                solver.Simulate(date + 1);
            DateRule? known = run.Journal?.Recall(fitter, (weights, restore) => DateRule.Restore(weights, form, restore));
            rules[date] = solver.StepBack(date, training.Plan.CanStop(date) || training.Hedges ? fitter : null, known);
            if (known is null)
                run.Journal?.Record(fitter, rules[date].Kind, rules[date].Export());
            report();
        }

        return new StoppingPolicy(training.Plan.Grid.Dates, form, rules, provenance);
    }

    /// <summary>Simulates the window that ends on a date. The same random numbers give the same paths for every window.</summary>
    private void Simulate(int last)
    {
        using Run.Clock clock = run.Time("simulation");
        Action? report = last == plan.LastDate ? run.Begin("Simulating", blocks.Length) : null;
        IReadOnlyList<PathPlan> starts = training.Starts();
        run.Workers.For(blocks.Length, () => new PathSimulator?[starts.Count], (block, simulators) =>
        {
            PathSimulator simulator = simulators[block % starts.Count] ??= starts[block % starts.Count].CreateSimulator();
            blocks[block] ??= new TrainingBlock(paths[block], training, window);
            blocks[block].Simulate(simulator, training.FirstDraw with { Block = block }, Math.Max(0, last - window), last);
            report?.Invoke();
        });
    }

    /// <summary>A known rule lends its fits, but still has to move the paths' realised values.</summary>
    private DateRule StepBack(int date, RightsFitter? fitter, DateRule? known)
    {
        var rule = new DateRule(training.Estimator.Response, null, FitMartingale(date, known?.Martingale), plan.CanStop(date));
        if (plan.Layout.Rights == Rights.Both)
            rule = rule with { Issuer = rule with { Martingale = null, Party = Party.Issuer } };
        if (fitter is null)
            return rule;

        // Both parties compare with the value of going on before either stops. A hedge's function serves both.
        rule = rule with { Continuation = FitContinuation(date, Party.Holder, rule.Martingale, fitter, known) };
        if (rule.Issuer is { } issuer)
        {
            FittedFunction? own = training.Hedges
                ? rule.Continuation
                : FitContinuation(date, Party.Issuer, rule.Martingale, fitter, known);
            rule = rule with { Issuer = issuer with { Continuation = own } };
        }

        using Run.Clock clock = run.Time("decisions");
        if (training.Hedges && rule.Martingale is null)
            run.Workers.For(blocks.Length, block => blocks[block].SubtractHedge(date, rule));
        return Stop(date, rule with { Issuer = rule.Issuer is null ? null : Stop(date, rule.Issuer) });
    }

    /// <summary>Null if the party may stop on no training path.</summary>
    private FittedFunction? FitContinuation(int date, Party party, Martingale? martingale, RightsFitter fitter, DateRule? known)
    {
        if (!training.Hedges && !blocks.Any(block => block.Paths.Open(date, party).ContainsAnyExcept(0f)))
            return null;
        var observations = new Observations(
            blocks.Length,
            (block, keep) => blocks[block].Select(date, party, keep[0]),
            (block, rows) => blocks[block].WriteObservations(date, party, martingale, rows));
        if (known is null && fitter.Of(party) is IChoosingFitter chooser)
            return run.Time("regression", () => Overflow.OnDate(date, () => chooser.Fit(observations)));
        using (run.Time("features"))
            continuationSample.Collect(blocks.Length, observations.Keep, observations.Write, run.Workers);

        using Run.Clock clock = run.Time("regression");
        return continuationSample.Count == 0
            ? null
            : known?.Of(party).Continuation ?? Overflow.OnDate(date, () => fitter.Of(party).Fit(continuationSample));
    }

    /// <summary>
    /// Stops the training paths by a rule. One that loses on the very paths that it was fitted to is noise, and is dropped.
    /// </summary>
    private DateRule Stop(int date, DateRule rule)
    {
        if (rule.Continuation is null)
            return rule;
        var gains = new double[blocks.Length];
        run.Workers.For(blocks.Length, block => gains[block] = blocks[block].Decide(date, rule));
        if (TensorPrimitives.Sum<double>(gains) <= 0)
        {
            rule = rule with { MayStop = false };
            if (rule.Issuer is null || !plan.CanStop(date))
                return rule;
            run.Workers.For(blocks.Length, block => blocks[block].Decide(date, rule));
        }

        run.Workers.For(blocks.Length, block => blocks[block].Stop(date, rule.Party));
        return rule;
    }

    /// <summary>Adds the period's flows to the realised values, fits their martingale increments, and takes those off.</summary>
    private Martingale? FitMartingale(int date, Martingale? known)
    {
        using Run.Clock clock = run.Time("martingale");
        int coordinates = plan.Layout.Coordinates;
        martingaleSample.Collect(
            blocks.Length,
            (block, keep) => blocks[block].Paths.Unit(date).CopyTo(keep[0]),
            (block, rows) =>
            {
                TrainingBlock part = blocks[block];
                part.AddFlow(date);
                part.Paths.Coordinates(date).CopyTo(rows);
                DateRule.WriteResponse(Response.TimeValue, part.Paths, date, part.Value, rows[coordinates]);
                if (martingales > 1)
                    DateRule.WriteResponse(Response.TimeValue, part.Paths, date, part.HeldValue, rows[coordinates + 1]);
                part.Paths.Shocks(date).CopyTo(rows.Slice(coordinates + martingales, plan.Layout.Shocks.Count));
            },
            run.Workers);
        if (martingaleSample.Count == 0 || plan.Measure != Measure.RiskNeutral)
            return null;
        Martingale martingale = known ?? Regress();
        laterMartingale = martingale;
        run.Workers.For(blocks.Length, block => blocks[block].Subtract(date, martingale));
        return martingale;
    }

    private Martingale Regress()
    {
        var regression = new MartingaleRegression(
            martingaleSample, martingales, MartingaleShape.Of(plan.Layout), training.MartingaleKnots, run.Workers);

        // The weight of a rare shock rests on a few paths, and would shrink each time it is carried over.
        return training.HasManyDates && laterMartingale is not null && !plan.Layout.RareShocks.Contains(true)
            ? regression.After(laterMartingale, MartingaleSmoothing)
            : regression.Alone(MartingaleSmoothing);
    }
}
