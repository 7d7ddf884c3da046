using System.Numerics;
using System.Runtime.InteropServices;

namespace DeepLsmc.Numerics;

/// <summary>
/// Builds Brownian motions from the end inward, so that the first Sobol coordinates fix their broad shape. The finest
/// details, past the sequence's dimensions, are pseudo-random.
/// </summary>
internal sealed class BrownianBridge
{
    private readonly IReadOnlyList<double> times;
    private readonly int factors;
    private readonly List<(int Left, int Middle, int Right)> order;

    // Shape [times, factors].
    private readonly Rows motions;

    public BrownianBridge(IReadOnlyList<double> times, int factors)
    {
        (this.times, this.factors, motions) = (times, factors, new Rows(times.Count * factors));
        order = [(0, times.Count - 1, times.Count - 1)];
        for (int i = 0; i < order.Count; i++)
        {
            (int left, int middle, int right) = order[i];
            if (middle - left > 1)
                order.Add((left, (left + middle) / 2, middle));
            if (right - middle > 1)
                order.Add((middle, (middle + right) / 2, right));
        }
    }

    public void Build(Draw draw)
    {
        int dimension = 0;
        foreach ((int left, int middle, int right) in order)
        {
            double before = times[middle] - times[left], share = middle == right ? 0 : before / (times[right] - times[left]);
            float along = (float)share, deviation = (float)Math.Sqrt(before * (1 - share));
            for (int factor = 0; factor < factors; factor++, dimension++)
            {
                Span<float> row = motions[(middle * factors) + factor];
                if (dimension < Sobol.Dimensions)
                    Sobol.Fill(draw, dimension, MemoryMarshal.Cast<float, uint>(row));
                else
                    draw.Fill(stream: 0, middle, (uint)factor, MemoryMarshal.Cast<float, uint>(row));
                Variates.ToNormal(row);
                Span<Vector<float>> w = row.Vectors(), from = At(left, factor), to = At(right, factor);
                for (int v = 0; v < w.Length; v++)
                    w[v] = from[v] + (along * (to[v] - from[v])) + (deviation * w[v]);
            }
        }
    }

    /// <summary>Writes the increment over a step, scaled to variance 1.</summary>
    public void Increment(int step, int factor, Span<float> row)
    {
        float scale = (float)(1 / Math.Sqrt(times[step + 1] - times[step]));
        Span<Vector<float>> from = At(step, factor), to = At(step + 1, factor), output = row.Vectors();
        for (int v = 0; v < from.Length; v++)
            output[v] = scale * (to[v] - from[v]);
    }

    private Span<Vector<float>> At(int time, int factor) => motions.Vectors((time * factors) + factor);
}
