using System.Globalization;
using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>A row that may head a life table, and what it and the rows above it say of each column.</summary>
/// <param name="cells">The row.</param>
/// <param name="above">The rows before it.</param>
/// <param name="sheet">The name of the sheet, which may tell the sex.</param>
/// <param name="request">What the user named by hand.</param>
internal sealed partial class HeadingRow(string[] cells, Preamble above, string? sheet, TableRequest request)
{
    // A number below this is a column's place or a duration, and from here on a year.
    public const int FirstYear = 1000;

    public string[] Cells => cells;

    public Preamble Above => above;

    public TableRequest Request => request;

    /// <summary>The columns that are headed or named as ages.</summary>
    public int[] Ages { get; } = request.AgeColumn is { } named ? Find(cells, named) : Where(cells, AgeWords.IsHeading);

    /// <summary>Whether the ages have a heading, or may stand under an empty first cell.</summary>
    public bool HasAges => Ages.Length > 0 || (request.AgeColumn is null && cells is ["", ..]);

    public int? YearColumn => First(YearWords.IsHeading);

    public int? SexColumn => First(SexWords.IsHeading);

    public bool IsSocietyGrid => cells is [var first, ..] && RowColumn.IsMatch(first);

    public string Title => $"{above.Text} {sheet}";

    /// <summary>The SSA, the Human Mortality Database and the UN mean calendar years unless they say otherwise.</summary>
    private bool IsOfKnownPublisher =>
        cells is ["Year", "x", "q(x)", ..] or ["Year", "0", "1", ..] or ["Year", "Age", "mx", "qx", "ax", ..]
        || cells.Contains("MidPeriod");

    public static int[] Where(string[] cells, Func<string, bool> matches) =>
        [.. Enumerable.Range(0, cells.Length).Where(column => matches(cells[column]))];

    public static int? Whole(string cell) =>
        int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int whole) ? whole : null;

    /// <summary>By number, or by heading. Letter case counts only where it tells two apart, as with lx and Lx.</summary>
    public static int[] Find(string[] cells, string name)
    {
        static string Plain(string text) => string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        if (Whole(name.Trim()) is > 0 and < FirstYear and int number)
            return [number - 1];
        return Where(cells, cell => Plain(cell) == Plain(name)) is { Length: > 0 } exact
            ? exact
            : Where(cells, cell => string.Equals(Plain(cell), Plain(name), StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>A year or a duration. The last year of a scale may be marked as going on.</summary>
    public int? IndexOf(string cell) => Whole(cell) ?? (request.OfScale ? ScaleWords.LastYear(cell) : null);

    public int? First(Func<string, bool> matches) => Where(cells, matches).Cast<int?>().FirstOrDefault();

    public string Heading(int column) => cells.ElementAtOrDefault(column) ?? "";

    /// <summary>What is said of a column that is a table by itself.</summary>
    /// <param name="column">From 0.</param>
    /// <param name="hasWomensColumn">Whether a qy stands beside it, which makes qx the men's.</param>
    /// <param name="otherwise">The evidence if nothing names the quantity.</param>
    public TableLabel LabelOf(int column, bool hasWomensColumn, Evidence otherwise)
    {
        string heading = Heading(column);
        TableLabel whole = WholeLabel(otherwise);
        Sex? bySymbol = SexWords.IsOfWomen(heading) ? Sex.Female : hasWomensColumn ? Sex.Male : null;
        int firstFigure = First(cell => TableWords.QuantityOf(cell) is not null) ?? int.MaxValue;
        bool ofBoth = SexWords.NamesBoth(heading) && !TableWords.IsBare(heading);
        double? ownPer = UnitWords.PerOf(heading) ?? UnitWords.PerOfLabel(above.Above(column));
        TableLabel label = whole with
        {
            Heading = heading,
            Position = column + 1,
            Sex = ofBoth ? null : SexWords.Of(heading) ?? bySymbol ?? SexOver(column, firstFigure, whole),
            Initial = SexWords.InitialOf(heading),
            Axis = YearColumn is { } year ? YearsOf(year) : TableAxis.None,
            Per = ownPer ?? whole.Per,
            NamesScale = TableWords.QuantityOf(heading) is null && (whole.NamesScale || ScaleWords.AreIn(heading)),
            Doubt = TableWords.SpeaksOfOtherThings(heading) ? $"the heading \"{TextFile.Printable(heading)}\"" : whole.Doubt,
        };

        // A title may speak of any column. Where the heading names the quantity, the title's unit must be that of the rates.
        if (TableWords.QuantityOf(heading) is { } quantity)
        {
            return label with
            {
                Quantity = quantity,
                Evidence = Evidence.Stated,
                Per = ownPer ?? above.PerOfRates() ?? 1,
                PossiblePer = whole.Per,
            };
        }

        bool ofSex = !heading.Contains(' ') && SexWords.MayName(heading);
        bool bare = otherwise != Evidence.None || TableWords.IsBare(heading) || ofSex;
        return bare ? label : label with { Evidence = Evidence.None };
    }

    /// <summary>What the titles say of all columns.</summary>
    public TableLabel WholeLabel(Evidence otherwise)
    {
        if (IsSocietyGrid)
        {
            return new TableLabel
            {
                Title = above.Title,
                Sex = SexWords.Of(above.Field("Table Name") ?? "")
                    ?? SexWords.Of(above.Field("Table Description") ?? above.Text),
                Evidence = Evidence.Mortality,
                Per = above.Scale(),
                SelectAges = SelectAges.Selection,
                IsOfSociety = true,
                NamesScale = ScaleWords.AreIn($"{above.Field("Content Type")} {above.Title}"),
            };
        }

        TableQuantity? quantity = TableWords.QuantityOfTitle(Title);
        return new TableLabel
        {
            Title = above.Title,
            Sex = SexWords.Of(Title),
            Quantity = quantity ?? TableQuantity.Qx,
            Evidence = quantity is null ? otherwise : Evidence.Stated,
            Per = UnitWords.PerOf(above.Text) ?? 1,
            NamesScale = ScaleWords.AreIn(Title.Trim()),
            Doubt = TableWords.DenialInTitle(Title) is { } words ? $"\"{TextFile.Printable(words)}\" in the title" : null,
        };
    }

    /// <summary>Grids hold probabilities of death by custom.</summary>
    public TableLabel GridLabel() => WholeLabel(TableWords.CastsDoubt(above.Text) ? Evidence.None : Evidence.Custom);

    /// <summary>The sex of a column's group if a row labels groups, and else that of the whole.</summary>
    public Sex? SexOver(int column, int firstFigure, TableLabel whole) =>
        above.Groups() is { } groups ? groups.Over(column, cells, firstFigure) : whole.Sex;

    /// <summary>What years count, by the heading of their column or the corner of their grid.</summary>
    public TableAxis YearsOf(int column)
    {
        if (YearWords.IsBirthHeading(Heading(column)) || YearWords.IsBirthHeading(above.Above(column)))
            return TableAxis.BirthYear;
        TableAxis axis = YearWords.Of(Heading(column), Title);
        return axis == TableAxis.UnstatedYear && IsOfKnownPublisher ? TableAxis.CalendarYear : axis;
    }

    [GeneratedRegex(@"^row\W*column$", TableWords.AnyCase)]
    private static partial Regex RowColumn { get; }
}
