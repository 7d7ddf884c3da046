using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// A LeakyReLU network's forward pass on a few paths of a block. Its vectors run along a layer's units, not along the paths,
/// so the cost is in proportion to the paths.
/// </summary>
internal sealed class PathwiseNetwork
{
    // Paths that go through the layers together.
    private const int Group = 48;

    private readonly float slope;
    private readonly int[] widths;
    private readonly int stride;

    // By hidden layer, shape [inputs + 1, padded units]: the weights transposed, and then the biases.
    private readonly Memory<float>[] layers;
    private readonly float[] lastLayer;

    public PathwiseNetwork(Architecture architecture, float[] parameters)
    {
        slope = architecture.NegativeSlope!.Value;
        widths = [.. architecture.Widths];
        stride = Padded(widths.Max()) + Rows.CacheLine;
        layers = [.. Enumerable.Range(0, architecture.Layers - 1).Select(layer => Transposed(architecture, parameters, layer))];
        lastLayer = parameters[architecture.WeightsAt(architecture.Layers - 1)..];
    }

    /// <summary>Writes the output on the listed paths, and leaves the others.</summary>
    public void Forward(Scaling scaling, Rows inputs, ReadOnlySpan<int> paths, Span<float> outputs)
    {
        float[] buffer = ArrayPool<float>.Shared.Rent(2 * Group * stride);
        for (int first = 0; first < paths.Length; first += Group)
        {
            ReadOnlySpan<int> group = paths[first..Math.Min(paths.Length, first + Group)];
            Span<float> from = buffer.AsSpan(0, Group * stride);
            Span<float> to = buffer.AsSpan(Group * stride, Group * stride);
            scaling.ApplyByPath(inputs, group, from, stride);
            for (int layer = 0; layer < layers.Length; layer++)
            {
                Pass(layer, group.Length, from, to);
                Span<float> spent = from;
                from = to;
                to = spent;
            }

            ReadOnlySpan<float> weights = lastLayer.AsSpan(..^1);
            for (int path = 0; path < group.Length; path++)
                outputs[group[path]] = lastLayer[^1] + TensorPrimitives.Dot(from.Slice(path * stride, weights.Length), weights);
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    private static int Padded(int units) => (units + MatrixProduct.Granule - 1) / MatrixProduct.Granule * MatrixProduct.Granule;

    private static Memory<float> Transposed(Architecture architecture, float[] parameters, int layer)
    {
        int inputs = architecture.Widths[layer];
        int units = architecture.Widths[layer + 1];
        int padded = Padded(units);
        float[] pinned = GC.AllocateArray<float>(((inputs + 1) * padded) + Rows.CacheLine, pinned: true);
        Memory<float> matrix = pinned.AsMemory(Rows.FirstAligned(pinned));
        Span<float> entries = matrix.Span;
        ReadOnlySpan<float> weights = parameters.AsSpan(architecture.WeightsAt(layer));
        for (int unit = 0; unit < units; unit++)
        {
            for (int input = 0; input < inputs; input++)
                entries[(input * padded) + unit] = weights[(unit * inputs) + input];
            entries[(inputs * padded) + unit] = weights[(units * inputs) + unit];
        }

        return matrix;
    }

    private void Pass(int layer, int paths, Span<float> from, Span<float> to)
    {
        int units = Padded(widths[layer + 1]);
        for (int path = 0; path < paths; path++)
            from[(path * stride) + widths[layer]] = 1;
        var shape = new ProductShape(paths, widths[layer] + 1, units, stride, units, stride);
        MatrixProduct.Multiply(shape, from, [], layers[layer].Span, to);
        for (int path = 0; path < paths; path++)
        {
            foreach (ref Vector<float> unit in to.Slice(path * stride, units).Vectors())
                unit = Vector.MaxNative(unit, slope * unit);
        }
    }
}
