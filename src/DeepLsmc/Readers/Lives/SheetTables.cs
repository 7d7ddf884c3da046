using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Collects the life tables on a sheet: side by side, stacked, or in rows by year and sex.</summary>
internal sealed class SheetTables(Sheet sheet, TableRequest request)
{
    private readonly List<RawTable> tables = [];
    private readonly Preamble preamble = new();

    // The tables under the present header, by the label of their columns and the sex of their rows.
    private readonly Dictionary<TableLabel, RawTable> block = [];
    private TableHeader? header;
    private int blocks;

    // A lone cell between the header and the figures, such as a period or a sex. Another one may start the ages again.
    private string? section;
    private bool sectionIsNew;

    // What an initial means is known only when all of them have been seen.
    private readonly HashSet<char> initials = [];
    private bool iberian;

    private readonly Dictionary<RawTable, RivalAges> rivalsOf = new(ReferenceEqualityComparer.Instance);
    private RivalAges? rivals;

    /// <summary>The row that looks most like headings, to show if no table is found; null if none does.</summary>
    public string[]? LikeliestHeadings { get; private set; }

    /// <summary>A sentence on the first row that has a figure but no age that can be read; null if there is none.</summary>
    public string? UnreadAge { get; private set; }

    /// <summary>Whether that row holds a group of ages.</summary>
    public bool IsAbridged { get; private set; }

    public List<RawTable> Read()
    {
        // Columns that are named by their numbers need no headings.
        header = HeaderOf([]);
        while (sheet.Next())
        {
            if (!NumbersTheColumns() && !ReadFigures())
                ReadText(sheet.Cells());
        }

        SocietyTables.CheckContent(preamble.Field("Content Type"), sheet.Place, request.OfScale);
        return tables.ConvertAll(Finish);
    }

    private TableHeader? HeaderOf(string[] cells) =>
        new HeaderReader(new HeadingRow(cells, preamble, sheet.Name, request)).Read();

    private RawTable Finish(RawTable table)
    {
        if (rivalsOf.GetValueOrDefault(table)?.Column is { } rival)
        {
            table.Fault = (request.Key("age_column"), "is needed: column 1 has no heading and may only number the rows, "
                + $"while column {rival + 1} runs as ages do. The headings are {table.Headings}.");
        }

        Sex? sex = table.Label.Initial is { } initial ? SexWords.OfInitial(initial, initials, iberian) : null;
        return table with { Label = table.Label with { Sex = sex ?? table.Label.Sex }, UnreadAge = UnreadAge };
    }

    /// <summary>Whether the row is the 1, 2, 3 that printed tables have under their headings.</summary>
    private bool NumbersTheColumns() => header is { Cells.Length: > 1 } && block.Count == 0
        && Enumerable.Range(0, header.Cells.Length)
            .All(column => HeadingRow.Whole(sheet.Shown(column).ToString()) == column + 1);

    private void ReadText(string[] cells)
    {
        int Words(string[]? row) => row?.Count(cell => cell.Any(char.IsLetter)) ?? 0;
        if (Words(cells) > Words(LikeliestHeadings) || LikeliestHeadings is null)
            LikeliestHeadings = cells;
        bool awaitsFigures = header is not null && block.Count == 0;
        TableHeader? next = HeaderOf(cells);
        if (next is not null && !(awaitsFigures && Continues(header!, next)))
        {
            header = next;
            block.Clear();
            section = null;
            rivals = next.AgesAreUnnamed ? new RivalAges(next) : null;
            NoteInitials(cells);
        }
        else if (header is not null && cells.Count(cell => cell != "") == 1 && cells[0] != "")
        {
            section = cells[0];
            sectionIsNew = true;
        }
        else if (awaitsFigures)
        {
            header = header!.With(cells);
            NoteInitials(cells);
        }

        preamble.Add(cells);
    }

    private void NoteInitials(string[] headings)
    {
        initials.UnionWith(headings.Select(SexWords.InitialOf).OfType<char>());
        iberian |= headings.Any(SexWords.IsIberian);
    }

    /// <summary>Whether a row under headings only adds to them, as one of units does.</summary>
    private static bool Continues(TableHeader first, TableHeader second) =>
        first.IsKnown && second.Cells.Length <= first.Cells.Length && (!second.IsKnown || second.Evidence < first.Evidence);

    private bool ReadFigures()
    {
        if (header is null || !MayHoldFigures(header))
            return false;
        bool any = false;
        foreach (TableColumn column in header.Columns)
        {
            if ((column.AgeColumn is { } ages ? AgeIn(ages, column.Figure) : column.Age) is not { } age)
                continue;
            any = true;
            if (!sheet.IsEmpty(column.Figure))
                ReadFigure(column, age);
        }

        if (!any)
            return false;
        rivals?.See(sheet);
        preamble.Clear();
        return true;
    }

    private bool MayHoldFigures(TableHeader above)
    {
        if (above.RowsAreNamed)
            return TableWords.QuantityOf(sheet.Shown(0).ToString()) == TableQuantity.Qx;
        if (above.Columns[0].AgeColumn is null && !(IndexIn(above.IndexColumn!.Value) >= HeadingRow.FirstYear))
            return false;
        return above.IsKnown || above.Columns.Any(column => sheet.Shown(column.Figure).ContainsAnyInRange('0', '9'));
    }

    private void ReadFigure(TableColumn column, int age)
    {
        int index = header!.IndexColumn is { } years ? IndexIn(years) ?? -1 : column.Index;
        RawTable table = TableOf(column, age, index);
        string? fault = sheet.Fault(column.Figure);
        double figure = NumberIn(column.Figure, ref fault);
        table.Add(age, index, new TableEntry(figure, sheet.Place, sheet.ShowsUnit(column.Figure), fault));
        if (header.AfterYears is { } after && HoldsFigure(after))
        {
            table.Fault ??= (null, $"{sheet.Place}: the column {TextFile.Printable(header.NameOf(after))} has figures "
                + "after the last year. Head it by the first year in which it holds, or remove it.");
        }

        if (index < 0)
            table.Fault ??= (null, $"{sheet.Place}: each figure needs a year or a duration that is one whole number.");
        else if (header.IndexColumn is { } periods && Whole(periods) is null)
            table.Periods.TryAdd(index, sheet.Shown(periods).ToString());
    }

    /// <summary>The column's label, with what the present row adds to it.</summary>
    private TableLabel LabelOf(TableColumn column)
    {
        TableLabel label = column.Label;
        if (header!.RowsAreNamed)
        {
            string name = sheet.Shown(0).ToString();
            label = label with { Heading = name };
            return label.With(name);
        }

        bool isOpen = label.Evidence == Evidence.Custom || TableWords.IsBare(label.Heading ?? "");
        if (isOpen && header.IndicatorColumn is { } indicators)
        {
            TableQuantity? quantity = TableWords.QuantityOfRow(sheet.Shown(indicators).ToString());
            label = label with { HasIndicator = true };
            if (quantity is { } stated)
                label = label with { Quantity = stated, Evidence = Evidence.Stated };
        }

        if (header.SexColumn is not { } sexes)
            return label;
        string cell = sheet[sexes].ToString();
        return label with { Sex = SexWords.Of(cell), Initial = SexWords.InitialOf(cell) };
    }

    private RawTable TableOf(TableColumn column, int age, int index)
    {
        TableLabel label = LabelOf(column);
        if (sectionIsNew && block.TryGetValue(label, out RawTable? before) && before.Entries.ContainsKey((age, index)))
            block.Clear();
        if (block.TryGetValue(label, out RawTable? known))
            return known;
        blocks += block.Count == 0 ? 1 : 0;
        sectionIsNew = false;
        if (label.Initial is { } initial)
            initials.Add(initial);
        bool ownSex = header!.SexColumn is not null || header.Columns.Any(other => other.Label.Sex != label.Sex);
        TableLabel named = label with
        {
            Sheet = blocks == 1 ? sheet.Name : $"{sheet.Name} {blocks}".Trim(),
            Title = section is null ? label.Title : $"{label.Title} ({section})".Trim(),
            Sex = ownSex ? label.Sex : SexWords.Of(section ?? "") ?? label.Sex,
            AgeHeading = column.AgeColumn is { } ages ? header.NameOf(ages) : null,
        };
        var table = new RawTable(named) { Headings = TableHeader.Show(header.Cells), Fault = header.Fault };
        if (header.AgesAreUnclear)
        {
            table.Fault = (request.Key("age_column"),
                $"is needed: {sheet.Place} lies under several columns of ages. The headings are {table.Headings}.");
        }

        if (rivals is not null)
            rivalsOf[table] = rivals;
        tables.Add(table);
        return block[label] = table;
    }

    /// <summary>A number such as 1,234 that cannot be told spoils its own table only.</summary>
    private double NumberIn(int column, ref string? fault)
    {
        try
        {
            return sheet.Number(column) ?? double.NaN;
        }
        catch (InvalidInputException unclear)
        {
            fault ??= unclear.Message[(sheet.Place.Length + 2)..].TrimEnd('.');
            return double.NaN;
        }
    }

    private bool HoldsFigure(int column) => sheet.Shown(column).TrimStart('-') is [>= '0' and <= '9', ..];

    private int? AgeIn(int column, int figure)
    {
        string cell = sheet.Shown(column).ToString();
        if ((AgeWords.Of(cell) ?? (request.OfScale ? ScaleWords.FirstAge(cell) : null)) is { } age)
            return age;
        if (UnreadAge is null && cell.Any(char.IsDigit) && HoldsFigure(figure))
        {
            IsAbridged = AgeWords.IsGroup(cell);
            UnreadAge = IsAbridged
                ? $"The table is abridged: {sheet.Place} holds the ages {TextFile.Printable(cell)} together."
                : $"The age \"{TextFile.Printable(cell)}\" at {sheet.Place} could not be read.";
        }

        return null;
    }

    /// <summary>A year or a duration. A period goes by its first year.</summary>
    private int? IndexIn(int column) => Whole(column) ?? YearWords.StartOf(sheet.Shown(column).ToString());

    private int? Whole(int column) =>
        TypedNumber.Parse(sheet.Shown(column), '.') is >= 0 and < 10_000 and double number && double.IsInteger(number)
            ? (int)number
            : request.OfScale ? ScaleWords.LastYear(sheet.Shown(column).ToString()) : null;
}
