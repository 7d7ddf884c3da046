using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Sieves;

/// <summary>
/// The Bernstein sieves of every degree on one sample. They span the same functions as Chebyshev products, which are
/// nested, so one pass over the sample and one factorisation serve all degrees.
/// </summary>
internal sealed class Sieve
{
    public const int ObservationsPerTerm = 4;

    private readonly Sample sample;
    private readonly Workers workers;
    private readonly Scaling scaling;
    private readonly int[][] terms;
    private readonly ChebyshevBasis basis;
    private readonly BandMatrix factor;
    private readonly double[] coordinates;
    private readonly double responseSquares;
    private readonly float centre;

    // By degree, the number of terms.
    private readonly int[] sizes;

    public Sieve(Sample sample, int highest, Workers workers)
    {
        (this.sample, this.workers) = (sample, workers);
        scaling = Scaling.Standardise(sample, workers).Stretch(sample.Inputs, -1, 1);
        centre = Scaling.Moments(sample.Responses).Mean;
        IEnumerable<int[]> products = [[]];
        foreach (int input in Enumerable.Range(0, sample.Inputs))
            products = products.SelectMany(start => Enumerable.Range(0, scaling.Varies(input) ? highest + 1 : 1).Select(n => (int[])[.. start, n]));
        int[][] all = [.. products.OrderBy(term => term.Max())];
        sizes = [.. Enumerable.Range(0, all[^1].Max() + 1).Select(degree => all.Count(term => term.Max() <= degree))
            .Where(size => size <= Math.Max(1, sample.Count / ObservationsPerTerm))];
        terms = all[..sizes[^1]];
        basis = new ChebyshevBasis(scaling, terms);
        var equations = new LeastSquares(sample.Count, terms.Length, Write, workers);
        (factor, coordinates) = equations.Whiten();
        responseSquares = equations[terms.Length, terms.Length];
    }

    /// <param name="selection">Null takes the highest degree.</param>
    /// <param name="shapes">Constraints in the first input.</param>
    public PolynomialFunction Fit(DegreeSelection? selection, IReadOnlyList<Shape> shapes)
    {
        int degree = selection is { } rule ? TensorPrimitives.IndexOfMin<double>(Criterion(rule)) : sizes.Length - 1;
        int[][] kept = terms[..sizes[degree]];

        // In orthonormal terms the squared error is the distance from the raw fit, so the programme is a projection.
        double[] solution = ConeProjection.Nearest(coordinates[..kept.Length], BernsteinCone.Constraints(kept, shapes).Select(row =>
        {
            factor.SolveLower(row);
            return row;
        }));
        factor.SolveUpper(solution);
        solution[0] += centre;
        return new PolynomialFunction(new ChebyshevBasis(scaling, kept), [.. solution.Select(x => (float)x)]);
    }

    /// <summary>By degree, an estimate of the mean squared error on new observations.</summary>
    public double[] Criterion(DegreeSelection rule) => rule == DegreeSelection.LeaveOneOut ? LeaveOneOut() : [.. sizes.Select(size =>
    {
        double error = Math.Max(0, responseSquares - TensorPrimitives.SumOfSquares<double>(coordinates.AsSpan(0, size))) / sample.Count;
        double share = (double)size / (sample.Count + 1e-9);
        return rule == DegreeSelection.Cp ? error * (1 + (2 * share)) : error / ((1 - share) * (1 - share));
    })];

    /// <summary>Leaving an observation out divides its residual by 1 − h, where h is the square of its orthonormal terms.</summary>
    private double[] LeaveOneOut()
    {
        int count = terms.Length;
        var inverse = new float[count * count];
        for (int column = 0; column < count; column++)
        {
            var unit = new double[count];
            unit[column] = 1;
            factor.SolveLower(unit);
            for (int row = column; row < count; row++)
                inverse[(row * count) + column] = (float)unit[row];
        }

        var errors = new double[sizes.Length];
        workers.Sum(Rows.BlocksFor(sample.Count), grain: 16, errors, () => (from, to, sums) =>
        {
            using Scratch rows = new(count + 3), whitened = new(count);
            for (int block = from; block < to; block++)
            {
                Write(block, rows.Rows);
                MatrixProduct.Multiply(inverse, count, [], rows.Rows.Slice(0, count), whitened.Rows);
                rows[count + 1].Fill(1);
                Span<Vector<float>> residual = rows.Rows.Vectors(count), room = rows.Rows.Vectors(count + 1), error = rows.Rows.Vectors(count + 2);
                for (int term = 0, degree = 0; term < count; term++)
                {
                    Span<Vector<float>> z = whitened.Rows.Vectors(term);
                    for (int v = 0; v < z.Length; v++)
                        error[v] = (residual[v] -= (float)coordinates[term] * z[v]) / (room[v] -= z[v] * z[v]).AtLeast(1e-6f);
                    if (term + 1 == sizes[degree])
                        sums[degree++] += TensorPrimitives.SumOfSquares<float>(rows[count + 2][..Math.Min(Rows.Width, sample.Count - (block * Rows.Width))]);
                }
            }
        });
        return [.. errors.Select(sum => sum / sample.Count)];
    }

    private void Write(int block, Rows rows)
    {
        basis.Write(sample, block, rows);
        TensorPrimitives.Subtract(sample.Block(sample.Inputs, block), centre, rows[terms.Length]);
    }
}
