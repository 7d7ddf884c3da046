using System.Numerics;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// The shape of a network, and its forward pass on blocks of paths. Parameters are one flat array: for each layer the
/// weights, of shape [outputs, inputs], and then the biases.
/// </summary>
/// <param name="widths">Of the input, the hidden layers and the output.</param>
/// <param name="negativeSlope">Of the activation LeakyReLU; null for SiLU, x/(1 + e⁻ˣ).</param>
internal sealed class Architecture(int[] widths, float? negativeSlope)
{
    private readonly int widest = widths.Max();

    public IReadOnlyList<int> Widths => widths;

    public float? NegativeSlope => negativeSlope;

    public int Layers => widths.Length - 1;

    public int Parameters => WeightsAt(Layers);

    public int WeightsAt(int layer) => layer == 0 ? 0 : BiasesAt(layer - 1) + widths[layer];

    public int BiasesAt(int layer) => WeightsAt(layer) + (widths[layer] * widths[layer + 1]);

    /// <summary>Writes the activations of the last hidden layer.</summary>
    public void Hidden(float[] parameters, Rows inputs, Rows output) => Hidden(parameters, inputs, default, output, default);

    /// <summary>Writes them, and their derivatives along moves of the first inputs. Only SiLU takes moves.</summary>
    public void Hidden(float[] parameters, Rows inputs, Rows moves, Rows output, Rows derivatives)
    {
        using var buffers = new Scratch(4 * widest);
        for (int layer = 0; layer < Layers - 1; layer++)
        {
            bool last = layer == Layers - 2;
            Rows next = last ? output : buffers.Rows.Slice(layer % 2 * widest, widths[layer + 1]);
            Affine(parameters, layer, inputs, next);
            if (moves.Count > 0)
            {
                Rows nextMoves = last ? derivatives : buffers.Rows.Slice((2 + (layer % 2)) * widest, next.Count);
                Linear(parameters, layer, moves, nextMoves);
                moves = nextMoves;
            }

            for (int row = 0; row < next.Count; row++)
                Activate(next.Vectors(row), moves.Count > 0 ? moves.Vectors(row) : []);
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

    /// <summary>Writes the network's derivative along moves of the first inputs to the first row of <paramref name="output"/>.</summary>
    public void Differentiate(float[] parameters, Rows inputs, Rows moves, Rows output)
    {
        using Scratch hidden = new(widths[^2]), derivatives = new(widths[^2]);
        Hidden(parameters, inputs, moves, hidden.Rows, derivatives.Rows);
        Linear(parameters, Layers - 1, derivatives.Rows, output.Slice(0, 1));
    }

    private void Activate(Span<Vector<float>> values, Span<Vector<float>> moves)
    {
        if (negativeSlope is { } slope)
        {
            foreach (ref Vector<float> x in values)
                x = Vector.MaxNative(x, slope * x);
            return;
        }

        for (int v = 0; v < values.Length; v++)
        {
            Vector<float> sigmoid = 1f / (1f + Vector.Exp(-values[v].AtLeast(-60).AtMost(60)));
            values[v] *= sigmoid;
            if (v < moves.Length)
                moves[v] *= sigmoid + (values[v] * (1f - sigmoid));
        }
    }

    private void Affine(float[] parameters, int layer, Rows inputs, Rows output) => MatrixProduct.Multiply(
        parameters.AsSpan(WeightsAt(layer)), widths[layer], parameters.AsSpan(BiasesAt(layer), output.Count), inputs, output);

    private void Linear(float[] parameters, int layer, Rows inputs, Rows output) =>
        MatrixProduct.Multiply(parameters.AsSpan(WeightsAt(layer)), widths[layer], [], inputs, output);
}
