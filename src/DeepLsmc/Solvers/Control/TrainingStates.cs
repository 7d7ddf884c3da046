using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>The post-action states to regress on, by date.</summary>
internal abstract class TrainingStates
{
    /// <param name="training">The problem and the sizes.</param>
    /// <param name="guide">Rules for forward paths to follow; null for random actions.</param>
    /// <param name="run">The threads.</param>
    public static TrainingStates Of(ControlTraining training, ControlRule[]? guide, Run run) =>
        training.Sampling == StateSampling.Backward ? new Drawn(training, run) : new Simulated(training, guide, run);

    /// <summary>The states stay valid until the next call.</summary>
    public abstract StateBlock On(int date);

    /// <summary>Fresh states over the problem's domain, the same number in each mode. One date is in memory at a time.</summary>
    private sealed class Drawn(ControlTraining training, Run run) : TrainingStates
    {
        private readonly StateBlock states = new(training.Paths, training.Layout.Width);

        public override StateBlock On(int date)
        {
            int width = training.Layout.Width;
            int[] modes = training.Plan.ModesByDate[date];
            states.Date = date;
            run.Workers.For(
                training.Blocks,
                () => (Model: training.Plan.OwnModel(), Random: new PathShocks(training.Layout, ControlTraining.SampleStream), Uniforms: new double[Rows.Width * width]),
                (block, own) =>
                {
                    own.Random.Start(training.FirstDraw with { Block = block });
                    own.Random.Uniforms(date, width, own.Uniforms);
                    for (int lane = 0, path = block * Rows.Width; lane < Rows.Width; lane++, path++)
                    {
                        states[path] = new State(date, modes[(long)path * modes.Length / states.Count], states.Memory(path));
                        states.Memory(path).Clear();
                        own.Model.Sample(states[path], own.Uniforms.AsSpan(lane * width, width));
                    }
                });
            return states;
        }
    }

    /// <summary>Paths from the initial state under random actions or earlier rules. Every date is in memory.</summary>
    private sealed class Simulated : TrainingStates
    {
        private readonly ControlTraining training;
        private readonly StateBlock[] byDate;

        public Simulated(ControlTraining training, ControlRule[]? guide, Run run)
        {
            this.training = training;
            byDate = [.. Enumerable.Range(0, training.Layout.LastDate).Select(date => new StateBlock(training.Paths, training.Layout.Width) { Date = date })];
            run.Workers.For(
                training.Blocks, training.Plan.OwnModel, (block, model) => Simulate(model, guide is null ? null : new Decider(model, training.Form, guide), block));
        }

        public override StateBlock On(int date) => byDate[date];

        private void Simulate(ControlModel model, Decider? guide, int block)
        {
            int size = training.Layout.Controls, width = training.Layout.Width, count = 1 + size + width;
            var random = new PathShocks(training.Layout, ControlTraining.ForwardStream);
            var states = new StateBlock(Rows.Width, width);
            double[] habits = new double[Rows.Width], uniforms = new double[Rows.Width * count], memory = new double[width];
            random.Start(training.FirstDraw with { Block = block }, model, states);
            random.Uniforms(byDate.Length, 1, habits);
            for (; states.Date < byDate.Length; states.Date++)
            {
                StateBlock posts = byDate[states.Date];
                random.MoveTo(states.Date);
                random.Uniforms(states.Date, count, uniforms);
                guide?.Decide(states);
                for (int lane = 0, path = block * Rows.Width; lane < Rows.Width; lane++, path++)
                {
                    Span<double> own = uniforms.AsSpan(lane * count, count), controls = guide is null ? own.Slice(1, size) : guide.Controls(lane);
                    int choice = guide?.Choices[lane] ?? RandomAction(model, states[lane], own[0], habits[lane], controls);
                    posts[path] = model.After(states[lane], choice, controls, memory, out _);
                    model.Scatter(posts[path], own[^width..]);
                    states[lane] = model.NextAtRandom(posts[path], random[lane], random.Branch(lane), memory, out _);
                }
            }
        }

        /// <summary>Returns a choice, and turns uniforms into its controls.</summary>
        private static int RandomAction(ControlModel model, State state, double uniform, double habit, Span<double> controls)
        {
            Span<double> low = stackalloc double[controls.Length], high = stackalloc double[controls.Length];
            int choice = Math.Min(model.OpenChoices(state) - 1, model.Randomise(state, uniform, habit, controls));
            model.CheckedBounds(state, choice, low, high);
            for (int axis = 0; axis < controls.Length; axis++)
                controls[axis] = low[axis] + (Math.Clamp(controls[axis], 0, 1) * (high[axis] - low[axis]));
            return choice;
        }
    }
}
