using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The backward loop of stochastic control. On each date it steps a sample of post-action states, values the states that
/// they reach, and fits a martingale and a value for each mode.
/// </summary>
internal sealed class ControlSolver(ControlTraining training, Run run)
{
    private readonly ControlForm form = training.Form;
    private readonly ControlRule[] rules = new ControlRule[training.Layout.LastDate];
    private readonly Observations seen = new(training.Paths, training.Form);
    private readonly ModeSamples samples = new(training, run.Workers);
    private double ceiling;

    private double[] Targets => training.Nodes.Length > 0 ? seen.Means : seen.Values;

    public static ControlPolicy Train(ControlTraining training, Run run)
    {
        var provenance = Provenance.Of(
            training.Plan.Problem, training.Estimator, training.FirstDraw.Seed, training.DistinctPaths);
        ControlRule[]? rules = null;
        for (int pass = 1; pass <= training.Passes; pass++)
        {
            ControlTraining own = pass < training.Passes ? training.ForGuide() : training;
            using SurfaceFitter fitter = own.StartFitter(run);
            var solver = new ControlSolver(own, run);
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
                    states ??= run.Time("simulation", () => TrainingStates.Of(own, guide, run));
                    StateBlock posts = run.Time("simulation", () => states.On(date));

                    // An earlier pass only guides the next one's states, and need not be sound.
                    rules[date] = solver.StepBack(
                        states, posts, fitter, guarded: run.StopsOnDivergence && pass == training.Passes);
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

    private ControlRule StepBack(TrainingStates states, StateBlock posts, SurfaceFitter fitter, bool guarded)
    {
        using (run.Time("decisions"))
            seen.Observe(training, rules, states, posts, run);
        if (training.Nodes.Length > 0)
        {
            using Run.Clock clock = run.Time("regression");
            using SurfaceFitter nextFitter = training.StartNextValueFitter(run);
            seen.Average(training, states, posts, seen.FitReached(training, posts, samples, nextFitter), run);
        }

        ceiling = RewardCeiling.Before(ceiling, seen);
        if (guarded)
        {
            double MostCollected() => new Observer(training, rules, states, posts, seen).MostCollected();
            ceiling = RewardCeiling.Check(Targets.AsSpan(0, posts.Count), ceiling, posts.Date, MostCollected);
        }

        StepMartingale?[] martingales = run.Time("martingale", () => FitMartingales(posts));
        return new ControlRule(run.Time("regression", () => FitSurfaces(posts, martingales, fitter)), martingales);
    }

    private StepMartingale?[] FitMartingales(StateBlock posts)
    {
        samples.Select(posts);
        samples.Describe(posts, plain: false);
        if (training.Plan.Drive is { IsCertain: true })
            return new StepMartingale[form.Modes];
        return samples.Fit(posts.Date, seen.Values, seen.Noise, independent: true, (sample, responses, workers) =>
            StepMartingale.Fit(sample, responses, form, noiseless: training.Nodes.Length > 0, workers));
    }

    private Surface?[] FitSurfaces(StateBlock posts, StepMartingale?[] martingales, SurfaceFitter fitter)
    {
        Surface?[] Fit(double[] targets) =>
            Overflow.OnDate(posts.Date, () => samples.Fit(posts.Date, targets, noise: null, fitter.FitsApart, fitter.Fit));
        if (form.Regress == Regress.Later)
        {
            samples.Describe(seen.Reached, form.Plain);
            return seen.Reached.Date < rules.Length ? Fit(seen.ReachedValues) : new Surface[form.Modes];
        }

        if (training.ControlledTargets && training.Nodes.Length == 0)
            Subtract(martingales, posts);
        if (form.Plain)
            samples.Describe(posts, plain: true);
        return Fit(Targets);
    }

    /// <summary>Takes the martingales off the targets.</summary>
    private void Subtract(StepMartingale?[] martingales, StateBlock posts)
    {
        ControlPlan plan = training.Plan;
        int batch = plan.BatchPaths;
        run.Workers.For(
            (posts.Count + batch - 1) / batch,
            () => (new ModeQueue(plan.OwnModel(), plain: false, form.Terms), plan.AllocateStates(), plan.AllocateNoise()),
            (index, own) =>
            {
                (ModeQueue queue, StateBlock part, StepNoise noise) = own;
                int first = index * batch;
                part.CopyFrom(posts, first, Math.Min(batch, posts.Count - first));
                for (int row = 0; row < form.Terms; row++)
                    seen.Noise[row].Slice(first, part.Count).CopyTo(noise[row]);
                Span<double> weights = stackalloc double[part.Count];
                TensorPrimitives.Negate(samples.Unknown.Slice(first, part.Count), weights);
                queue.Begin(martingales, seen.Values);
                queue.Add(part, weights, first, noise);
                queue.Finish();
            });
    }

    /// <summary>What the journal keeps of a date.</summary>
    private sealed record FinishedDate(ControlRule Rule, double Ceiling);
}
