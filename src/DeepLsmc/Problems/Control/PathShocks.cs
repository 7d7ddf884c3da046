using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One step's random numbers for a block of paths, by path.</summary>
internal sealed class PathShocks(ControlLayout layout, int stream)
{
    private readonly RandomDriver random = new(layout.Times, layout.Shocks, stream);
    private readonly double[] normals = new double[Rows.Width * layout.Shocks];
    private readonly Rows row = new(2);

    public ReadOnlySpan<double> this[int path] => normals.AsSpan(path * layout.Shocks, layout.Shocks);

    /// <summary>The uniform number that picks a path's branch.</summary>
    public double Branch(int path) => row[1][path];

    public void Start(Draw draw) => random.Start(draw);

    /// <summary>Starts another block, and sets each of its paths to an initial state.</summary>
    public void Start(Draw draw, ControlModel model, StateBlock states)
    {
        int count = layout.StartUniforms;
        var uniforms = new double[Rows.Width * count];
        Start(draw);
        Uniforms(layout.LastDate + 1, count, uniforms);
        states.Start(model);
        for (int path = 0; count > 0 && path < states.Count; path++)
        {
            State state = states[path];
            model.DrawStart(ref state, uniforms.AsSpan(path * count, count));
            states[path] = state;
        }
    }

    public void MoveTo(int date)
    {
        random.Uniforms(date, 0, row[1]);
        for (int shock = 0; shock < layout.Shocks; shock++)
        {
            Span<float> values = row[0];
            random.Normals(date, shock, values);
            for (int path = 0; path < values.Length; path++)
                normals[(path * layout.Shocks) + shock] = values[path];
        }
    }

    /// <summary>Writes further uniforms for every path, of shape [paths, count].</summary>
    public void Uniforms(int date, int count, Span<double> output)
    {
        for (int index = 0; index < count; index++)
        {
            random.Uniforms(date, 1 + index, row[0]);
            for (int path = 0; path < Rows.Width; path++)
                output[(path * count) + index] = row[0][path];
        }
    }
}
