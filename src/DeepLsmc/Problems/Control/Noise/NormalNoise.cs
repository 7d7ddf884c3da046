using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>A model's standard normals, and then the uniform that picks a branch. Dates may come in any order.</summary>
internal sealed class NormalNoise(ControlLayout layout, int stream) : NoiseSource
{
    private static readonly int[] Primes = [2, 3, 5, 7, 11, 13, 17, 19];

    private readonly RandomDriver random = new(layout.Times, layout.Shocks, stream);
    private readonly Rows rows = new(layout.Shocks + 1);
    private Draw current;

    public override void Start(Draw draw)
    {
        current = draw;
        random.Start(draw);
    }

    public override Rows On(int date)
    {
        for (int shock = 0; shock < layout.Shocks; shock++)
            random.Normals(date, shock, rows[shock]);
        random.Uniforms(date, 0, rows[layout.Shocks]);
        return rows;
    }

    public override void DrawStart(ControlModel model, StateBlock states, int firstPath)
    {
        int count = layout.StartUniforms;
        var uniforms = new double[Rows.Width * count];
        if (current.Purpose == Purpose.Test && count <= Primes.Length)
            SpreadStarts(count, uniforms);
        else
            Uniforms(layout.LastDate + 1, count, uniforms);
        for (int lane = 0; count > 0 && lane < Rows.Width; lane++)
        {
            State state = states[firstPath + lane];
            model.DrawStart(ref state, uniforms.AsSpan(lane * count, count));
            states[firstPath + lane] = state;
        }
    }

    /// <summary>
    /// From block to block, each column's uniforms move on from those of the first by the roots of primes (Richtmyer), folded at
    /// one half. Each is still uniform and the columns are still independent, but a column covers the range evenly.
    /// </summary>
    private void SpreadStarts(int count, Span<double> uniforms)
    {
        random.Start(current with { Block = 0 });
        Uniforms(layout.LastDate + 1, count, uniforms);
        random.Start(current);
        for (int index = 0; index < uniforms.Length; index++)
        {
            double place = (uniforms[index] + (current.Block * Math.Sqrt(Primes[index % count]))) % 1;
            uniforms[index] = Math.Clamp(1 - Math.Abs((2 * place) - 1), 1e-12, 1 - 1e-12);
        }
    }

    /// <summary>Writes further uniforms for every path, of shape [paths, count].</summary>
    public void Uniforms(int date, int count, Span<double> output)
    {
        using var scratch = new Scratch(1);
        Span<float> row = scratch[0];
        for (int index = 0; index < count; index++)
        {
            random.Uniforms(date, 1 + index, row);
            for (int path = 0; path < row.Length; path++)
                output[(path * count) + index] = row[path];
        }
    }
}
