using MathNet.Numerics;

namespace DeepLsmc.Estimators.Sieves;

/// <summary>Shape constraints on Bernstein coefficients, as linear constraints on those of Chebyshev products.</summary>
internal static class BernsteinCone
{
    /// <summary>The order of the differences that a shape constrains.</summary>
    public static int Order(Shape shape) => shape is Shape.Increasing or Shape.Decreasing ? 1 : 2;

    /// <summary>Rows a with a·coefficients ≥ 0: one for each difference along the first input, at each index of the others.</summary>
    /// <param name="terms">Shape [terms][inputs]: a full tensor product.</param>
    /// <param name="shapes">Of the first input.</param>
    public static IEnumerable<double[]> Constraints(int[][] terms, IReadOnlyList<Shape> shapes)
    {
        int[] degrees = [.. Enumerable.Range(0, terms[0].Length).Select(input => terms.Max(term => term[input]))];
        double[][,] maps = shapes.Count > 0 ? [.. degrees.Select(FromChebyshev)] : [];
        foreach (Shape shape in shapes)
        {
            double sign = shape is Shape.Increasing or Shape.Convex ? 1 : -1;
            double[] stencil = Order(shape) == 1 ? [-sign, sign] : [sign, -2 * sign, sign];

            // The Bernstein coefficients run over the same indices as the terms.
            foreach (int[] index in terms.Where(index => index[0] + Order(shape) <= degrees[0]))
            {
                yield return [.. terms.Select(term =>
                {
                    double entry = stencil.Select((weight, k) => weight * maps[0][index[0] + k, term[0]]).Sum();
                    for (int input = 1; input < index.Length; input++)
                        entry *= maps[input][index[input], term[input]];
                    return entry;
                })];
            }
        }
    }

    /// <summary>Entry [j, n] is the j-th Bernstein coefficient of Tₙ(2x − 1), which has (−1)ⁿ⁻ⁱ·C(2n, 2i)/C(n, i) at its own degree.</summary>
    private static double[,] FromChebyshev(int degree)
    {
        var map = new double[degree + 1, degree + 1];
        for (int j = 0; j <= degree; j++)
        {
            for (int n = 0; n <= degree; n++)
            {
                for (int i = Math.Max(0, j + n - degree); i <= Math.Min(j, n); i++)
                {
                    map[j, n] += ((n - i) % 2 == 0 ? 1 : -1) * SpecialFunctions.Binomial(2 * n, 2 * i)
                        * SpecialFunctions.Binomial(degree - n, j - i) / SpecialFunctions.Binomial(degree, j);
                }
            }
        }

        return map;
    }
}
