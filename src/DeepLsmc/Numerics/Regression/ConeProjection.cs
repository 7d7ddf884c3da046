using System.Numerics.Tensors;

namespace DeepLsmc.Numerics;

/// <summary>
/// The quadratic programme min |u|² subject to aᵢ·(start + u) ≥ 0, by Goldfarb and Idnani's dual active-set method. It
/// ends at the exact optimum after finitely many steps.
/// </summary>
internal sealed class ConeProjection
{
    private const double Tolerance = 1e-10;

    private readonly double[] point;

    // The active constraints with their multipliers, and the QR factors of their normals by column.
    private readonly List<(double[] Normal, double Multiplier)> active = [];
    private readonly List<(double[] Q, double[] R)> factors = [];

    private ConeProjection(double[] start) => point = [.. start];

    /// <summary>The point of the cone that is nearest to <paramref name="start"/>.</summary>
    /// <exception cref="NumericalException">Rounding made the method cycle.</exception>
    public static double[] Nearest(double[] start, IEnumerable<double[]> constraints)
    {
        double[][] normals = [.. constraints.Select(Normalise)];
        double size = TensorPrimitives.Norm<double>(start);
        var method = new ConeProjection(start);
        for (int step = 0; step <= 50 * normals.Length; step++)
        {
            if (normals.MinBy(method.Slack) is not { } worst || method.Slack(worst) >= -Tolerance * size)
                return method.point;
            method.Enforce(worst);
        }

        throw new NumericalException("the shape-constrained fit did not converge. Lower estimator.degree.");
    }

    private static double[] Normalise(double[] vector)
    {
        var unit = new double[vector.Length];
        TensorPrimitives.Divide(vector, Math.Max(TensorPrimitives.Norm<double>(vector), double.Epsilon), unit);
        return unit;
    }

    private double Slack(double[] normal) => TensorPrimitives.Dot<double>(normal, point);

    /// <summary>Moves along the active constraints until this one holds, releasing those whose multipliers reach zero.</summary>
    private void Enforce(double[] normal)
    {
        for (double multiplier = 0; ;)
        {
            (double[] direction, double[] r) = Orthogonalise(normal);
            double[] rates = r[..^1];
            for (int j = rates.Length - 1; j >= 0; j--)
            {
                rates[j] /= factors[j].R[j];
                TensorPrimitives.MultiplyAdd(factors[j].R.AsSpan(0, j), -rates[j], rates.AsSpan(0, j), rates.AsSpan(0, j));
            }

            double full = r[^1] > Tolerance / 10 ? -Slack(normal) / (r[^1] * r[^1]) : double.PositiveInfinity, length = full;
            int released = -1;
            for (int j = 0; j < rates.Length; j++)
            {
                if (rates[j] > 0 && active[j].Multiplier / rates[j] < length)
                    (length, released) = (active[j].Multiplier / rates[j], j);
            }

            // A cone is never empty, so only rounding leaves no step to take.
            if (double.IsInfinity(length))
                return;
            TensorPrimitives.MultiplyAdd(direction, length, point, point);
            multiplier += length;
            for (int j = 0; j < rates.Length; j++)
                active[j] = (active[j].Normal, active[j].Multiplier - (length * rates[j]));
            if (released < 0)
            {
                active.Add((normal, multiplier));
                factors.Add((Normalise(direction), r));
                return;
            }

            Release(released);
        }
    }

    private void Release(int index)
    {
        active.RemoveAt(index);
        factors.RemoveRange(index, factors.Count - index);
        foreach ((double[] normal, _) in active.Skip(index))
        {
            (double[] rest, double[] r) = Orthogonalise(normal);
            factors.Add((Normalise(rest), r));
        }
    }

    /// <summary>Gram-Schmidt, run twice. The last of the coordinates is the length of the rest.</summary>
    private (double[] Remainder, double[] Coordinates) Orthogonalise(double[] normal)
    {
        double[] rest = [.. normal], coordinates = new double[factors.Count + 1];
        for (int j = 0; j < 2 * factors.Count; j++)
        {
            double[] q = factors[j % factors.Count].Q;
            double along = TensorPrimitives.Dot<double>(q, rest);
            TensorPrimitives.MultiplyAdd(q, -along, rest, rest);
            coordinates[j % factors.Count] += along;
        }

        coordinates[^1] = TensorPrimitives.Norm<double>(rest);
        return (rest, coordinates);
    }
}
