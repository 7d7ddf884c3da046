using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>The post-action states to regress on, by date, and the noise that leads on from them.</summary>
internal abstract class TrainingStates(ControlTraining training, Run run)
{
    protected ControlTraining Training => training;

    protected Workers Workers => run.Workers;

    /// <summary>Null unless a market moves the state.</summary>
    protected MarketRecord? Record { get; } =
        training.Plan.Drive is { } drive ? new MarketRecord(drive, training.FirstDraw, training.MarketBlocks, run.Workers) : null;

    /// <param name="training">The problem and the sizes.</param>
    /// <param name="guide">Rules for forward paths to follow; null for random actions.</param>
    /// <param name="run">The threads.</param>
    public static TrainingStates Of(ControlTraining training, ControlRule[]? guide, Run run) =>
        training.Sampling == StateSampling.Backward ? new Drawn(training, run) : new Simulated(training, guide, run);

    /// <summary>The states stay valid until the next call.</summary>
    public abstract StateBlock On(int date);

    /// <summary>A market's path goes on from its own history. A model's normals are fresh in each stream.</summary>
    public NoiseSource CreateNoise(int stream) => Record?.Replay() ?? training.Plan.CreateNoise(stream);

    /// <summary>Fresh states over the problem's domain, the same number in each mode. One date is in memory at a time.</summary>
    private sealed class Drawn(ControlTraining training, Run run) : TrainingStates(training, run)
    {
        private readonly StateBlock states = new(training.Paths, training.Layout.Width);

        public override StateBlock On(int date)
        {
            int[] modes = Training.Plan.ModesByDate[date];
            int blocks = (int)Math.Min(Training.Blocks, (long)modes.Length * (Record?.Blocks ?? Training.Blocks));
            states.Date = date;
            states.Count = blocks * Rows.Width;
            Workers.For(
                blocks,
                () => (new NormalNoise(Training.Layout, ControlTraining.SampleStream), new double[Rows.Width * states.Width]),
                (block, own) => Draw(block, modes, own.Item1, own.Item2));
            return states;
        }

        private void Draw(int block, int[] modes, NormalNoise random, double[] uniforms)
        {
            ControlModel model = Training.Plan.OwnModel().Scalar;
            int width = states.Width;
            random.Start(Training.FirstDraw with { Block = block % (Record?.Blocks ?? Training.Blocks) });
            random.Uniforms(states.Date, width, uniforms);
            states.Values.Slice(block * Rows.Width * width, Rows.Width * width).Clear();
            for (int lane = 0, path = block * Rows.Width; lane < Rows.Width; lane++, path++)
            {
                states.Modes[path] = modes[(long)path * modes.Length / states.Count];
                model.Sample(states[path], uniforms.AsSpan(lane * width, width));
            }

            Record?.WriteFactors(states, block);
        }
    }

    /// <summary>Paths from the initial state under random actions or earlier rules. Every date is in memory.</summary>
    private sealed class Simulated : TrainingStates
    {
        private readonly StateBlock[] byDate;

        public Simulated(ControlTraining training, ControlRule[]? guide, Run run)
            : base(training, run)
        {
            byDate = [.. Enumerable.Range(0, training.Layout.LastDate)
                .Select(date => new StateBlock(training.Paths, training.Layout.Width) { Date = date })];
            Workers.For(
                training.Blocks,
                () => new ForwardSampler(training, guide, () => CreateNoise(ControlTraining.ForwardStream)),
                (block, sampler) => sampler.Simulate(block, byDate));
        }

        public override StateBlock On(int date) => byDate[date];
    }
}
