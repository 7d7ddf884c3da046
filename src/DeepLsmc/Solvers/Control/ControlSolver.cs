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

    // By training state: the state that it reached with that state's value, its own value of going on, and its leading normals.
    private readonly StateBlock reached;
    private readonly double[] reachedValues;
    private readonly double[] values;
    private readonly double[] normals;
    private readonly double[] responses;

    private ControlSolver(ControlTraining training, Run run)
    {
        (this.training, form, this.run, model) = (training, training.Form, run, training.Plan.OwnModel());
        rules = new ControlRule[training.Layout.LastDate];
        sample = new Sample(form.Inputs, StepMartingale.Columns(form.Inputs, form.Normals), training.Paths)
        {
            Bounded = training.Sampling == StateSampling.Backward && form.Regress == Regress.Now,
        };
        (reached, normals) = (new StateBlock(training.Paths, form.Inputs), new double[training.Paths * form.Normals]);
        (reachedValues, values, responses) = (new double[training.Paths], new double[training.Paths], new double[training.Paths]);
    }

    public static ControlPolicy Train(ControlTraining training, Run run)
    {
        using IFitter fitter = training.StartFitter(run);
        var provenance = Provenance.Of(training.Plan.Problem, training.Estimator, training.FirstDraw.Seed, training.Paths);
        var solver = new ControlSolver(training, run);
        TrainingStates states = run.Time("simulation", () => TrainingStates.Of(training, run));
        Action report = run.Begin("Training", solver.rules.Length);
        for (int date = solver.rules.Length - 1; date >= 0; date--)
        {
            solver.rules[date] = solver.StepBack(run.Time("simulation", () => states.On(date)), fitter);
            report();
        }

        return new ControlPolicy(training.Layout.Times, solver.form, solver.rules, provenance);
    }

    private ControlRule StepBack(StateBlock posts, IFitter fitter)
    {
        reached.Date = posts.Date + 1;
        using (run.Time("decisions"))
        {
            run.Workers.For(
                training.Blocks,
                () => (new Rollout(training.Plan.OwnModel(), form, rules, ControlTraining.RolloutStream + posts.Date), new PathShocks(training.Layout, ControlTraining.SampleStream)),
                (block, own) => Observe(posts, block, own.Item1, own.Item2));
        }

        int[] unknown = [.. Enumerable.Range(0, posts.Count).Where(path => model.Exact(posts[path]) is null)];
        StepMartingale?[] martingales = run.Time("martingale", () => FitByMode(posts, unknown, values, plain: false, form.Normals, () =>
            StepMartingale.Fit(sample, responses.AsSpan(0, sample.Count), form.Normals, run.Workers)));

        using Run.Clock clock = run.Time("regression");
        Surface Fit() => Overflow.OnDate(posts.Date, () => Surface.Fit(fitter, sample, responses.AsSpan(0, sample.Count), run.Workers));
        if (form.Regress == Regress.Later)
            return new ControlRule(FitByMode(reached, reached.Date < rules.Length ? unknown : [], reachedValues, form.Plain, 0, Fit), martingales);
        if (training.ControlledTargets)
            Subtract(martingales, posts, unknown);
        return new ControlRule(FitByMode(posts, unknown, values, form.Plain, 0, Fit), martingales);
    }

    /// <summary>Steps one block of post-action states, and values what they reach.</summary>
    private void Observe(StateBlock posts, int block, Rollout rollout, PathShocks shocks)
    {
        Draw draw = training.FirstDraw with { Block = block };
        int first = block * Rows.Width;
        shocks.Start(draw);
        shocks.MoveTo(posts.Date);
        StateBlock next = rollout.States;
        Span<Outcome> outcomes = stackalloc Outcome[Rows.Width];
        next.Date = reached.Date;
        for (int lane = 0; lane < Rows.Width; lane++)
        {
            reached[first + lane] = next[lane] =
                rollout.Model.NextAtRandom(posts[first + lane], shocks[lane], shocks.Branch(lane), next.Memory(lane), out outcomes[lane]);
            shocks[lane][..form.Normals].CopyTo(normals.AsSpan((first + lane) * form.Normals));
        }

        if (training.Update == ValueUpdate.Realised)
            rollout.Run(draw, training.ControlledTargets);
        else
            rollout.Decider.Decide(next);
        (training.Update == ValueUpdate.Realised ? rollout.Totals : rollout.Decider.Values).CopyTo(reachedValues, first);
        for (int lane = 0; lane < Rows.Width; lane++)
            values[first + lane] = outcomes[lane].Flow + (outcomes[lane].Discount * reachedValues[first + lane]);
    }

    private void Subtract(StepMartingale?[] martingales, StateBlock posts, int[] paths) => run.Workers.For(
        Rows.BlocksFor(paths.Length), () => new ModeQueue(training.Plan.OwnModel(), plain: false, form.Normals), (block, queue) =>
        {
            queue.Begin(martingales, values);
            foreach (int path in paths.AsSpan(block * Rows.Width, Math.Min(Rows.Width, paths.Length - (block * Rows.Width))))
                queue.Add(posts[path], normals.AsSpan(path * form.Normals), path, -1);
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
                        sample.Writable(inputs.Length + 1 + extra)[row] = (float)normals[(members[row] * extras) + extra];
                }
            });
            Overflow.Check(responses.AsSpan(0, members.Length), states.Date, "a value to regress");
            fits[group.Key] = fit();
        }

        return fits;
    }
}
