using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Fits of a policy's own value before each date's action, from which penalties are made.</summary>
internal static class NextValues
{
    private const int StatesPerMode = 8192;
    private const int FewestStatesPerMode = 512;

    /// <summary>
    /// By the date of the step that reaches them, and by mode. The last step has none, as its values are terminal.
    /// </summary>
    public static Surface?[][] Fit(ControlPlan plan, ControlPolicy policy, long seed, Run run)
    {
        int modes = plan.ModesByDate.Max(reached => reached.Length);

        // Under continuous controls each state costs a search, so there are half as many as in training.
        int perMode = plan.Layout.Controls > 0
            ? Math.Clamp(policy.Provenance.TrainingPaths / modes / 2, FewestStatesPerMode, StatesPerMode)
            : StatesPerMode;
        int blocks = modes * Rows.BlocksFor(perMode);
        Estimator estimator = plan.Layout.Controls > 0 ? plan.Problem.DefaultEstimator() : new SplineEstimator();
        var training = new ControlTraining(
            plan, estimator, new Draw(seed, Purpose.Pilot, 0), blocks,
            StateSampling.Backward, Regress.Now, ValueUpdate.Surface, ControlledTargets: true)
        { Form = policy.Form };
        var states = TrainingStates.Of(training, guide: null, run);
        var seen = new Observations(training.Paths, policy.Form);
        var samples = new ModeSamples(training, run.Workers);
        using SurfaceFitter fitter = training.StartNextValueFitter(run);
        return [.. Enumerable.Range(0, plan.Layout.LastDate).Select(date =>
        {
            StateBlock posts = states.On(date);
            if (date + 1 < plan.Layout.LastDate)
                seen.Observe(training, policy.Rules, states, posts, run);
            return seen.FitReached(training, posts, samples, fitter);
        })];
    }
}
