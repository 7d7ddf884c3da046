using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// The random numbers of one model on one block of paths. Each is a function of the seed, the purpose, the path, the
/// step and the factor, so neither the order of the calls nor the thread that makes them matters.
/// </summary>
/// <param name="stepTimes">The start of each step, and the end of the last.</param>
/// <param name="factors">The number of Brownian motions.</param>
/// <param name="stream">Sets independent models apart: 0 for the market, 1 for mortality. Only 0 takes Sobol points.</param>
public sealed class RandomDriver(IReadOnlyList<double> stepTimes, int factors, int stream = 0)
{
    private const uint UniformFlag = 1u << 31;

    private Draw draw;
    private BrownianBridge? bridge;

    // The first steps, whose normals come from the bridge.
    private int bridgedSteps;

    /// <summary>Moves to another block of paths.</summary>
    public void Start(Draw draw)
    {
        this.draw = draw;
        Draw source = draw.Trunk?.Draw ?? draw;
        double until = Math.Min(draw.Trunk?.Until ?? stepTimes[^1], source.SobolUntil ?? stepTimes[^1]);
        int steps = source.Sampling == PathSampling.Sobol && stream == 0
            ? stepTimes.Count(time => time < until - TimeGrid.Tolerance)
            : 0;
        if (steps != bridgedSteps)
            bridge = steps > 0 ? new BrownianBridge([.. stepTimes.Take(steps + 1)], factors) : null;
        bridgedSteps = steps;
        bridge?.Build(source);
    }

    /// <summary>Writes a Brownian motion's increment over a step, scaled to variance 1, for every path of the block.</summary>
    public void Normals(int step, int factor, Span<float> row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)factor, (uint)factors, nameof(factor));
        if (step < bridgedSteps)
        {
            bridge!.Increment(step, factor, row);
            if (draw.Trunk is { } trunk)
                row[..Rows.Width].Fill(row[trunk.Path]);
            return;
        }

        FillBits(step, (uint)factor, row);
        Variates.ToNormal(row[..Rows.Width]);
    }

    /// <summary>Writes uniforms on (0, 1), independent of the normals.</summary>
    public void Uniforms(int step, int factor, Span<float> row)
    {
        FillBits(step, (uint)factor | UniformFlag, row);
        Variates.ToUniform(row[..Rows.Width]);
    }

    private void FillBits(int step, uint factor, Span<float> row)
    {
        Span<uint> bits = MemoryMarshal.Cast<float, uint>(row[..Rows.Width]);
        if (draw.Trunk is { } trunk && stepTimes[step] < trunk.Until - TimeGrid.Tolerance)
        {
            trunk.Draw.Fill(stream, step, factor, bits);
            bits.Fill(bits[trunk.Path]);
        }
        else if (draw.Sampling == PathSampling.Antithetic)
        {
            draw.Fill(stream, step, factor, bits[..draw.Groups]);
            TensorPrimitives.OnesComplement(bits[..draw.Groups], bits[draw.Groups..]);
        }
        else
        {
            draw.Fill(stream, step, factor, bits);
        }
    }
}
