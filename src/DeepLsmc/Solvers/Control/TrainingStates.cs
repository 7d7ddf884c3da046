using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>The post-action states to regress on, by date.</summary>
internal abstract class TrainingStates
{
    public static TrainingStates Of(ControlTraining training, Run run) =>
        training.Sampling == StateSampling.Backward ? new Drawn(training, run) : new Simulated(training, run);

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

    /// <summary>Paths from the initial state under random actions. Every date is in memory.</summary>
    private sealed class Simulated : TrainingStates
    {
        private readonly ControlTraining training;
        private readonly StateBlock[] byDate;

        public Simulated(ControlTraining training, Run run)
        {
            this.training = training;
            byDate = [.. Enumerable.Range(0, training.Layout.LastDate).Select(date => new StateBlock(training.Paths, training.Layout.Width) { Date = date })];
            Action report = run.Begin("Simulating", training.Blocks);
            run.Workers.For(training.Blocks, training.Plan.OwnModel, (block, model) =>
            {
                Simulate(model, block);
                report();
            });
        }

        public override StateBlock On(int date) => byDate[date];

        private void Simulate(ControlModel model, int block)
        {
            int size = training.Layout.Controls;
            var random = new PathShocks(training.Layout, ControlTraining.ForwardStream);
            var states = new StateBlock(Rows.Width, training.Layout.Width);
            double[] habits = new double[Rows.Width], uniforms = new double[Rows.Width * (1 + size)], memory = new double[training.Layout.Width];
            double[] low = new double[size], high = new double[size];
            random.Start(training.FirstDraw with { Block = block });
            random.Uniforms(byDate.Length, 1, habits);
            for (states.Start(model); states.Date < byDate.Length; states.Date++)
            {
                StateBlock posts = byDate[states.Date];
                random.MoveTo(states.Date);
                random.Uniforms(states.Date, 1 + size, uniforms);
                for (int lane = 0, path = block * Rows.Width; lane < Rows.Width; lane++, path++)
                {
                    Span<double> controls = uniforms.AsSpan((lane * (1 + size)) + 1, size);
                    int choice = Math.Min(model.OpenChoices(states[lane]) - 1, model.Randomise(states[lane], uniforms[lane * (1 + size)], habits[lane], controls));
                    model.CheckedBounds(states[lane], choice, low, high);
                    for (int axis = 0; axis < size; axis++)
                        controls[axis] = low[axis] + (Math.Clamp(controls[axis], 0, 1) * (high[axis] - low[axis]));
                    posts[path] = model.After(states[lane], choice, controls, memory, out _);
                    states[lane] = model.NextAtRandom(posts[path], random[lane], random.Branch(lane), memory, out _);
                }
            }
        }
    }
}
