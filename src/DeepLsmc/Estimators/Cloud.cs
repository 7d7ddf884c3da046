using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Estimators;

/// <summary>
/// The ellipsoid that a sample's inputs fill. Where they move together, most of their range is empty, and a fit there is wild.
/// Distances are Mahalanobis's, of the scaled inputs.
/// </summary>
/// <param name="whitening">Shape [inputs, inputs]: the inverse of the Cholesky factor of their correlations.</param>
/// <param name="radius">The distance of the farthest observation.</param>
internal sealed class Cloud(float[] whitening, float radius)
{
    // Gives a constant input, and inputs that move as one, a width.
    private const double Ridge = 1e-5;

    public static Cloud Of(Sample sample, Scaling scaling)
    {
        int count = sample.Inputs;
        Matrix<double> correlations = CreateMatrix.DenseDiagonal(count, Ridge);
        using var scaled = new Scratch(count);
        for (int block = 0; block < Rows.BlocksFor(sample.Count); block++)
        {
            scaling.Apply(sample, block, scaled.Rows);
            int paths = PathsIn(sample, block);
            for (int row = 0; row < count; row++)
            {
                for (int column = 0; column < count; column++)
                {
                    double sum = TensorPrimitives.Dot<float>(scaled[row][..paths], scaled[column][..paths]);
                    correlations[row, column] += sum / sample.Count;
                }
            }
        }

        float[] whitening = [.. correlations.Cholesky().Factor.Inverse().ToRowMajorArray().Select(entry => (float)entry)];
        var point = new Cloud(whitening, radius: 0);
        using var distances = new Scratch(1);
        float radius = 0;
        for (int block = 0; block < Rows.BlocksFor(sample.Count); block++)
        {
            scaling.Apply(sample, block, scaled.Rows);
            point.WriteDistances(scaled.Rows, distances[0]);
            radius = Math.Max(radius, TensorPrimitives.Max<float>(distances[0][..PathsIn(sample, block)]));
        }

        return new Cloud(whitening, radius);
    }

    public static Cloud Restore(Weights weights, int inputs) =>
        new(weights.Get("whitening", inputs, inputs), weights.Get("radius", 1)[0]);

    public Weights Export(int inputs) => new Weights().Add("whitening", whitening, inputs, inputs).Add("radius", [radius]);

    /// <summary>Writes how far each point lies beyond the farthest observation; 0 inside.</summary>
    public void WriteDistances(Rows scaled, Span<float> distances)
    {
        using var white = new Scratch(scaled.Count);
        MatrixProduct.Multiply(whitening, scaled.Count, [], scaled, white.Rows);
        distances.Clear();
        for (int row = 0; row < scaled.Count; row++)
            TensorPrimitives.MultiplyAdd(white[row], white[row], distances, distances);
        TensorPrimitives.Sqrt(distances, distances);
        TensorPrimitives.Subtract(distances, radius, distances);
        TensorPrimitives.Max(distances, 0, distances);
    }

    private static int PathsIn(Sample sample, int block) => Math.Min(Rows.Width, sample.Count - (block * Rows.Width));
}
