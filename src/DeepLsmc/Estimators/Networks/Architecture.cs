using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// The shape of a network, and its forward pass on blocks of paths. Parameters are one flat array: for each layer the
/// weights, of shape [outputs, inputs], and then the biases.
/// </summary>
/// <param name="widths">Of the input, the hidden layers and the output.</param>
/// <param name="negativeSlope">Of the activation.</param>
internal sealed class Architecture(int[] widths, float negativeSlope)
{
    private readonly int widest = widths.Max();

    public IReadOnlyList<int> Widths => widths;

    public float NegativeSlope => negativeSlope;

    public int Layers => widths.Length - 1;

    public int Parameters => WeightsAt(Layers);

    public int WeightsAt(int layer) => layer == 0 ? 0 : BiasesAt(layer - 1) + widths[layer];

    public int BiasesAt(int layer) => WeightsAt(layer) + (widths[layer] * widths[layer + 1]);

    /// <summary>Writes the activations of the last hidden layer.</summary>
    public void Hidden(float[] parameters, Rows inputs, Rows output)
    {
        using var buffers = new Scratch(2 * widest);
        for (int layer = 0; layer < Layers - 1; layer++)
        {
            Rows next = layer == Layers - 2 ? output : buffers.Rows.Slice(layer % 2 * widest, widths[layer + 1]);
            Affine(parameters, layer, inputs, next);
            for (int row = 0; row < next.Count; row++)
            {
                foreach (ref Vector<float> x in next.Vectors(row))
                    x = Vector.MaxNative(x, negativeSlope * x);
            }

            inputs = next;
        }
    }

    /// <summary>Writes the network's value to the first row of <paramref name="output"/>.</summary>
    public void Forward(float[] parameters, Rows inputs, Rows output)
    {
        using var hidden = new Scratch(widths[^2]);
        Hidden(parameters, inputs, hidden.Rows);
        Affine(parameters, Layers - 1, hidden.Rows, output.Slice(0, 1));
    }

    private void Affine(float[] parameters, int layer, Rows inputs, Rows output) => MatrixProduct.Multiply(
        parameters.AsSpan(WeightsAt(layer)), widths[layer], parameters.AsSpan(BiasesAt(layer), output.Count), inputs, output);
}
