using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// A sample as a network sees it, with inputs and response standardised. A plain response is fitted by the network f, and
/// a hedged one by weight·f + Σ moveᵢ·∂f/∂xᵢ.
/// </summary>
internal sealed class ScaledSample
{
    private readonly Sample sample;
    private readonly Architecture architecture;
    private readonly int inputs;
    private readonly int moves;

    /// <param name="sample">If hedged, the weight and the moves follow the response.</param>
    /// <param name="architecture">Of the network.</param>
    /// <param name="moves">The number of inputs that move; 0 for a plain response.</param>
    /// <param name="later">The scaling of the date after, for a moving input that does not vary.</param>
    /// <param name="workers">The threads.</param>
    public ScaledSample(Sample sample, Architecture architecture, int moves, Scaling? later, Workers workers)
    {
        (this.sample, this.architecture, inputs, this.moves) = (sample, architecture, sample.Inputs, moves);
        Scaling = Scaling.Standardise(sample, workers).Unbound(moves, later);
        float[] responses = sample.Responses[..Math.Min(sample.Count, Scaling.MomentRows)].ToArray();
        if (moves > 0)
            TensorPrimitives.Divide(responses, sample.Column(inputs + 1)[..responses.Length], responses);
        (Mean, Deviation) = Scaling.Moments(responses);
        Deviation = Math.Max(Deviation, 1e-12f);
    }

    public Scaling Scaling { get; }

    public float Mean { get; }

    public float Deviation { get; }

    /// <summary>Writes the scaled columns of a block.</summary>
    public void Write(int block, Rows rows)
    {
        Scaling.Apply(sample, block, rows);
        if (moves == 0)
        {
            TensorPrimitives.Subtract(sample.Block(inputs, block), Mean, rows[inputs]);
        }
        else
        {
            sample.Load(inputs + 1, block, rows.Slice(inputs + 1, 1 + moves));
            Scaling.ApplyToMoves(rows.Slice(inputs + 2, moves));
            TensorPrimitives.MultiplyAdd(rows[inputs + 1], -Mean, sample.Block(inputs, block), rows[inputs]);
        }

        TensorPrimitives.Divide(rows[inputs], Deviation, rows[inputs]);
    }

    /// <summary>Writes what the last layer's weights and its bias multiply, and then the residual.</summary>
    public void WriteTerms(float[] parameters, int block, Rows terms)
    {
        int width = architecture.Widths[^2];
        using Scratch rows = new(Sample.Columns(inputs, moves)), derivatives = new(moves > 0 ? width : 0);
        Write(block, rows.Rows);
        Rows moved = moves > 0 ? rows.Rows.Slice(inputs + 2, moves) : default;
        architecture.Hidden(parameters, rows.Rows.Slice(0, inputs), moved, terms.Slice(0, width), derivatives.Rows);
        terms[width].Fill(1);
        if (moves > 0)
            rows[inputs + 1].CopyTo(terms[width]);
        for (int row = 0; row < derivatives.Rows.Count; row++)
            TensorPrimitives.MultiplyAdd(terms[row], terms[width], derivatives[row], terms[row]);
        ReadOnlySpan<float> lastLayer = parameters.AsSpan(architecture.WeightsAt(architecture.Layers - 1));
        MatrixProduct.Multiply(lastLayer, width + 1, [], terms.Slice(0, width + 1), terms.Slice(width + 1, 1));
        TensorPrimitives.Subtract(rows[inputs], terms[width + 1], terms[width + 1]);
    }
}
