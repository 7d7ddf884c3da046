using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Where a column's figures go.</summary>
/// <param name="Figure">The column, from 0.</param>
/// <param name="Label">Columns with equal labels make one table.</param>
internal sealed record TableColumn(int Figure, TableLabel Label)
{
    /// <summary>The column of the ages; null if the heading is the age.</summary>
    public int? AgeColumn { get; init; }

    /// <summary>The age, unless a column holds it.</summary>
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

    /// <summary>The column of the years or the durations.</summary>
    public int? IndexColumn { get; init; }

    public int? SexColumn { get; init; }

    /// <summary>The column that says what each row holds.</summary>
    public int? IndicatorColumn { get; init; }

    /// <summary>A column after a scale's last year. That year goes on, and would pass over figures in it.</summary>
    public int? AfterYears { get; init; }

    /// <summary>Whether a figure has two columns of ages before it, and the user named neither.</summary>
    public bool AgesAreUnclear { get; init; }

    /// <summary>Whether the ages are taken from a first column that has no heading.</summary>
    public bool AgesAreUnnamed { get; init; }

    /// <summary>Whether the ages run across, and each row's first cell says what it holds.</summary>
    public bool RowsAreNamed { get; init; }

    /// <summary>What is wrong with every table under it.</summary>
    public (string? Key, string Reason)? Fault { get; init; }

    /// <summary>That of the best known column.</summary>
    public Evidence Evidence => Columns.Max(column => column.Label.Evidence);

    /// <summary>Whether it is known what any column holds.</summary>
    public bool IsKnown => Columns.Any(column => column.Label.Evidence != Evidence.None);

    /// <summary>Headings with their numbers, for a message.</summary>
    public static string Show(string[] cells)
    {
        string[] named =
        [
            .. cells.Index().Where(cell => cell.Item != "").Select(cell => $"{cell.Index + 1}: {TextFile.Printable(cell.Item)}"),
        ];
        return string.Join(", ", named.Take(MostShown)) + (named.Length > MostShown ? ", ..." : "");
    }

    /// <summary>A column's heading, or else its number from 1.</summary>
    public string NameOf(int column) => Cells.ElementAtOrDefault(column) is [_, ..] heading ? heading : $"{column + 1}";

    /// <summary>Takes in a further row of headings, which may give a column's unit or sex.</summary>
    public TableHeader With(string[] below) => this with
    {
        Columns =
        [
            .. Columns.Select(column => column.Label.Position > 0 && below.ElementAtOrDefault(column.Figure) is { } cell
                ? column with { Label = column.Label.With(cell) }
                : column),
        ],
    };
}
