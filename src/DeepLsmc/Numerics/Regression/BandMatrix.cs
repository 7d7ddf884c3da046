using System.Numerics.Tensors;

namespace DeepLsmc.Numerics;

/// <summary>
/// A symmetric positive semi-definite matrix whose entries vanish <paramref name="band"/> or more places from the
/// diagonal, solved by Cholesky's method in size·band² steps. A column that depends on earlier ones gets coefficient zero.
/// </summary>
/// <param name="size">The number of rows.</param>
/// <param name="band">The most entries in a row up to the diagonal.</param>
/// <param name="memory">Zeros to keep the entries in; null allocates them.</param>
internal sealed class BandMatrix(int size, int band, double[]? memory = null)
{
    private const double DependentBelow = 1e-10;

    private readonly double[] entries = memory ?? new double[size * band];

    /// <summary>The entry in row i and column j ≤ i.</summary>
    public ref double this[int i, int j] => ref entries[Index(i, j)];

    /// <summary>Replaces the matrix by L, where L·Lᵀ is the matrix, with reciprocals on the diagonal.</summary>
    public void Factorise()
    {
        for (int i = 0; i < size; i++)
        {
            int first = FirstColumn(i);
            for (int j = first; j < i; j++)
                this[i, j] = (this[i, j] - TensorPrimitives.Dot<double>(Row(i, first, j), Row(j, first, j))) * this[j, j];
            double pivot = this[i, i] - TensorPrimitives.SumOfSquares<double>(Row(i, first, i));
            this[i, i] = pivot > DependentBelow * this[i, i] ? 1 / Math.Sqrt(pivot) : 0;
        }
    }

    /// <summary>Replaces a right-hand side by the solution. Call <see cref="Factorise"/> first.</summary>
    public void Solve(Span<double> x)
    {
        SolveLower(x);
        SolveUpper(x);
    }

    /// <summary>Replaces x by L⁻¹x. A shorter x uses the leading block of L, here and below.</summary>
    public void SolveLower(Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            int first = FirstColumn(i);
            x[i] = (x[i] - TensorPrimitives.Dot<double>(Row(i, first, i), x[first..i])) * this[i, i];
        }
    }

    /// <summary>Replaces x by L⁻ᵀx.</summary>
    public void SolveUpper(Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            int first = FirstColumn(i);
            x[i] *= this[i, i];
            TensorPrimitives.MultiplyAdd(Row(i, first, i), -x[i], x[first..i], x[first..i]);
        }
    }

    private int FirstColumn(int row) => Math.Max(0, row - band + 1);

    private int Index(int i, int j) => (i * band) + band - 1 - i + j;

    private Span<double> Row(int i, int from, int to) => entries.AsSpan(Index(i, from), to - from);
}
