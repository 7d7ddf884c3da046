using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>The correlation of assets' Brownian motions: one number for all pairs, or a matrix.</summary>
public sealed record Correlation : IOneOrMany
{
    private const string Key = "market.correlation";
    private const double Rounding = 1e-9;

    private readonly double common;
    private readonly double[][]? matrix;

    private Correlation(double common, double[][]? matrix) => (this.common, this.matrix) = (common, matrix);

    /// <summary>The side of the matrix; null for one number.</summary>
    internal int? Listed => matrix?.Length;

    object IOneOrMany.Given => (object?)matrix ?? common;

    /// <summary>The correlation of two assets.</summary>
    public double this[int first, int second] => matrix?[first][second] ?? (first == second ? 1 : common);

    /// <summary>The same correlation for all pairs.</summary>
    public static implicit operator Correlation(double value) => new(InRange(value), null);

    /// <summary>A symmetric matrix with ones on the diagonal, by rows.</summary>
    public static implicit operator Correlation(double[][] rows) => new(0, [.. rows.Select(row => row.Select(InRange).ToArray())]);

    /// <inheritdoc/>
    public bool Equals(Correlation? other) =>
        other is not null && (common, Listed) == (other.common, other.Listed)
        && (matrix ?? []).Zip(other.matrix ?? []).All(rows => rows.First.SequenceEqual(rows.Second));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(common, Listed);

    /// <inheritdoc/>
    public override string ToString() => matrix is null ? $"{common}" : $"[{string.Join(", ", matrix.Select(row => (PerAsset)row))}]";

    /// <summary>The symmetric square root, by rows; null for independent assets. Unlike Cholesky's, it exists at ρ = ±1.</summary>
    internal float[]? Root(int assets)
    {
        if (matrix is not null && (matrix.Length != assets || matrix.Any(row => row.Length != assets)))
            throw new InvalidInputException(Key, $"must have {assets} rows of length {assets}, one for each asset, or be one number.");
        Matrix<double> full = CreateMatrix.Dense(assets, assets, (i, j) => this[i, j]);
        foreach ((int i, int j, double entry) in full.EnumerateIndexed())
        {
            if (Math.Abs(entry - (i == j ? 1 : full[j, i])) > Rounding)
            {
                throw new InvalidInputException(
                    Key, Invariant($"must be symmetric with ones on its diagonal, but row {i + 1} has {entry} in column {j + 1}."));
            }
        }

        if (full.EnumerateIndexed().All(entry => entry.Item1 == entry.Item2 || entry.Item3 == 0))
            return null;
        var eigen = full.Evd(Symmetricity.Symmetric);
        double smallest = eigen.D.Diagonal().Minimum();
        if (smallest < -Rounding * assets)
        {
            string remedy = matrix is null ? Invariant($"For {assets} assets it must be at least {-1.0 / (assets - 1):G4}.") : "Check its entries.";
            throw new InvalidInputException(Key, Invariant($"is not positive semi-definite: it has the eigenvalue {smallest:G3}. {remedy}"));
        }

        Matrix<double> root = eigen.EigenVectors * eigen.D.Map(x => Math.Sqrt(Math.Max(x, 0))) * eigen.EigenVectors.Transpose();
        return [.. root.ToRowMajorArray().Select(x => (float)x)];
    }

    private static double InRange(double value) => Require.Decimal(value, -1, 1, nameof(Correlation));
}
