using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Runs blocks of training paths forward, under random actions or earlier rules. One per thread.</summary>
/// <param name="training">The problem and the sizes.</param>
/// <param name="guide">The rules to follow; null for random actions.</param>
/// <param name="createSource">Gives the noise.</param>
internal sealed class ForwardSampler(ControlTraining training, ControlRule[]? guide, Func<NoiseSource> createSource)
{
    // Beliefs have tails that no test path reaches, so the paths take the true steps.
    private readonly IBlockModel model = training.Plan.Layout.HidesState
        ? IBlockModel.Of(training.Plan.Problem.Build(training.Plan.Settings with { AsBelieved = false }))
        : training.Plan.OwnModel();

    private readonly Decider? decider = guide is null ? null : new Decider(training.Plan, training.Form, guide);
    private readonly NoiseBatch batch = new(training.Plan, createSource);
    private readonly NormalNoise random = new(training.Layout, ControlTraining.ForwardStream);
    private readonly StateBlock states = new(Rows.Width, training.Layout.Width);
    private readonly StateBlock posts = new(Rows.Width, training.Layout.Width);
    private readonly Outcomes outcomes = new(Rows.Width);
    private readonly int size = training.Layout.Controls;
    private readonly int[] choices = new int[Rows.Width];
    private readonly double[] controls = new double[Rows.Width * training.Layout.Controls];
    private readonly double[] rewards = new double[Rows.Width];
    private readonly double[] habits = new double[Rows.Width];

    // By path: one for the choice, one for each control, and one to scatter each entry.
    private readonly double[] uniforms = new double[Rows.Width * (1 + training.Layout.Controls + training.Layout.Width)];

    private int UniformsPerPath => uniforms.Length / Rows.Width;

    /// <summary>Writes one block's post-action states on every date.</summary>
    public void Simulate(int block, StateBlock[] byDate)
    {
        Draw draw = training.FirstDraw with { Block = block };
        batch.StartPaths(draw, states);
        random.Start(draw);
        random.Uniforms(byDate.Length, 1, habits);
        while (states.Date < byDate.Length)
        {
            random.Uniforms(states.Date, UniformsPerPath, uniforms);
            Act();
            for (int path = 0; path < Rows.Width; path++)
                model.Scalar.Scatter(posts[path], Uniforms(path)[^posts.Width..]);
            posts.CopyTo(byDate[states.Date], block * Rows.Width);
            batch.MoveTo(states.Date);
            model.Advance(posts, batch.Noise, IBlockModel.AtRandom, states, outcomes);
        }
    }

    private Span<double> Uniforms(int path) => uniforms.AsSpan(path * UniformsPerPath, UniformsPerPath);

    private void Act()
    {
        if (decider is not null)
        {
            decider.Decide(states, needsValues: false);
            decider.Act(states, posts, rewards);
            return;
        }

        for (int path = 0; path < Rows.Width; path++)
            choices[path] = RandomAction(path, controls.AsSpan(path * size, size));
        model.Act(states, choices, controls, posts, rewards);
    }

    /// <summary>Returns a choice, and writes its controls.</summary>
    private int RandomAction(int path, Span<double> own)
    {
        ControlModel scalar = model.Scalar;
        State state = states[path];
        Uniforms(path).Slice(1, size).CopyTo(own);
        int choice = Math.Min(scalar.OpenChoices(state) - 1, scalar.Randomise(state, Uniforms(path)[0], habits[path], own));
        Span<double> low = stackalloc double[size];
        Span<double> high = stackalloc double[size];
        scalar.CheckedBounds(state, choice, low, high);
        for (int axis = 0; axis < size; axis++)
            own[axis] = low[axis] + (Math.Clamp(own[axis], 0, 1) * (high[axis] - low[axis]));
        return choice;
    }
}
