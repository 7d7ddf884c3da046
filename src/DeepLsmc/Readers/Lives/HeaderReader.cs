using System.Text.RegularExpressions;
using static DeepLsmc.Mortality.Tables.HeadingRow;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Reads one row as the headings of a life table, in each of the layouts that publishers use.</summary>
internal sealed partial class HeaderReader(HeadingRow row)
{
    private const int FewestAgesAcross = 3;

    private readonly string[] cells = row.Cells;
    private readonly int[] ages = row.Ages;
    private readonly TableRequest request = row.Request;

    /// <summary>Null if the row heads no table.</summary>
    public TableHeader? Read()
    {
        var select = new SelectLayout(row);
        if (request is { OfScale: true, Column: null })
        {
            return SocietyGrid() ?? CountedYearsAcross() ?? AgesAcross() ?? YearsAcross()
                ?? OfImprovement() ?? ByQuantity() ?? Unexplained();
        }

        if (request.Column is not { } name)
            return SocietyGrid() ?? select.Read() ?? ByQuantity() ?? AgesAcross() ?? YearsAcross() ?? Unexplained();
        int[] found = Find(cells, name);
        if (found.Length == 0 || !(row.HasAges || row.IsSocietyGrid))
            return null;
        return select.ReadOnly(found) ?? OfColumns(found, Evidence.Custom);
    }

    /// <summary>The columns whose headings speak of improvement.</summary>
    private TableHeader? OfImprovement()
    {
        int[] found = [.. Where(cells, cell => ScaleWords.AreIn(cell) && TableWords.QuantityOf(cell) is null).Except(ages)];
        return found.Length > 0 && ages.Length > 0 ? OfColumns(found, Evidence.Custom) : null;
    }

    /// <summary>The columns of the most direct quantity that any heading names.</summary>
    private TableHeader? ByQuantity()
    {
        TableQuantity?[] quantities = [.. cells.Select(TableWords.QuantityOf)];
        TableQuantity? best = request.Quantity is { } wanted && quantities.Contains(wanted) ? wanted : quantities.Min();
        if (best is null || !row.HasAges)
            return null;
        int[] found = [.. Enumerable.Range(0, cells.Length).Where(column => quantities[column] == best)];

        // Person-years, Lx, differ from the survivors by case alone.
        if (best == TableQuantity.Lx && found.Any(column => !PersonYears.IsMatch(cells[column])))
            found = [.. found.Where(column => !PersonYears.IsMatch(cells[column]))];
        return OfColumns(found, Evidence.None);
    }

    /// <summary>Every other column beside the ages. Only a title can say what those of the sexes hold.</summary>
    private TableHeader? Unexplained()
    {
        if (ages.Length == 0 || cells is [[.., ':'], ..])
            return null;
        int?[] keys = [row.YearColumn, row.SexColumn];
        int[] others = [.. Where(cells, cell => cell != "").Except(ages).Where(column => !keys.Contains(column))];
        int[] ofSexes = [.. others.Where(column => SexWords.MayName(cells[column]))];
        return others.Length > 0 ? OfColumns(ofSexes.Length > 0 ? ofSexes : others, Evidence.None) : null;
    }

    private TableHeader OfColumns(int[] found, Evidence otherwise)
    {
        int AgesBefore(int column) => ages.Count(age => age < column && !found.Any(other => other > age && other < column));
        bool hasWomensColumn = found.Any(column => SexWords.IsOfWomen(row.Heading(column)));
        TableColumn Column(int column) => new(column, row.LabelOf(column, hasWomensColumn, otherwise))
        {
            AgeColumn = ages.LastOrDefault(age => age < column, ages.FirstOrDefault()),
        };
        var header = new TableHeader(cells, [.. found.Select(Column)])
        {
            IndexColumn = row.YearColumn,
            SexColumn = row.SexColumn,
            IndicatorColumn = row.First(TableWords.IsIndicatorHeading),
            AgesAreUnclear = request.AgeColumn is null && found.Any(column => AgesBefore(column) > 1),
            AgesAreUnnamed = ages.Length == 0,
        };
        return new SelectLayout(row).WithDurationsDown(header);
    }

    /// <summary>The Society of Actuaries' spreadsheet: ages down, and one column, or years or durations across.</summary>
    private TableHeader? SocietyGrid()
    {
        if (!row.IsSocietyGrid || cells.Length < 2)
            return null;
        Preamble above = row.Above;
        string second = above.Field("AxisName") ?? "";
        bool single = cells.Length == 2 && !second.Contains("duration", StringComparison.OrdinalIgnoreCase);
        string description = $"{above.Field("Table Name")} {above.Field("Table Description")}";
        TableAxis axis = single
            ? TableAxis.None
            : SocietyTables.AxisOf(second == "" ? "Year" : second, description, above.Title ?? "The table");
        TableLabel label = row.WholeLabel(Evidence.Mortality) with { Axis = axis };
        return new TableHeader(cells, [.. Enumerable.Range(1, cells.Length - 1).Select(column => new TableColumn(column, label)
        {
            AgeColumn = 0,
            Index = single ? 0 : row.IndexOf(cells[column]) ?? -1,
        })]);
    }

    /// <summary>A column for each age. The rows are years, or else one of them is called qx.</summary>
    private TableHeader? AgesAcross()
    {
        int[] found = Where(cells, cell => AgeWords.Of(cell) is not null);
        int[] across = [.. found.Select(column => AgeWords.Of(cells[column])!.Value)];
        if (found.Length < FewestAgesAcross || across.Zip(across.Skip(1)).Any(pair => pair.Second <= pair.First))
            return null;
        TableColumn[] Columns(TableLabel label) => [.. found.Zip(across, (at, age) => new TableColumn(at, label) { Age = age })];
        int? year = ages switch
        {
            [] => row.YearColumn ?? (cells is ["", ..] ? 0 : null),
            [var corner] when YearWords.AreNamedIn(row.Heading(corner)) => corner,
            _ => null,
        };
        if (year is { } years)
        {
            TableLabel byYear = row.GridLabel() with { Axis = row.YearsOf(years) };
            return new TableHeader(cells, Columns(byYear)) { IndexColumn = years, SexColumn = row.SexColumn };
        }

        TableLabel ofRow = row.WholeLabel(Evidence.Stated) with { Quantity = TableQuantity.Qx };
        return ages is [0] && found[0] == 1 ? new TableHeader(cells, Columns(ofRow)) { RowsAreNamed = true } : null;
    }

    /// <summary>A scale with a row for each age, whose years count from 0 or 1.</summary>
    private TableHeader? CountedYearsAcross()
    {
        int[] found = Where(cells, cell => row.IndexOf(cell) is < FirstYear);
        return ages is [var corner] && !YearWords.AreNamedIn(row.Heading(corner))
            && found is [var first, ..] && row.IndexOf(cells[first]) <= 1 ? YearsIn(found) : null;
    }

    private TableHeader? YearsAcross() => YearsIn(Where(cells, cell => row.IndexOf(cell) is >= FirstYear and <= 3 * FirstYear));

    /// <summary>A row for each age, and a column for each year.</summary>
    private TableHeader? YearsIn(int[] found)
    {
        if (found.Length < 2 || !row.HasAges)
            return null;
        int corner = ages.FirstOrDefault();
        int next = found[^1] + 1;
        TableLabel label = row.GridLabel() with { Axis = row.YearsOf(corner) };
        if (request.OfScale)
            label = label with { Per = UnitWords.PerOf(row.Heading(corner)) ?? label.Per };
        TableColumn Column(int column) => new(column, label with { Sex = row.SexOver(column, found[0], label) })
        {
            AgeColumn = corner,
            Index = row.IndexOf(cells[column])!.Value,
        };
        return new TableHeader(cells, [.. found.Select(Column)])
        {
            SexColumn = row.SexColumn,
            AgesAreUnnamed = ages.Length == 0,
            AfterYears = request.OfScale && row.Heading(next) != "" && !ages.Contains(next) ? next : null,
        };
    }

    [GeneratedRegex(@"(?<!\p{L})[1n]?L[\s_]?[(\[]?[xy](?!\p{L})")]
    private static partial Regex PersonYears { get; }
}
