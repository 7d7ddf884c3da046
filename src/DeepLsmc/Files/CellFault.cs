namespace DeepLsmc.Files;

/// <summary>A block of cells with no value to trust. Rows and columns count from 0, and include both ends.</summary>
/// <param name="Top">Its first row.</param>
/// <param name="Left">Its first column.</param>
/// <param name="Bottom">Its last row.</param>
/// <param name="Right">Its last column.</param>
/// <param name="Error">Such as #N/A; null for a formula with no stored value.</param>
internal readonly record struct CellFault(int Top, int Left, int Bottom, int Right, string? Error)
{
    public CellFault(int row, int column, string? error)
        : this(row, column, row, column, error)
    {
    }
}
