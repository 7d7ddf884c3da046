using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Fits a <see cref="Screen"/> to a network's outputs, by logistic regression on the usual paths.</summary>
/// <param name="scaled">The scaled inputs.</param>
/// <param name="outputs">On its first observations, in whole blocks.</param>
/// <param name="count">The number of those.</param>
/// <param name="workers">The threads.</param>
internal sealed class ScreenFit(Sample scaled, float[] outputs, int count, Workers workers)
{
    // The labels pass from 0 to 1 as the output crosses about this much of zero.
    private const float Softness = 0.1f;

    // Keeps Newton's steps short where a label is nearly certain.
    private const float LeastCurvature = 0.002f;

    // Keeps the coefficients finite where a plane parts the labels exactly.
    private const double Ridge = 1;

    private const int ColdSteps = 12;
    private const int WarmSteps = 2;
    private const int NewtonRows = 8192;

    // The share by which the band is widened, for paths that the sample lacked.
    private const float Margin = 0.1f;

    private readonly int inputs = scaled.Inputs;

    /// <param name="start">A screen for similar outputs, if there is one.</param>
    public Screen From(Screen? start)
    {
        float[] coefficients = start is null ? new float[inputs + 1] : [.. start.Coefficients];
        for (int step = 0; step < (start is null ? ColdSteps : WarmSteps); step++)
        {
            var newton = new LeastSquares(
                Math.Min(count, NewtonRows), inputs + 1, (block, rows) => WriteNewtonTerms(coefficients, block, rows), workers);
            double[] change = newton.Solve(Ridge, coefficients);
            TensorPrimitives.Add(coefficients, [.. change.Select(term => (float)term)], coefficients);
        }

        return WithBand(coefficients);
    }

    private Screen WithBand(float[] coefficients)
    {
        var scores = new float[outputs.Length];
        workers.For(Rows.BlocksFor(count), block =>
        {
            using var rows = new Scratch(inputs + 2);
            WriteTerms(coefficients, block, rows.Rows);
            TensorPrimitives.Multiply(rows[inputs], rows[inputs + 1], scores.AsSpan(block * Rows.Width));
        });
        float low = 0;
        float high = 0;
        for (int row = 0; row < count; row++)
        {
            low = outputs[row] > 0 && scores[row] < low ? scores[row] : low;
            high = outputs[row] <= 0 && scores[row] > high ? scores[row] : high;
        }

        // A side that the score never got right stays in doubt.
        float margin = Margin * (high - low);
        bool neverBelow = low <= TensorPrimitives.Min<float>(scores.AsSpan(0, count));
        bool neverAbove = high >= TensorPrimitives.Max<float>(scores.AsSpan(0, count));
        return new Screen(coefficients, neverBelow ? float.MinValue : low - margin, neverAbove ? float.MaxValue : high + margin);
    }

    /// <summary>Writes the inputs, a row that is 1 on usual paths and 0 on the others, and the score.</summary>
    private void WriteTerms(float[] coefficients, int block, Rows rows)
    {
        scaled.Load(0, block, rows.Slice(0, inputs));
        Span<Vector<float>> usual = rows.Vectors(inputs);
        usual.Fill(Vector<float>.One);
        for (int input = 0; input < inputs; input++)
        {
            // The inputs are clamped, and a clamped one may fall just short of the limit.
            Span<Vector<float>> x = rows.Vectors(input);
            for (int v = 0; v < usual.Length; v++)
                usual[v] &= Vector.AsVectorSingle(((0.999f * Screen.Usual) - Vector.Abs(x[v])).AboveZero());
        }

        MatrixProduct.Multiply(coefficients, inputs + 1, [], rows.Slice(0, inputs + 1), rows.Slice(inputs + 1, 1));
    }

    /// <summary>With chances p and labels l, Newton's step regresses (l − p)/√w on √w·terms, where w = p·(1 − p).</summary>
    /// <remarks>A wrong score adds to w, so that a step takes it about to zero and no further.</remarks>
    private void WriteNewtonTerms(float[] coefficients, int block, Rows rows)
    {
        WriteTerms(coefficients, block, rows);
        Span<Vector<float>> weight = rows.Vectors(inputs);
        Span<Vector<float>> score = rows.Vectors(inputs + 1);
        Span<Vector<float>> output = outputs.AsSpan(block * Rows.Width, Rows.Width).Vectors();
        for (int v = 0; v < score.Length; v++)
        {
            Vector<float> chance = 1f / (1f + Vector.Exp(-score[v].AtLeast(-30).AtMost(30)));
            Vector<float> label = 0.5f + (0.5f * VectorMath.Squash(output[v] / Softness));
            Vector<float> damping = Vector.Abs(label - chance) / (1f + Vector.Abs(score[v]));
            Vector<float> root = Vector.SquareRoot((chance * (1f - chance)) + damping + LeastCurvature);
            score[v] = (label - chance) / root;
            weight[v] *= root;
        }

        for (int input = 0; input < inputs; input++)
            TensorPrimitives.Multiply(rows[input], rows[inputs], rows[input]);
    }
}
