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

        // An odd number of nodes puts one at zero.
        int count = firstNodes | 1;
        double[] Along(int axis, double distance) => [.. Enumerable.Range(0, normals).Select(i => i == axis ? distance : 0)];
        return
        [
            .. GaussRule.Hermite(count).Select((point, k) => (Along(0, point.Node), point.Weight - (k == count / 2 ? (leading - 1) / 3.0 : 0))),
            .. Enumerable.Range(2, 2 * (leading - 1)).Select(k => (Along(k / 2, k % 2 == 0 ? Math.Sqrt(3) : -Math.Sqrt(3)), 1.0 / 6)),
        ];
    }
}
