using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// The random numbers of one model on one block of paths. Each is a function of the seed, the purpose, the path, the
/// step and the factor, so neither the order of the calls nor the thread that makes them matters.
/// </summary>
/// <param name="stream">Sets independent models apart: 0 for the market, 1 for mortality.</param>
public sealed class RandomDriver(int stream = 0)
{
    private const uint UniformFlag = 1u << 31;

    private Draw draw;

    /// <summary>Moves to another block of paths.</summary>
    public void Start(Draw draw) => this.draw = draw;

    /// <summary>Writes a Brownian motion's increment over a step, scaled to variance 1, for every path of the block.</summary>
    public void Normals(int step, int factor, Span<float> row)
    {
        FillBits(step, (uint)factor, row);
        Variates.ToNormal(row);
    }

    /// <summary>Writes uniforms on (0, 1), independent of the normals.</summary>
    public void Uniforms(int step, int factor, Span<float> row)
    {
        FillBits(step, (uint)factor | UniformFlag, row);
        Variates.ToUniform(row);
    }

    private void FillBits(int step, uint factor, Span<float> row) => Threefry.Fill(
        [(uint)draw.Seed, (uint)(draw.Seed >> 32), (uint)draw.Purpose, (uint)stream],
        (uint)step, factor, (uint)draw.Block, MemoryMarshal.Cast<float, uint>(row[..Rows.Width]));
}
