using System.Globalization;
using System.Text.RegularExpressions;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Reads one row as the headings of a life table, in each of the layouts that publishers use.</summary>
/// <param name="cells">The row.</param>
/// <param name="above">The rows before it.</param>
/// <param name="sheet">The name of the sheet, which may tell the sex.</param>
/// <param name="request">What the user named by hand.</param>
internal sealed partial class HeaderReader(string[] cells, Preamble above, string? sheet, TableRequest request)
{
    // A number below this is a column's place or a duration, and from here on a year.
    public const int FirstYear = 1000;

    private const int FewestAgesAcross = 3;

    private readonly int[] ages = request.AgeColumn is { } named ? Find(cells, named) : Where(cells, TableWords.IsAgeHeading);

    private string Title => above.Text;

    private int? YearColumn => Where(cells, TableWords.IsYearHeading).Cast<int?>().FirstOrDefault();

    private int? SexColumn => Where(cells, TableWords.IsSexHeading).Cast<int?>().FirstOrDefault();

    /// <summary>Whether the ages have a heading, or stand under an empty first cell.</summary>
    private bool HasAges => ages.Length > 0 || (request.AgeColumn is null && cells is ["", ..]);

    /// <summary>Null if the row heads no table.</summary>
    public TableHeader? Read() => request.Column is { } column
        ? ByHand(column)
        : SocietyGrid() ?? ByQuantity() ?? AgesAcross() ?? YearsAcross() ?? DurationsAcross() ?? Unexplained();

    private static int[] Where(string[] cells, Func<string, bool> matches) =>
        [.. Enumerable.Range(0, cells.Length).Where(column => matches(cells[column]))];

    private static int? Whole(string cell) => int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int whole) ? whole : null;

    /// <summary>By number, or by heading. Letter case counts only where it tells two apart, as with lx and Lx.</summary>
    private static int[] Find(string[] cells, string name)
    {
        static string Plain(string text) => string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        if (Whole(name.Trim()) is > 0 and < FirstYear and int number)
            return [number - 1];
        return Where(cells, cell => Plain(cell) == Plain(name)) is { Length: > 0 } exact
            ? exact
            : Where(cells, cell => string.Equals(Plain(cell), Plain(name), StringComparison.OrdinalIgnoreCase));
    }

    private TableHeader? ByHand(string name) =>
        Find(cells, name) is { Length: > 0 } found && (HasAges || IsSocietyGrid) ? OfColumns(found, Evidence.Mortality) : null;

    /// <summary>The columns of the most direct quantity that any heading names.</summary>
    private TableHeader? ByQuantity()
    {
        TableQuantity?[] quantities = [.. cells.Select(TableWords.QuantityOf)];
        TableQuantity? best = quantities.Contains(request.Quantity) && request.Quantity is not null ? request.Quantity : quantities.Min();
        if (best is null || !HasAges)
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
        int[] others = [.. Where(cells, cell => cell != "").Except(ages).Where(column => column != YearColumn && column != SexColumn)];
        int[] ofSexes = [.. others.Where(column => TableWords.SexOfCell(cells[column]) is not null)];
        bool isField = cells is [[.., ':'], ..];
        return ages.Length > 0 && others.Length > 0 && !isField
            ? OfColumns(ofSexes.Length > 0 ? ofSexes : others, Evidence.None)
            : null;
    }

    private TableHeader OfColumns(int[] found, Evidence otherwise)
    {
        int[] AgesBefore(int column) => [.. ages.Where(age => age < column && !found.Any(other => other > age && other < column))];
        bool hasWomensColumn = found.Any(column => TableWords.IsOfWomen(Heading(column)));
        TableColumn Column(int column) => new(column, LabelOf(column, hasWomensColumn, otherwise))
        {
            AgeColumn = ages.LastOrDefault(age => age < column, ages.FirstOrDefault()),
        };
        return new TableHeader(cells, [.. found.Select(Column)])
        {
            YearColumn = YearColumn,
            SexColumn = SexColumn,
            AgesAreUnclear = request.AgeColumn is null && found.Any(column => AgesBefore(column).Length > 1),
        };
    }

    private TableLabel LabelOf(int column, bool hasWomensColumn, Evidence otherwise)
    {
        string heading = Heading(column);
        Sex? bySymbol = TableWords.IsOfWomen(heading) ? Sex.Female : hasWomensColumn ? Sex.Male : null;
        TableLabel whole = WholeLabel(otherwise);
        TableLabel label = whole with
        {
            Heading = heading,
            Position = column + 1,
            Sex = TableWords.SexOfCell(heading) ?? bySymbol ?? above.SexOver(column) ?? whole.Sex,
            Axis = YearColumn is { } year ? YearsOf(year) : TableAxis.None,
            Per = TableWords.PerOf(heading) ?? whole.Per,
        };

        // A title may speak of any column, so its unit and its quantity count only where the heading names no other.
        if (TableWords.QuantityOf(heading) is { } quantity)
            return label with { Quantity = quantity, Evidence = Evidence.Stated, Per = TableWords.PerOf(heading) ?? 1 };
        bool bare = otherwise != Evidence.None || Bare.IsMatch(heading) || (!heading.Contains(' ') && TableWords.SexOfCell(heading) is not null);
        return bare ? label : label with { Evidence = Evidence.None };
    }

    /// <summary>What the titles say of all columns.</summary>
    private TableLabel WholeLabel(Evidence otherwise)
    {
        if (IsSocietyGrid)
        {
            return new TableLabel
            {
                Title = above.Title,
                Sex = TableWords.SexOf(above.Field("Table Name") ?? "") ?? TableWords.SexOf(above.Field("Table Description") ?? Title),
                Evidence = Evidence.Mortality,
                Per = above.Scale(),
            };
        }

        TableQuantity? quantity = TableWords.QuantityOfTitle($"{Title} {sheet}");
        return new TableLabel
        {
            Title = above.Title,
            Sex = TableWords.SexOf($"{Title} {sheet}"),
            Quantity = quantity ?? TableQuantity.Qx,
            Evidence = quantity is null ? otherwise : Evidence.Stated,
            Per = TableWords.PerOf(Title) ?? 1,
        };
    }

    private bool IsSocietyGrid => cells is [var first, ..] && RowColumn.IsMatch(first);

    /// <summary>The Society of Actuaries' spreadsheet: ages down, and one column, or years or durations across.</summary>
    private TableHeader? SocietyGrid()
    {
        if (!IsSocietyGrid || cells.Length < 2)
            return null;
        string second = above.Field("AxisName") ?? "";
        bool single = cells.Length == 2 && !second.Contains("duration", StringComparison.OrdinalIgnoreCase);
        string description = $"{above.Field("Table Name")} {above.Field("Table Description")}";
        TableAxis axis = single ? TableAxis.None : SocietyTables.AxisOf(second == "" ? "Year" : second, description, above.Title ?? "The table");
        TableLabel label = WholeLabel(Evidence.Mortality) with { Axis = axis };
        return new TableHeader(cells, [.. Enumerable.Range(1, cells.Length - 1).Select(column => new TableColumn(column, label)
        {
            AgeColumn = 0,
            Index = single ? 0 : Whole(cells[column]) ?? -1,
        })]);
    }

    /// <summary>A row for each year, and a column for each age.</summary>
    private TableHeader? AgesAcross()
    {
        int[] found = Where(cells, cell => TableWords.AgeOf(cell) is not null);
        int? year = YearColumn ?? (cells is ["", ..] ? 0 : null);
        bool single = found.Zip(found.Skip(1)).All(pair => TableWords.AgeOf(cells[pair.Second]) > TableWords.AgeOf(cells[pair.First]));
        if (found.Length < FewestAgesAcross || !single || year is null || ages.Length > 0)
            return null;
        TableLabel label = GridLabel() with { Axis = YearsOf(year.Value) };
        IEnumerable<TableColumn> columns = found.Select(column => new TableColumn(column, label) { Age = TableWords.AgeOf(cells[column])!.Value });
        return new TableHeader(cells, [.. columns]) { YearColumn = year, SexColumn = SexColumn };
    }

    /// <summary>A row for each age, and a column for each year.</summary>
    private TableHeader? YearsAcross()
    {
        int[] found = Where(cells, cell => Whole(cell) is >= FirstYear and <= 3 * FirstYear);
        if (found.Length < 2 || !HasAges)
            return null;
        TableLabel label = GridLabel() with { Axis = TableWords.YearsOf($"{Title} {sheet}") };
        IEnumerable<TableColumn> columns = found.Select(column =>
            new TableColumn(column, label) { AgeColumn = ages.FirstOrDefault(), Index = Whole(cells[column])!.Value });
        return new TableHeader(cells, [.. columns]) { SexColumn = SexColumn };
    }

    /// <summary>The British select table: a row for each attained age, under "Duration 0", "Duration 1", "Durations 2+".</summary>
    private TableHeader? DurationsAcross()
    {
        int[] found = Where(cells, Duration.IsMatch);
        if (found.Length < 2 || ages.Length == 0 || !cells[found[^1]].EndsWith('+'))
            return null;
        TableLabel ultimate = GridLabel();
        IEnumerable<TableColumn> select = found[..^1].Select((column, years) =>
            new TableColumn(column, ultimate with { Axis = TableAxis.Duration }) { AgeColumn = ages[0], Age = -years, Index = years });
        return new TableHeader(cells, [.. select, new TableColumn(found[^1], ultimate) { AgeColumn = ages[0] }]);
    }

    /// <summary>Such grids hold probabilities of death by custom.</summary>
    private TableLabel GridLabel() => WholeLabel(TableWords.CastsDoubt(Title) ? Evidence.None : Evidence.Custom);

    private TableAxis YearsOf(int column) => TableWords.IsBirthHeading(Heading(column)) || TableWords.IsBirthHeading(above.Above(column))
        ? TableAxis.BirthYear
        : TableWords.YearsOf($"{Title} {sheet}");

    private string Heading(int column) => cells.ElementAtOrDefault(column) ?? "";

    [GeneratedRegex(@"^row\W*column$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RowColumn { get; }

    [GeneratedRegex(@"(?<!\p{L})[1n]?L[\s_]?[(\[]?[xy](?!\p{L})")]
    private static partial Regex PersonYears { get; }

    [GeneratedRegex("^(obs_)?(value|rate|total)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Bare { get; }

    [GeneratedRegex(@"^durations?\s*[0-9]+\s?\+?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Duration { get; }
}
