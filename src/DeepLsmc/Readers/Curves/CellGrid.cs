using DeepLsmc.Files;

namespace DeepLsmc.Markets.Tables;

/// <summary>A sheet in memory, without its empty rows. It can be turned, so that one reader serves both directions.</summary>
internal sealed class CellGrid(string place, List<(long Line, GridCell[] Cells)> lines, bool turned)
{
    private const int MostCells = 8_000_000;
    private const int MostTitleRows = 50;

    private readonly int width = lines.Select(line => line.Cells.Length).DefaultIfEmpty().Max();

    /// <summary>The file, and the sheet if it is a workbook.</summary>
    public string Place { get; } = place;

    public IEnumerable<int> Rows => Enumerable.Range(0, RowCount);

    public IEnumerable<int> Columns => Enumerable.Range(0, turned ? lines.Count : width);

    /// <summary>The rows in which headings may stand.</summary>
    public IEnumerable<int> TopRows => Rows.Take(MostTitleRows);

    public int RowCount => turned ? width : lines.Count;

    /// <summary>With rows for columns. Cells keep their addresses.</summary>
    public CellGrid Turned => new(Place, lines, !turned);

    public GridCell this[int row, int column] => turned ? At(column, row) : At(row, column);

    public static CellGrid Of(Sheet sheet, string path)
    {
        List<(long, GridCell[])> lines = [];
        long cells = 0;
        while (sheet.Next())
        {
            int count = sheet.Count;
            while (count > 0 && sheet.IsEmpty(count - 1))
                count--;
            cells += count;
            if (cells > MostCells)
                throw sheet.Refuse("there are more than the limit of 8 million cells. Save fewer days or series.");
            lines.Add((sheet.Line, [.. Enumerable.Range(0, count).Select(column => GridCell.Of(sheet, column))]));
        }

        return new CellGrid(sheet.Name is null ? path : $"{path}, sheet {TextFile.Printable(sheet.Name)}", lines, turned: false);
    }

    public IEnumerable<GridCell> Row(int row) => Columns.Select(column => this[row, column]);

    public IEnumerable<int> RowsBelow(int row) => Rows.Skip(row + 1);

    /// <summary>The first column whose cell in this row fits; −1 if none does.</summary>
    public int Find(int row, Func<GridCell, bool> fits) => Columns.FirstOrDefault(column => fits(this[row, column]), -1);

    private GridCell At(int line, int column)
    {
        if (line < 0 || line >= lines.Count)
            return new GridCell(0, column, "");
        (long number, GridCell[] cells) = lines[line];
        return column >= 0 && column < cells.Length ? cells[column] : new GridCell(number, column, "");
    }
}
