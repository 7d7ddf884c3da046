using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Numerics;

/// <summary>Nodes and weights for the mean of a function of independent standard normals.</summary>
internal static class NormalQuadrature
{
    /// <summary>
    /// Gauss-Hermite nodes in the first normal, plus a second difference along each other leading one. That is exact for
    /// cubics, and its size grows linearly with their number. The remaining normals are zero.
    /// </summary>
    public static (double[] Node, double Weight)[] Rule(int normals, int leading, int firstNodes)
    {
        if (leading == 0)
            return [(new double[normals], 1)];

        // Golub and Welsch. An odd number of nodes puts one at zero.
        int count = firstNodes | 1;
        var eigen = CreateMatrix.Dense(count, count, (i, j) => Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0).Evd(Symmetricity.Symmetric);
        double[] Along(int axis, double distance) => [.. Enumerable.Range(0, normals).Select(i => i == axis ? distance : 0)];
        return
        [
            .. Enumerable.Range(0, count).Select(k =>
                (Along(0, eigen.D[k, k]), Math.Pow(eigen.EigenVectors[0, k], 2) - (k == count / 2 ? (leading - 1) / 3.0 : 0))),
            .. Enumerable.Range(2, 2 * (leading - 1)).Select(k => (Along(k / 2, k % 2 == 0 ? Math.Sqrt(3) : -Math.Sqrt(3)), 1.0 / 6)),
        ];
    }
}
