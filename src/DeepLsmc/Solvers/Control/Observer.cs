using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>What one date's training states lead to, by training state.</summary>
internal sealed class Observations(int count, ControlForm form)
{
    /// <summary>The state that a random step reached.</summary>
    public StateBlock Reached { get; } = new(count, form.Inputs);

    public double[] ReachedValues { get; } = new double[count];

    /// <summary>What going on was worth on that step.</summary>
    public double[] Values { get; } = new double[count];

    /// <summary>The same by quadrature, where the training takes it.</summary>
    public double[] Means { get; } = new double[count];

    /// <summary>|flow + discount · the next date's reward| on the random step.</summary>
    public double[] Receipts { get; } = new double[count];

    /// <summary>The discount factor of that step.</summary>
    public double[] Discounts { get; } = new double[count];

    /// <summary>The rows of the step's noise that martingales read.</summary>
    public StepNoise Noise { get; } = new(form.Terms, count);

    /// <summary>Steps every post-action state, and values what it reaches.</summary>
    public void Observe(
        ControlTraining training, IReadOnlyList<ControlRule> rules, TrainingStates states, StateBlock posts, Run run)
    {
        Reached.Date = posts.Date + 1;
        Reached.Count = posts.Count;
        int batch = training.Plan.BatchPaths;
        run.Workers.For(
            (posts.Count + batch - 1) / batch,
            () => new Observer(training, rules, states, posts, this),
            (index, observer) => observer.Observe(index * batch));
    }

    /// <summary>
    /// By mode, a fit of the value of the states that were reached. A mode with too few borrows the nearest one's.
    /// </summary>
    public Surface?[] FitReached(ControlTraining training, StateBlock posts, ModeSamples samples, SurfaceFitter fitter)
    {
        if (posts.Date + 1 == training.Layout.LastDate)
            return new Surface[form.Modes];
        StepWorth.Redate(training.Layout, Reached);
        samples.Select(posts);
        samples.Describe(Reached, plain: false);
        Reached.Date = posts.Date + 1;
        Surface?[] fits = Overflow.OnDate(
            posts.Date, () => samples.Fit(posts.Date, ReachedValues, noise: null, fitter.FitsApart, fitter.Fit));
        return ControlRule.NearestOf(fits);
    }

    /// <summary>Writes the <see cref="Means"/>; see <see cref="StepAverager"/>.</summary>
    public void Average(ControlTraining training, TrainingStates states, StateBlock posts, Surface?[] nextValues, Run run)
    {
        int batch = training.Plan.BatchPaths;
        run.Workers.For(
            (posts.Count + batch - 1) / batch,
            () => new StepAverager(training, states, posts, this),
            (index, averager) => averager.Average(index * batch, nextValues));
    }
}

/// <summary>Steps batches of post-action states, and values what they reach under the later rules. One per thread.</summary>
internal sealed class Observer(
    ControlTraining training, IReadOnlyList<ControlRule> rules, TrainingStates states, StateBlock all, Observations seen)
{
    private readonly IBlockModel model = training.Plan.OwnModel();
    private readonly Rollout rollout =
        new(training.Plan, training.Form, rules, () => states.CreateNoise(ControlTraining.RolloutStream + all.Date));

    private readonly NoiseBatch batch = new(training.Plan, () => states.CreateNoise(ControlTraining.SampleStream));
    private readonly StateBlock posts = training.Plan.AllocateStates();
    private readonly Outcomes outcomes = new(training.Plan.BatchPaths);
    private readonly double[] rewards = new double[training.Plan.BatchPaths];

    private StateBlock Next => rollout.States;

    /// <summary>Observes the batch that starts at a path.</summary>
    public void Observe(int first)
    {
        posts.CopyFrom(all, first, Math.Min(training.Plan.BatchPaths, all.Count - first));
        Draw draw = training.FirstDraw with { Block = first / Rows.Width };
        int count = posts.Count;
        batch.Start(draw, count);
        batch.MoveTo(posts.Date);
        for (int row = 0; row < seen.Noise.RowCount; row++)
            batch.Noise[row][..count].CopyTo(seen.Noise[row][first..]);
        Sample(draw, first, seen.Values.AsSpan(first, count));
    }

    /// <summary>The largest size of what the later rules really collect, from a block of states spread over the sample.</summary>
    public double MostCollected()
    {
        posts.Date = all.Date;
        posts.Count = Rows.Width;
        for (int lane = 0; lane < Rows.Width; lane++)
            posts[lane] = all[lane * (all.Count / Rows.Width)];
        batch.Start(training.FirstDraw, Rows.Width);
        batch.MoveTo(posts.Date);
        model.Advance(posts, batch.Noise, IBlockModel.AtRandom, Next, outcomes);
        rollout.Run(training.FirstDraw, controlled: false);
        return Enumerable.Range(0, Rows.Width)
            .Max(lane => Math.Abs(outcomes.Flows[lane] + (outcomes.Discounts[lane] * rollout.Collected[lane])));
    }

    private void Sample(Draw draw, int first, Span<double> values)
    {
        model.Advance(posts, batch.Noise, IBlockModel.AtRandom, Next, outcomes);
        Next.CopyTo(seen.Reached, first);
        rollout.Decider.Decide(Next);
        NoteReceipts(first);
        if (training.Update == ValueUpdate.Realised)
            rollout.Run(draw, training.ControlledTargets);
        Span<double> reached = (training.Update == ValueUpdate.Realised ? rollout.Totals : rollout.Decider.Values)
            .AsSpan(0, values.Length);
        reached.CopyTo(seen.ReachedValues.AsSpan(first));
        TensorPrimitives.MultiplyAdd(
            reached, outcomes.Discounts.AsSpan(0, values.Length), outcomes.Flows.AsSpan(0, values.Length), values);
    }

    /// <summary>Records, for the <see cref="RewardCeiling"/>, what the step and the decision just made pay.</summary>
    private void NoteReceipts(int first)
    {
        if (Next.Date < rules.Count)
            rollout.Decider.Act(Next, rollout.Posts, rewards);
        else
            rollout.Decider.Values.CopyTo(rewards, 0);
        TensorPrimitives.MultiplyAdd<double>(rewards, outcomes.Discounts, outcomes.Flows, rewards);
        TensorPrimitives.Abs(rewards.AsSpan(0, posts.Count), seen.Receipts.AsSpan(first));
        Array.Copy(outcomes.Discounts, 0, seen.Discounts, first, posts.Count);
    }
}
