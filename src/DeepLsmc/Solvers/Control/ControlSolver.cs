using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The backward loop of stochastic control. On each date it steps a sample of post-action states, values the states that
/// they reach, and fits a martingale and a value for each mode.
/// </summary>
internal sealed class ControlSolver
{
    private const int FewestStates = 32;

    private readonly ControlTraining training;
    private readonly ControlForm form;
    private readonly Run run;
    private readonly ControlModel model;
    private readonly ControlRule[] rules;
    private readonly Sample sample;
    private readonly Observations seen;
    private readonly double[] responses;
    private double ceiling;

    private ControlSolver(ControlTraining training, Run run)
    {
        (this.training, form, this.run, model) = (training, training.Form, run, training.Plan.OwnModel());
        rules = new ControlRule[training.Layout.LastDate];
        sample = new Sample(form.Inputs, StepMartingale.Columns(form), training.Paths)
        {
            Bounded = training.Sampling == StateSampling.Backward && form.Regress == Regress.Now,
        };
        (seen, responses) = (new Observations(training.Paths, form), new double[training.Paths]);
    }

    private double[] Targets => training.Nodes.Length > 0 ? seen.Means : seen.Values;

    public static ControlPolicy Train(ControlTraining training, Run run)
    {
        var provenance = Provenance.Of(training.Plan.Problem, training.Estimator, training.FirstDraw.Seed, training.Paths);
        ControlRule[]? rules = null;
        for (int pass = 1; pass <= training.Passes; pass++)
        {
            using SurfaceFitter fitter = training.StartFitter(run);
            var solver = new ControlSolver(training, run);
            ControlRule[]? guide = rules;
            TrainingStates? states = null;
            rules = solver.rules;
            Action report = run.Begin(training.Passes == 1 ? "Training" : $"Training, pass {pass} of {training.Passes}", rules.Length);
            for (int date = rules.Length - 1; date >= 0; date--)
            {
                if (run.Journal?.Recall(fitter, solver.Read) is { } known)
                {
                    rules[date] = known.Rule;
                    solver.ceiling = known.Ceiling;
                }
                else
                {
                    states ??= run.Time("simulation", () => TrainingStates.Of(training, guide, run));
                    StateBlock posts = run.Time("simulation", () => states.On(date));

                    // An earlier pass only guides the next one's states, and need not be sound.
                    rules[date] = solver.StepBack(posts, fitter, guarded: run.StopsOnDivergence && pass == training.Passes);
                    run.Journal?.Record(
                        fitter, rules[date].Nearest[0]?.Kind, rules[date].Export().AddDouble(nameof(ceiling), solver.ceiling));
                }

                report();
            }
        }

        return new ControlPolicy(training.Layout.Times, training.Form, rules!, provenance);
    }

    private FinishedDate Read(Weights weights, Func<Weights, int, FittedFunction> restore) =>
        new(ControlRule.Restore(weights, form, restore), weights.GetDouble(nameof(ceiling)));

    private ControlRule StepBack(StateBlock posts, SurfaceFitter fitter, bool guarded)
    {
        seen.Reached.Date = posts.Date + 1;
        using (run.Time("decisions"))
            run.Workers.For(training.Blocks, () => new Observer(training, rules, posts, seen), (block, observer) => observer.Observe(block));
        ceiling = RewardCeiling.Before(ceiling, seen);
        if (guarded)
        {
            ceiling = RewardCeiling.Check(
                Targets, ceiling, posts.Date, () => new Observer(training, rules, posts, seen).MostCollected());
        }

        int[] unknown = [.. Enumerable.Range(0, posts.Count).Where(path => model.Exact(posts[path]) is null)];
        StepMartingale?[] martingales = run.Time("martingale", () => FitByMode(posts, unknown, seen.Values, plain: false, form.Normals, () =>
            StepMartingale.Fit(sample, responses.AsSpan(0, sample.Count), form, noiseless: training.Nodes.Length > 0, run.Workers)));

        using Run.Clock clock = run.Time("regression");
        Surface Fit() => Overflow.OnDate(posts.Date, () => fitter.Fit(sample, responses.AsSpan(0, sample.Count)));
        if (form.Regress == Regress.Later)
            return new ControlRule(FitByMode(seen.Reached, posts.Date + 1 < rules.Length ? unknown : [], seen.ReachedValues, form.Plain, 0, Fit), martingales);
        if (training.ControlledTargets && training.Nodes.Length == 0)
            Subtract(martingales, posts, unknown);
        return new ControlRule(FitByMode(posts, unknown, Targets, form.Plain, 0, Fit), martingales);
    }

    private void Subtract(StepMartingale?[] martingales, StateBlock posts, int[] paths) => run.Workers.For(
        Rows.BlocksFor(paths.Length), () => new ModeQueue(training.Plan.OwnModel(), plain: false, form.Normals), (block, queue) =>
        {
            queue.Begin(martingales, seen.Values);
            foreach (int path in paths.AsSpan(block * Rows.Width, Math.Min(Rows.Width, paths.Length - (block * Rows.Width))))
                queue.Add(posts[path], seen.Normals.AsSpan(path * form.Normals), path, -1);
            queue.Finish();
        });

    /// <summary>Fills the sample and the responses with each mode's states in turn, and fits them.</summary>
    private T?[] FitByMode<T>(StateBlock states, int[] paths, double[] targets, bool plain, int extras, Func<T?> fit)
        where T : class
    {
        var fits = new T?[form.Modes];
        foreach (IGrouping<int, int> group in paths.GroupBy(path => states[path].Mode).OrderBy(group => group.Key))
        {
            int[] members = [.. group];
            if ((uint)group.Key >= fits.Length)
                throw model.Refuse(states[members[0]], $"the mode is {group.Key}, but the problem has {fits.Length} mode(s).");
            if (members.Length < FewestStates)
                continue;
            sample.Count = members.Length;
            run.Workers.For(Rows.BlocksFor(members.Length), training.Plan.OwnModel, (block, own) =>
            {
                Span<double> inputs = stackalloc double[form.Inputs];
                for (int row = block * Rows.Width; row < Math.Min((block + 1) * Rows.Width, members.Length); row++)
                {
                    responses[row] = targets[members[row]] / ModeQueue.Describe(own, plain, states[members[row]], inputs);
                    for (int input = 0; input < inputs.Length; input++)
                        sample.Writable(input)[row] = (float)inputs[input];
                    for (int extra = 0; extra < extras; extra++)
                        sample.Writable(inputs.Length + 1 + extra)[row] = (float)seen.Normals[(members[row] * extras) + extra];
                }
            });
            Overflow.Check(responses.AsSpan(0, members.Length), states.Date, "a value to regress");
            fits[group.Key] = fit();
        }

        return fits;
    }

    /// <summary>What the journal keeps of a date.</summary>
    private sealed record FinishedDate(ControlRule Rule, double Ceiling);
}
