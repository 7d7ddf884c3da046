using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Numerics;

/// <summary>Gaussian quadrature rules: n nodes that match the first 2n − 1 moments of a distribution.</summary>
internal static class GaussRule
{
    /// <summary>For the standard normal.</summary>
    public static (double Node, double Weight)[] Hermite(int count) =>
        FromRecurrence(new double[count], [.. Enumerable.Range(1, count).Select(k => Math.Sqrt(k))]);

    /// <summary>For a sample, by Stieltjes's procedure. It has fewer nodes if the sample has fewer distinct values.</summary>
    public static (double Node, double Weight)[] OfSample(double[] sample, int most)
    {
        List<double> centres = [], links = [];
        double[] before = new double[sample.Length], last = [.. sample.Select(_ => 1 / Math.Sqrt(sample.Length))], next = new double[sample.Length];
        double smallest = 1e-6 * TensorPrimitives.StdDev<double>(sample);
        do
        {
            TensorPrimitives.Multiply<double>(sample, last, next);
            centres.Add(TensorPrimitives.Dot<double>(next, last));
            TensorPrimitives.MultiplyAdd<double>(last, -centres[^1], next, next);
            TensorPrimitives.MultiplyAdd<double>(before, -links.LastOrDefault(), next, next);
            links.Add(TensorPrimitives.Norm<double>(next));
            TensorPrimitives.Divide<double>(next, links[^1], next);
            (before, last, next) = (last, next, before);
        }
        while (centres.Count < most && smallest > 0 && links[^1] > smallest);
        return FromRecurrence([.. centres], [.. links]);
    }

    // Golub and Welsch: the nodes are the eigenvalues of the orthonormal polynomials' three-term recurrence.
    private static (double Node, double Weight)[] FromRecurrence(double[] centres, double[] links)
    {
        var eigen = CreateMatrix.Dense(centres.Length, centres.Length, (i, j) => i == j ? centres[i] : Math.Abs(i - j) == 1 ? links[Math.Min(i, j)] : 0)
            .Evd(Symmetricity.Symmetric);
        return [.. centres.Select((_, k) => (eigen.D[k, k], Math.Pow(eigen.EigenVectors[0, k], 2)))];
    }
}
