using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Collects the life tables on a sheet: side by side, stacked, or in rows by year and sex.</summary>
internal sealed class SheetTables(Sheet sheet, TableRequest request)
{
    private readonly List<RawTable> tables = [];
    private readonly Preamble preamble = new();

    // The tables under the present header, by the label of their columns and the sex of their rows.
    private readonly Dictionary<(TableLabel Label, Sex? Sex), RawTable> block = [];
    private TableHeader? header;
    private int blocks;

    // A lone cell between the header and the figures, such as a period or a sex. Another one may start the ages again.
    private string? section;
    private bool sectionIsNew;

    /// <summary>The row that looks most like headings, to show if no table is found; null if none does.</summary>
    public string[]? LikeliestHeadings { get; private set; }

    public List<RawTable> Read()
    {
        // Columns that are named by their numbers need no headings.
        header = new HeaderReader([], preamble, sheet.Name, request).Read();
        while (sheet.Next())
        {
            if (!ReadFigures())
                ReadText(sheet.Cells());
        }

        SocietyTables.CheckContent(preamble.Field("Content Type"), sheet.Place);
        return tables;
    }

    private void ReadText(string[] cells)
    {
        int Words(string[]? row) => row?.Count(cell => cell.Any(char.IsLetter)) ?? 0;
        if (Words(cells) > Words(LikeliestHeadings) || LikeliestHeadings is null)
            LikeliestHeadings = cells;
        bool awaitsFigures = header is not null && block.Count == 0;
        TableHeader? next = new HeaderReader(cells, preamble, sheet.Name, request).Read();
        if (next is not null && !(awaitsFigures && Continues(header!, next)))
        {
            header = next;
            block.Clear();
            section = null;
        }
        else if (header is not null && cells.Count(cell => cell != "") == 1 && cells[0] != "")
        {
            section = cells[0];
            sectionIsNew = true;
        }
        else if (awaitsFigures)
        {
            header = header!.With(cells);
        }

        preamble.Add(cells);
    }

    /// <summary>Whether a row under headings only adds to them, as one of units does.</summary>
    private static bool Continues(TableHeader first, TableHeader second) =>
        first.IsKnown && second.Cells.Length <= first.Cells.Length
        && (!second.IsKnown || second.Columns.Max(column => column.Label.Evidence) < first.Columns.Max(column => column.Label.Evidence));

    private bool ReadFigures()
    {
        if (header is null || (header.Columns[0].AgeColumn is null && !(Whole(header.YearColumn!.Value) >= HeaderReader.FirstYear)))
            return false;
        if (!header.IsKnown && header.Columns.All(column => sheet.Shown(column.Figure).IndexOfAnyInRange('0', '9') < 0))
            return false;
        bool any = false;
        foreach (TableColumn column in header.Columns)
        {
            if ((column.AgeColumn is { } ages ? AgeIn(ages) : 0) is not { } age)
                continue;
            any = true;
            string? fault = sheet.Fault(column.Figure);
            if (sheet.IsEmpty(column.Figure) && fault is null)
                continue;
            int index = header.YearColumn is { } years ? Whole(years) ?? -1 : column.Index;
            RawTable table = TableOf(column.Label, age + column.Age, index);
            table.Add(age + column.Age, index, new TableEntry(NumberIn(column.Figure, ref fault), sheet.Place, sheet.ShowsUnit(column.Figure), fault));
            if (index < 0)
                table.Fault ??= (null, $"{sheet.Place}: each figure needs a year or a duration that is one whole number.");
        }

        if (any)
            preamble.Clear();
        return any;
    }

    private RawTable TableOf(TableLabel label, int age, int index)
    {
        Sex? sex = header!.SexColumn is { } sexes ? TableWords.SexOfCell(sheet[sexes].ToString()) : label.Sex;
        if (sectionIsNew && block.TryGetValue((label, sex), out RawTable? before) && before.Entries.ContainsKey((age, index)))
            block.Clear();
        if (block.TryGetValue((label, sex), out RawTable? known))
            return known;
        blocks += block.Count == 0 ? 1 : 0;
        sectionIsNew = false;
        bool ownSex = header.SexColumn is not null || header.Columns.Any(column => column.Label.Sex != label.Sex);
        TableLabel named = label with
        {
            Sheet = blocks == 1 ? sheet.Name : $"{sheet.Name} {blocks}".Trim(),
            Title = section is null ? label.Title : $"{label.Title} ({section})".Trim(),
            Sex = ownSex ? sex : TableWords.SexOf(section ?? "") ?? sex,
        };
        string headings = TableHeader.Show(header.Cells);
        var table = new RawTable(named) { Headings = headings };
        if (header.AgesAreUnclear)
            table.Fault = ("mortality.age_column", $"is needed: {sheet.Place} lies under several columns of ages. The headings are {headings}.");
        tables.Add(table);
        return block[(label, sex)] = table;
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

    private int? AgeIn(int column) => TableWords.AgeOf(sheet.Shown(column).ToString());

    private int? Whole(int column) =>
        TypedNumber.Parse(sheet.Shown(column), '.') is >= 0 and < 10_000 and double number && double.IsInteger(number) ? (int)number : null;
}
