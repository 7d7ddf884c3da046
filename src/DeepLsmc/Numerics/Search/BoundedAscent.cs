using System.Numerics.Tensors;

namespace DeepLsmc.Numerics;

/// <summary>A smooth function of a point in the unit box.</summary>
internal interface ISmoothObjective
{
    double ValueAt(double[] point);

    /// <summary>Writes the gradient, and a positive guess of each axis's curvature, at the point that was valued last.</summary>
    void Differentiate(double[] gradient, double[] curvature);
}

/// <summary>
/// Climbs to a peak in the unit box by projected limited-memory BFGS. MathNet's bounded BFGS is dense and takes no scaling,
/// and discounting spreads the curvatures over many orders of magnitude.
/// </summary>
internal static class BoundedAscent
{
    private const int Remembered = 8;
    private const int MostSteps = 500;

    /// <summary>Moves the point to the peak and returns its height; null if the steps ran out first.</summary>
    /// <param name="objective">The function.</param>
    /// <param name="point">The start.</param>
    /// <param name="tolerance">It ends when a step promises less than this.</param>
    public static double? Maximise(ISmoothObjective objective, double[] point, double tolerance)
    {
        int size = point.Length;
        double[] gradient = new double[size], curvature = new double[size], trial = new double[size];
        List<(double[] Move, double[] Turn)> history = [];
        double height = objective.ValueAt(point);
        objective.Differentiate(gradient, curvature);
        for (int step = 0; step < MostSteps; step++)
        {
            double[] free = [.. point.Zip(gradient, (x, slope) => (x <= 0 && slope <= 0) || (x >= 1 && slope >= 0) ? 0.0 : 1)];
            double[] direction = Direction(gradient, curvature, free, history);
            double length = 1, reached = double.NegativeInfinity;
            for (; length * TensorPrimitives.Dot<double>(direction, gradient) > tolerance && !(reached > height); length /= 3)
            {
                for (int i = 0; i < size; i++)
                    trial[i] = Math.Clamp(point[i] + (length * direction[i]), 0, 1);
                reached = objective.ValueAt(trial);
            }

            if (!(reached > height))
            {
                if (history.Count == 0)
                    return height;
                history.Clear();
                continue;
            }

            double[] before = [.. gradient];
            objective.Differentiate(gradient, curvature);
            history.Add(([.. trial.Zip(point, (to, from) => to - from)], [.. before.Zip(gradient, (from, to) => from - to)]));
            history.RemoveRange(0, Math.Max(0, history.Count - Remembered));
            trial.CopyTo(point, 0);
            height = reached;
        }

        return null;
    }

    // Nocedal's two loops, on the axes that no bound holds.
    private static double[] Direction(double[] gradient, double[] curvature, double[] free, List<(double[] Move, double[] Turn)> history)
    {
        double[] Masked(double[] vector) => [.. vector.Zip(free, (x, mask) => x * mask)];
        static double Dot(double[] left, double[] right) => TensorPrimitives.Dot<double>(left, right);
        var pairs = history.Select(pair => (Move: Masked(pair.Move), Turn: Masked(pair.Turn))).Where(pair => Dot(pair.Move, pair.Turn) > 0).ToArray();
        double[] direction = Masked(gradient), shares = new double[pairs.Length];
        for (int k = pairs.Length - 1; k >= 0; k--)
        {
            shares[k] = Dot(pairs[k].Move, direction) / Dot(pairs[k].Move, pairs[k].Turn);
            TensorPrimitives.MultiplyAdd<double>(pairs[k].Turn, -shares[k], direction, direction);
        }

        // No axis is so flat that its own step would leave the box.
        for (int i = 0; i < direction.Length; i++)
            direction[i] /= Math.Max(Math.Max(curvature[i], Math.Abs(gradient[i])), 1e-300);
        foreach ((int k, (double[] move, double[] turn)) in pairs.Index())
            TensorPrimitives.MultiplyAdd<double>(move, shares[k] - (Dot(turn, direction) / Dot(move, turn)), direction, direction);
        return direction;
    }
}
