using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Where a column's figures go.</summary>
/// <param name="Figure">The column, from 0.</param>
/// <param name="Label">Columns with equal labels make one table.</param>
internal sealed record TableColumn(int Figure, TableLabel Label)
{
    /// <summary>The column of the ages; null if the heading is the age.</summary>
    public int? AgeColumn { get; init; }

    /// <summary>Added to the row's age, or the age itself if no column holds it.</summary>
    public int Age { get; init; }

    /// <summary>The year or the duration, unless a column holds it.</summary>
    public int Index { get; init; }
}

/// <summary>What a row of headings says about the rows below it.</summary>
/// <param name="Cells">The headings.</param>
/// <param name="Columns">Those that may hold a life table.</param>
internal sealed record TableHeader(string[] Cells, IReadOnlyList<TableColumn> Columns)
{
    private const int MostShown = 16;

    public int? YearColumn { get; init; }

    public int? SexColumn { get; init; }

    /// <summary>Whether a figure has two columns of ages before it, and the user named neither.</summary>
    public bool AgesAreUnclear { get; init; }

    /// <summary>Whether it is known what any column holds.</summary>
    public bool IsKnown => Columns.Any(column => column.Label.Evidence != Evidence.None);

    /// <summary>Headings with their numbers, for a message.</summary>
    public static string Show(string[] cells)
    {
        string[] named = [.. cells.Index().Where(cell => cell.Item != "").Select(cell => $"{cell.Index + 1}: {TextFile.Printable(cell.Item)}")];
        return string.Join(", ", named.Take(MostShown)) + (named.Length > MostShown ? ", ..." : "");
    }

    /// <summary>Takes in a further row of headings, which may give a column's unit or sex.</summary>
    public TableHeader With(string[] below) => this with
    {
        Columns =
        [
            .. Columns.Select(column => column.Label.Position > 0 && below.ElementAtOrDefault(column.Figure) is { } cell
                ? column with
                {
                    Label = column.Label with
                    {
                        Per = TableWords.PerOf(cell) ?? column.Label.Per,
                        Sex = TableWords.SexOfCell(cell) ?? column.Label.Sex,
                    },
                }
                : column),
        ],
    };
}
