using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>The noise of several consecutive blocks of paths, side by side. One per thread.</summary>
internal sealed class NoiseBatch(ControlPlan plan, Func<NoiseSource> createSource)
{
    private readonly List<NoiseSource> sources = [];
    private int blocks;

    /// <summary>Of the step that <see cref="MoveTo"/> last asked for.</summary>
    public StepNoise Noise { get; } = plan.AllocateNoise();

    public void Start(Draw firstDraw, int paths)
    {
        blocks = Rows.BlocksFor(paths);
        while (sources.Count < blocks)
            sources.Add(createSource());
        for (int block = 0; block < blocks; block++)
            sources[block].Start(firstDraw with { Block = firstDraw.Block + block });
    }

    /// <summary>Starts the noise, and sets every path to an initial state.</summary>
    public void StartPaths(Draw firstDraw, StateBlock states)
    {
        ControlModel model = plan.OwnModel().Scalar;
        Start(firstDraw, states.Count);
        states.Start(model);
        for (int block = 0; block < blocks; block++)
            sources[block].DrawStart(model, states, block * Rows.Width);
    }

    public void MoveTo(int date)
    {
        for (int block = 0; block < blocks; block++)
            Noise.Write(sources[block].On(date), block * Rows.Width);
    }
}
