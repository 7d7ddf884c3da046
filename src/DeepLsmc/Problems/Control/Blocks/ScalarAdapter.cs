using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>Runs a model that steps one state at a time over blocks, and checks what it returns.</summary>
internal sealed class ScalarAdapter(ControlModel model) : IBlockModel
{
    private readonly double[] normals = new double[model.Layout.Shocks];
    private readonly double[] described = new double[model.Layout.Width];

    public ControlModel Scalar => model;

    public MarketDrive? Drive => null;

    public void Choices(StateBlock states, Span<int> counts)
    {
        for (int path = 0; path < states.Count; path++)
            counts[path] = model.OpenChoices(states[path]);
    }

    public void Act(
        StateBlock states, ReadOnlySpan<int> choices, ReadOnlySpan<double> controls, StateBlock posts, Span<double> rewards)
    {
        int size = model.Layout.Controls;
        posts.CopyFrom(states);
        Span<int> modes = posts.Modes;
        for (int path = 0; path < modes.Length; path++)
        {
            rewards[path] = double.NegativeInfinity;
            if (choices[path] == IBlockModel.Skip)
                continue;
            ReadOnlySpan<double> own = controls.Slice(path * size, size);
            modes[path] = model.After(states[path], choices[path], own, posts.Memory(path), out rewards[path]).Mode;
        }
    }

    public int Branches(StateBlock posts, Span<int> counts)
    {
        int most = 1;
        for (int path = 0; path < posts.Count; path++)
            most = Math.Max(most, counts[path] = model.Branches(posts[path]));
        return most;
    }

    public void Advance(StateBlock posts, StepNoise noise, int branch, StateBlock next, Outcomes outcomes)
    {
        next.Date = posts.Date + 1;
        next.Count = posts.Count;
        for (int path = 0; path < posts.Count; path++)
        {
            for (int shock = 0; shock < normals.Length; shock++)
                normals[shock] = noise[shock][path];
            double uniform = noise[normals.Length][path];
            next.Modes[path] = Step(posts[path], uniform, branch, next.Memory(path), out Outcome outcome).Mode;
            outcomes.Discounts[path] = outcome.Discount;
            outcomes.Flows[path] = outcome.Flow;
            outcomes.Probabilities[path] = outcome.Probability;
        }
    }

    public void Terminal(StateBlock states, Span<double> values)
    {
        for (int path = 0; path < states.Count; path++)
            values[path] = model.CheckedTerminal(states[path]);
    }

    public void AddExact(StateBlock posts, Span<double> weights, Span<double> totals)
    {
        for (int path = 0; path < posts.Count; path++)
        {
            if (weights[path] == 0 || model.Exact(posts[path]) is not { } known)
                continue;
            totals[path] += weights[path] * known;
            weights[path] = 0;
        }
    }

    public void Describe(StateBlock states, int first, Span<double> weights, Rows inputs)
    {
        for (int lane = 0; lane < weights.Length; lane++)
        {
            if (weights[lane] == 0)
                continue;
            weights[lane] *= model.Describe(states[first + lane], described);
            for (int row = 0; row < described.Length; row++)
                inputs[row][lane] = (float)described[row];
        }
    }

    private State Step(State post, double uniform, int branch, Span<double> memory, out Outcome outcome)
    {
        if (branch == IBlockModel.AtRandom)
            return model.NextAtRandom(post, normals, uniform, memory, out outcome);
        int last = branch == 0 ? 0 : model.Branches(post) - 1;
        State next = model.Next(post, normals, Math.Min(branch, last), memory, out outcome);
        outcome = branch <= last ? outcome : default;
        return next;
    }
}
