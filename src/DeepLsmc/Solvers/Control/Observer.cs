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

    /// <summary>The largest |flow + discount · the next date's reward| over the steps that were tried.</summary>
    public double[] Receipts { get; } = new double[count];

    /// <summary>The largest discount factor of those steps.</summary>
    public double[] Discounts { get; } = new double[count];

    /// <summary>Shape [state, leading normal].</summary>
    public double[] Normals { get; } = new double[count * form.Normals];
}

/// <summary>Steps blocks of post-action states, and values what they reach under the later rules. One per thread.</summary>
internal sealed class Observer(ControlTraining training, IReadOnlyList<ControlRule> rules, StateBlock posts, Observations seen)
{
    private readonly Rollout rollout = new(training.Plan.OwnModel(), training.Form, rules, ControlTraining.RolloutStream + posts.Date);
    private readonly PathShocks shocks = new(training.Layout, ControlTraining.SampleStream);
    private readonly Outcome[] outcomes = new Outcome[Rows.Width];
    private readonly double[] spare = new double[training.Layout.Width];

    private ControlModel Model => rollout.Model;

    private StateBlock Next => rollout.States;

    public void Observe(int block)
    {
        Draw draw = training.FirstDraw with { Block = block };
        int first = block * Rows.Width, normals = training.Layout.Leading;
        shocks.Start(draw);
        shocks.MoveTo(posts.Date);
        for (int lane = 0; lane < Rows.Width; lane++)
            shocks[lane][..normals].CopyTo(seen.Normals.AsSpan((first + lane) * normals));
        Next.Date = posts.Date + 1;
        Array.Clear(seen.Receipts, first, Rows.Width);
        Array.Clear(seen.Discounts, first, Rows.Width);
        Span<double> values = seen.Values.AsSpan(first, Rows.Width), means = seen.Means.AsSpan(first, Rows.Width);
        if (training.Nodes.Length == 0)
        {
            Sample(draw, first, values);
            return;
        }

        means.Clear();
        foreach ((double[] node, double weight) in training.Nodes)
            AddBranches(first, node, weight, means);

        // What a random step adds to the mean is all that the martingale has to learn.
        for (int lane = 0; lane < Rows.Width; lane++)
            values[lane] = -means[lane];
        if (normals > 0)
            AddBranches(first, null, 1, values);
    }

    /// <summary>The largest size of what the later rules really collect, from a block of states spread over the sample.</summary>
    public double MostCollected()
    {
        shocks.Start(training.FirstDraw);
        shocks.MoveTo(posts.Date);
        Next.Date = posts.Date + 1;
        for (int lane = 0; lane < Rows.Width; lane++)
        {
            State post = posts[lane * training.Blocks];
            Next[lane] = Model.NextAtRandom(post, shocks[lane], shocks.Branch(lane), Next.Memory(lane), out outcomes[lane]);
        }

        rollout.Run(training.FirstDraw, controlled: false);
        return outcomes.Zip(rollout.Collected, (step, later) => Math.Abs(step.Flow + (step.Discount * later))).Max();
    }

    private void Sample(Draw draw, int first, Span<double> values)
    {
        for (int lane = 0; lane < Rows.Width; lane++)
        {
            seen.Reached[first + lane] = Next[lane] =
                Model.NextAtRandom(posts[first + lane], shocks[lane], shocks.Branch(lane), Next.Memory(lane), out outcomes[lane]);
        }

        rollout.Decider.Decide(Next);
        NoteReceipts(first);
        if (training.Update == ValueUpdate.Realised)
            rollout.Run(draw, training.ControlledTargets);
        (training.Update == ValueUpdate.Realised ? rollout.Totals : rollout.Decider.Values).CopyTo(seen.ReachedValues, first);
        for (int lane = 0; lane < Rows.Width; lane++)
            values[lane] = outcomes[lane].Flow + (outcomes[lane].Discount * seen.ReachedValues[first + lane]);
    }

    /// <summary>Adds the mean over the branches of a step with the given shocks, or else with each lane's own.</summary>
    private void AddBranches(int first, double[]? node, double weight, Span<double> totals)
    {
        for (int branch = 0, most = 1; branch < most; branch++)
        {
            for (int lane = 0; lane < Rows.Width; lane++)
            {
                int count = Model.Branches(posts[first + lane]);
                Next[lane] = Model.Next(posts[first + lane], node ?? shocks[lane], Math.Min(branch, count - 1), Next.Memory(lane), out Outcome outcome);
                (outcomes[lane], most) = (branch < count ? outcome : default, Math.Max(most, count));
            }

            rollout.Decider.Decide(Next);
            NoteReceipts(first);
            for (int lane = 0; lane < Rows.Width; lane++)
                totals[lane] += weight * outcomes[lane].Probability * (outcomes[lane].Flow + (outcomes[lane].Discount * rollout.Decider.Values[lane]));
        }
    }

    /// <summary>Records, for the <see cref="RewardCeiling"/>, what the step and the decision just made pay.</summary>
    private void NoteReceipts(int first)
    {
        Decider decider = rollout.Decider;
        for (int lane = 0, path = first; lane < Rows.Width; lane++, path++)
        {
            double reward = decider.Values[lane];
            if (Next.Date < rules.Count)
                Model.After(Next[lane], decider.Choices[lane], decider.Controls(lane), spare, out reward);
            Outcome outcome = outcomes[lane];
            seen.Receipts[path] = Math.Max(seen.Receipts[path], Math.Abs(outcome.Flow + (outcome.Discount * reward)));
            seen.Discounts[path] = Math.Max(seen.Discounts[path], outcome.Discount);
        }
    }
}
