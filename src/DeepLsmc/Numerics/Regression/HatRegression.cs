using System.Buffers;

namespace DeepLsmc.Numerics;

/// <summary>Penalised least squares for a <see cref="HatSeries"/>.</summary>
internal static class HatRegression
{
    // Terms have sizes near 1. One that is this small holds rounding errors, and must not be used to explain anything.
    private const double Rounding = 1e-6;

    // A rare term's coefficients are pulled to zero with the weight of this many observations, in case it never showed.
    private const double RarePrior = 0.05;

    /// <summary>
    /// Fits one series per response. A jump in a coefficient between neighbouring knots costs as much as
    /// <paramref name="smoothing"/> typical observations, so knots with few paths behind them follow their neighbours.
    /// For a term that is near zero in most observations, a typical one is one in which it is 1.
    /// </summary>
    public static HatSeries[] Fit(
        int count, int knots, int terms, int responses, double smoothing, BlockWriter locate, BlockWriter write, Workers workers,
        Predicate<int>? isRare = null)
    {
        var moments = new HatMoments(count, knots, terms, responses, locate, write);
        int side = moments.Side, size = knots * terms;
        double[] sums = ArrayPool<double>.Shared.Rent((knots - 1) * side * side);
        moments.Accumulate(sums.AsSpan(0, (knots - 1) * side * side), workers);

        // Unknown knot·terms + term: a cell couples two neighbouring runs of terms.
        double[] entries = ArrayPool<double>.Shared.Rent(size * 2 * terms);
        Array.Clear(entries);
        var matrix = new BandMatrix(size, 2 * terms, entries);
        var solutions = new double[responses * size];
        for (int cell = 0; cell < knots - 1; cell++)
        {
            ReadOnlySpan<double> local = sums.AsSpan(cell * side * side, side * side);
            for (int i = 0, first = cell * terms; i < 2 * terms; i++)
            {
                for (int j = 0; j <= i; j++)
                    matrix[first + i, first + j] += local[(i * side) + j];
                for (int response = 0; response < responses; response++)
                    solutions[(response * size) + first + i] += local[(((2 * terms) + response) * side) + i];
            }
        }

        ArrayPool<double>.Shared.Return(sums);
        for (int term = 0; term < terms; term++)
            Penalise(matrix, term, (knots, terms, count), smoothing, isRare?.Invoke(term) == true);
        matrix.Factorise();
        var series = new HatSeries[responses];
        for (int response = 0; response < responses; response++)
        {
            Span<double> solution = solutions.AsSpan(response * size, size);
            matrix.Solve(solution);
            var coefficients = new float[size];
            for (int i = 0; i < size; i++)
                coefficients[(i % terms * knots) + (i / terms)] = (float)solution[i];
            series[response] = new HatSeries(coefficients, knots);
        }

        ArrayPool<double>.Shared.Return(entries);
        return series;
    }

    private static void Penalise(
        BandMatrix matrix, int term, (int Knots, int Terms, int Count) sizes, double smoothing, bool rare)
    {
        (int knots, int terms, int count) = sizes;
        double floor = ((count * Rounding * Rounding) + (rare ? RarePrior : 0)) / knots;
        double total = 0;
        for (int i = term; i < knots * terms; i += terms)
        {
            total += matrix[i, i];
            matrix[i, i] += (LeastSquares.Ridge * matrix[i, i]) + floor;
        }

        double penalty = smoothing * Math.Max(total / Math.Max(count, 1), rare ? 1 : 0);
        for (int i = term + terms; i < knots * terms; i += terms)
        {
            matrix[i, i] += penalty;
            matrix[i - terms, i - terms] += penalty;
            matrix[i, i - terms] -= penalty;
        }
    }
}
