namespace DeepLsmc.Numerics;

/// <summary>Writes the terms, and after them the responses, of one block of a sample. Columns past its end may hold anything.</summary>
internal delegate void BlockWriter(int block, Rows rows);

/// <summary>Ordinary least squares by normal equations, streamed in blocks.</summary>
internal sealed class LeastSquares
{
    /// <summary>Relative to the diagonal; just above the rounding of single-precision products.</summary>
    public const double Ridge = 1e-6;

    private readonly double[] sums;
    private readonly int side;

    /// <summary>Accumulates the sums of products of <paramref name="terms"/> terms and one response.</summary>
    public LeastSquares(int count, int terms, BlockWriter write, Workers workers)
    {
        (Terms, side) = (terms, Gram.Side(terms + 1));
        sums = new double[side * side];
        workers.Sum(Rows.BlocksFor(count), grain: 16, sums, () => (from, to, part) =>
        {
            using var scratch = new Scratch(terms + 1);
            for (int block = from; block < to; block++)
            {
                write(block, scratch.Rows);
                int filled = count - (block * Rows.Width);
                for (int row = 0; filled < Rows.Width && row <= terms; row++)
                    scratch[row][filled..].Clear();
                Gram.Accumulate(scratch.Rows, Rows.Width, part);
            }
        });
    }

    public int Terms { get; }

    /// <summary>The sum of products of two rows; row <see cref="Terms"/> is the response.</summary>
    public double this[int i, int j] => sums[(Math.Max(i, j) * side) + Math.Min(i, j)];

    public double[] Solve()
    {
        (BandMatrix factor, double[] coefficients) = Whiten();
        factor.SolveUpper(coefficients);
        return coefficients;
    }

    /// <summary>The coefficients δ that minimise the sum of squares plus penalty·‖start + δ‖².</summary>
    public double[] Solve(double penalty, ReadOnlySpan<float> start)
    {
        for (int term = 0; term < Terms; term++)
        {
            sums[(term * side) + term] += penalty;
            sums[(Terms * side) + term] -= penalty * start[term];
        }

        return Solve();
    }

    /// <summary>
    /// The Cholesky factor L of the terms' sums, and the response's coordinates in the orthonormal terms L⁻¹x. The first
    /// k coordinates are the fit on the first k terms.
    /// </summary>
    public (BandMatrix Factor, double[] Coordinates) Whiten()
    {
        var factor = new BandMatrix(Terms, Terms);
        for (int i = 0; i < Terms; i++)
        {
            for (int j = 0; j <= i; j++)
                factor[i, j] = this[i, j] * (i == j ? 1 + Ridge : 1);
        }

        double[] coordinates = sums.AsSpan(Terms * side, Terms).ToArray();
        factor.Factorise();
        factor.SolveLower(coordinates);
        return (factor, coordinates);
    }
}
