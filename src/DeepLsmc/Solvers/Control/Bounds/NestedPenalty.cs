using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The penalty G − mean of G, where G is what a step is worth by a fit of the next date's value, and the mean is over a block of
/// inner paths that leave the known one on the date. Unlike a sum of a few shocks, it follows all that a market does between
/// dates. The fitted martingale takes noise off the mean. One per thread.
/// </summary>
internal sealed class NestedPenalty(ControlPlan plan, ControlPolicy policy, Surface?[][] nextValues) : Penalty(plan, policy)
{
    private const int StatesPerMode = 8192;

    private readonly ControlLayout layout = plan.Layout;
    private readonly IBlockModel model = plan.OwnModel();
    private readonly NoiseSource source = plan.CreateNoise();
    private readonly ModeQueue queue = new(plan.OwnModel(), plain: false, extras: 0);
    private readonly StepNoise inner = plan.AllocateNoise();
    private readonly StepNoise innerMean = plan.AllocateNoise();
    private readonly StateBlock copies = new(Rows.Width, plan.Layout.Width);
    private readonly StateBlock next = plan.AllocateStates();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly double[] worth = new double[plan.BatchPaths];

    /// <summary>By date and mode, a spline of the policy's own fitted value on the next date, before its action.</summary>
    public static Surface?[][] FitNextValues(ControlPlan plan, ControlPolicy policy, long seed, Run run)
    {
        int blocks = plan.ModesByDate.Max(modes => modes.Length) * Rows.BlocksFor(StatesPerMode);
        var training = new ControlTraining(
            plan, new SplineEstimator(), new Draw(seed, Purpose.Pilot, 0), blocks,
            StateSampling.Backward, Regress.Now, ValueUpdate.Surface, ControlledTargets: true)
        { Form = policy.Form };
        var states = TrainingStates.Of(training, guide: null, run);
        var seen = new Observations(training.Paths, policy.Form);
        var samples = new ModeSamples(training, run.Workers);
        using SurfaceFitter fitter = training.StartFitter(run);
        return [.. Enumerable.Range(0, plan.Layout.LastDate - 1).Select(date =>
        {
            StateBlock posts = states.On(date);
            seen.Observe(training, policy.Rules, states, posts, run);
            samples.Select(posts);
            samples.Describe(seen.Reached, plain: false);
            return samples.Fit(date, seen.ReachedValues, noise: null, fitter.FitsApart, fitter.Fit);
        })];
    }

    public override void MoveTo(KnownPath path, int date)
    {
        base.MoveTo(path, date);
        int block = unchecked((((path.Draw.Block * Rows.Width) + path.Lane) * layout.LastDate) + date);
        var trunk = new Trunk(path.Draw, path.Lane, layout.Times[date]);
        source.Start(new Draw(path.Draw.Seed, Purpose.Inner, block) { Trunk = trunk });
        for (int before = 0; before < date; before++)
            source.On(before);
        Rows step = source.On(date);
        inner.Write(step, 0);
        for (int row = 0; row < step.Count; row++)
            innerMean[row].Fill(TensorPrimitives.Average<float>(step[row]));
    }

    public override void Add(StateBlock posts, double[] weights, double[] totals)
    {
        Span<double> actual = Worth(posts, Noise);
        for (int path = 0; path < actual.Length; path++)
            totals[path] += weights[path] * actual[path];
        copies.Date = posts.Date;
        for (int path = 0; path < posts.Count; path++)
        {
            if (weights[path] == 0)
                continue;
            copies.Fill(posts[path]);
            totals[path] -= weights[path] * TensorPrimitives.Average<double>(Worth(copies, inner));
        }

        // The martingale is linear in a market's shocks, though not in its normals.
        if (layout.MarketShocks is not null)
            AddFitted(posts, weights, totals, innerMean);
    }

    /// <summary>By path, the step's flow plus the discounted value that it reaches.</summary>
    private Span<double> Worth(StateBlock posts, StepNoise noise)
    {
        model.Advance(posts, noise, IBlockModel.AtRandom, next, outcomes);
        Span<double> values = worth.AsSpan(0, posts.Count);
        Span<double> flows = outcomes.Flows.AsSpan(0, posts.Count);
        if (next.Date == layout.LastDate)
        {
            model.Terminal(next, values);
            TensorPrimitives.MultiplyAdd(values, outcomes.Discounts.AsSpan(0, posts.Count), flows, values);
            return values;
        }

        flows.CopyTo(values);
        queue.Begin(nextValues[posts.Date], worth);
        queue.Add(next, outcomes.Discounts);
        queue.Finish();
        return values;
    }
}
