namespace DeepLsmc.Tests.Support;

/// <summary>The weights of a node and its two neighbours in a difference formula.</summary>
internal readonly record struct Stencil(double Below, double Centre, double Above)
{
    public static Stencil operator +(Stencil a, Stencil b) => new(a.Below + b.Below, a.Centre + b.Centre, a.Above + b.Above);

    public static Stencil operator *(double factor, Stencil a) => new(factor * a.Below, factor * a.Centre, factor * a.Above);

    public double Apply(ReadOnlySpan<double> values, int i) =>
        (Below * values[Math.Max(i - 1, 0)]) + (Centre * values[i]) + (Above * values[Math.Min(i + 1, values.Length - 1)]);

    /// <summary>Solves a tridiagonal system in place, by Thomas's algorithm.</summary>
    public static void Solve(ReadOnlySpan<Stencil> rows, Span<double> values)
    {
        Span<double> ratios = stackalloc double[rows.Length];
        double ratio = 0;
        double value = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            double inverse = 1 / (rows[i].Centre - (rows[i].Below * ratio));
            ratio = rows[i].Above * inverse;
            value = (values[i] - (rows[i].Below * value)) * inverse;
            ratios[i] = ratio;
            values[i] = value;
        }

        for (int i = rows.Length - 2; i >= 0; i--)
            values[i] -= ratios[i] * values[i + 1];
    }
}

/// <summary>Increasing nodes, and differences on them that are exact for a linear function.</summary>
internal sealed class Mesh(double[] nodes)
{
    private const int CellSamples = 64;

    public int Count => nodes.Length;

    public double this[int i] => nodes[i];

    /// <summary>Prices whose logarithms are densest around the spot, which is the middle one.</summary>
    /// <param name="spot">The middle price.</param>
    /// <param name="core">The distance in the logarithm over which the spacing stays about even.</param>
    /// <param name="reach">The distance to either end.</param>
    /// <param name="half">The number of prices on either side.</param>
    public static double[] Around(double spot, double core, double reach, int half)
    {
        double step = Math.Asinh(reach / core) / half;
        return [.. Enumerable.Range(-half, (2 * half) + 1).Select(i => spot * Math.Exp(core * Math.Sinh(i * step)))];
    }

    public double[] Tabulate(Func<double, int, double> value) => [.. nodes.Select(value)];

    /// <summary>Half the width of a node's cell.</summary>
    public double Radius(int i) => i == 0 || i == Count - 1 ? 0 : (nodes[i + 1] - nodes[i - 1]) / 4;

    /// <summary>Means over the cells, which make the error smooth in the position of a kink.</summary>
    public double[] CellMeans(Func<double, double> value) => Tabulate((node, i) =>
    {
        double sum = 0;
        for (int sample = 0; sample < CellSamples; sample++)
            sum += value(node + (Radius(i) * ((((2.0 * sample) + 1) / CellSamples) - 1)));
        return sum / CellSamples;
    });

    /// <summary>The first derivative; one-sided at the ends.</summary>
    public Stencil Slope(int i)
    {
        if (i == 0)
            return 1 / (nodes[1] - nodes[0]) * new Stencil(0, -1, 1);
        double below = nodes[i] - nodes[i - 1];
        if (i == Count - 1)
            return 1 / below * new Stencil(-1, 1, 0);
        double above = nodes[i + 1] - nodes[i];
        return 1 / (below + above) * new Stencil(-above / below, (above / below) - (below / above), below / above);
    }

    /// <summary>The second derivative; zero at the ends.</summary>
    public Stencil Curvature(int i)
    {
        if (i == 0 || i == Count - 1)
            return default;
        double below = nodes[i] - nodes[i - 1];
        double above = nodes[i + 1] - nodes[i];
        return 2 / (below + above) * new Stencil(1 / below, -(1 / below) - (1 / above), 1 / above);
    }

    /// <summary>Interpolates by a cubic, and extrapolates below the first node by a line.</summary>
    public double At(ReadOnlySpan<double> values, double point)
    {
        if (point <= nodes[0])
            return values[0] + ((point - nodes[0]) * Slope(0).Apply(values, 0));
        int found = Array.BinarySearch(nodes, point);
        int first = Math.Clamp((found < 0 ? ~found : found) - 2, 0, Count - 4);
        double sum = 0;
        for (int i = first; i < first + 4; i++)
        {
            double term = values[i];
            for (int j = first; j < first + 4; j++)
                term *= j == i ? 1 : (point - nodes[j]) / (nodes[i] - nodes[j]);
            sum += term;
        }

        return sum;
    }
}
