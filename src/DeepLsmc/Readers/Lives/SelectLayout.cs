using System.Text.RegularExpressions;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Reads the headings of a select table: a column for each year since selection, and then the ultimate one.</summary>
internal sealed partial class SelectLayout(HeadingRow row)
{
    private const int MostSelectYears = 50;

    private readonly string[] cells = row.Cells;

    // Such tables often end with the attained age of the ultimate column.
    private int AgeColumn =>
        row.Ages.FirstOrDefault(age => AgeWords.KindOf(row.Heading(age)) == SelectAges.Selection, row.Ages[0]);

    private SelectAges? StatedAges => AgeWords.KindOf(row.Heading(AgeColumn)) ?? AgeWords.KindOf(row.Title);

    /// <summary>Null if the row heads no select table.</summary>
    public TableHeader? Read()
    {
        if (row.Ages.Length == 0 || row.IsSocietyGrid)
            return null;
        TableColumn[] columns = [.. BySymbols("q", TableQuantity.Qx)];
        columns = columns.Length > 0 ? columns : [.. BySymbols("l", TableQuantity.Lx)];
        columns = columns.Length > 0 ? columns : [.. ByDurations()];
        return columns.Length > 0 ? new TableHeader(cells, columns) { SexColumn = row.SexColumn } : null;
    }

    /// <summary>The columns that the user named, if they belong to a select table. Only the ultimate one stands alone.</summary>
    public TableHeader? ReadOnly(int[] named)
    {
        TableHeader? whole = Read();
        TableColumn[] kept = [.. whole?.Columns.Where(column => named.Contains(column.Figure)) ?? []];
        if (whole is null || kept.Length == 0)
            return null;
        string reason = "names one year of a select table, which no life follows from age to age. "
            + $"The headings are {TableHeader.Show(cells)}. Leave it out, or name the ultimate column.";
        TableColumn Alone(TableColumn column) =>
            column with { Label = column.Label with { Heading = cells[column.Figure], Position = column.Figure + 1 } };
        return whole with
        {
            Columns = [.. kept.Select(Alone)],
            Fault = kept.Any(column => column.Label.Axis == TableAxis.Duration) ? ("mortality.column", reason) : null,
        };
    }

    /// <summary>Takes in a column of durations, as in "Issue age, Duration, qx". Beside plain ages it only counts rows.</summary>
    public TableHeader WithDurationsDown(TableHeader header)
    {
        if (row.Ages.Length == 0 || row.First(DurationHeading.IsMatch) is not { } durations)
            return header;
        SelectAges? ages = AgeWords.KindOf(row.Heading(AgeColumn));
        if (ages != SelectAges.Selection && row.Request.SelectAges is null)
            return header;
        TableColumn Select(TableColumn column) => column with
        {
            AgeColumn = AgeColumn,
            Label = column.Label with { Axis = TableAxis.Duration, SelectAges = ages },
        };
        return header with { Columns = [.. header.Columns.Select(Select)], IndexColumn = durations, AgesAreUnclear = false };
    }

    /// <summary>The textbooks' q[x], q[x]+1, qx+2 by age at selection, or q[x], q[x-1]+1, qx by attained age.</summary>
    private IEnumerable<TableColumn> BySymbols(string letter, TableQuantity quantity)
    {
        Match[] symbols = [.. cells.Select(cell => Symbol.Match(Decoration.Replace(cell, "")))];
        bool Is(int column, string part) =>
            symbols[column].Groups["letter"].Value == letter && symbols[column].Groups[part].Success;
        int Years(int column) => HeadingRow.Whole(symbols[column].Groups["years"].Value) ?? 0;
        foreach (Run run in Runs(column => Is(column, "select") ? Years(column) : null, column => Is(column, "ultimate")))
        {
            bool attained = run.Select.Any(column => Is(column, "back"));
            TableLabel label = row.LabelOf(run.Select[0], hasWomensColumn: false, Evidence.Stated) with
            {
                Heading = null,
                Position = 0,
                Axis = TableAxis.None,
                Quantity = quantity,
                SelectAges = attained ? SelectAges.Attained : SelectAges.Selection,
            };
            int yearsAhead = run.Ultimate is { } last && !attained ? Years(last) : run.Select.Length;
            foreach (TableColumn column in Columns(run, label, yearsAhead))
                yield return column;
        }
    }

    /// <summary>The British "Duration 0, Duration 1, Durations 2+", or the American "1, 2, ..., 25, Ult.".</summary>
    private IEnumerable<TableColumn> ByDurations()
    {
        int? Years(int column) => HeadingRow.Whole(Duration.Match(cells[column]).Groups["years"].Value);
        List<Run> runs = Runs(Years, column => Ultimate.IsMatch(cells[column]));
        foreach (Run run in runs)
        {
            // Bare numbers may be ages, or anything else.
            bool worded = cells[run.Select[0]].Any(char.IsLetter);
            bool announced = run.Ultimate is not null || StatedAges == SelectAges.Selection || row.Request.SelectAges is not null;
            if (!worded && (!announced || run.Select.Length > MostSelectYears))
                continue;
            bool british = worded && run.Ultimate is { } last && cells[last].EndsWith('+');
            TableLabel whole = row.GridLabel();
            TableLabel label = whole with
            {
                Sex = row.SexOver(run.Select[0], runs[0].Select[0], whole),
                SelectAges = StatedAges ?? (british ? SelectAges.Attained : null),
            };
            foreach (TableColumn column in Columns(run, label, run.Select.Length))
                yield return column;
        }
    }

    /// <summary>Neighbouring columns whose durations count up from 0 or 1.</summary>
    private List<Run> Runs(Func<int, int?> duration, Func<int, bool> isUltimate)
    {
        List<Run> runs = [];
        for (int start = 0; start < cells.Length; start++)
        {
            if (duration(start) is not (int first and (0 or 1)))
                continue;
            int end = start + 1;
            while (end < cells.Length && duration(end) == first + end - start)
                end++;
            int next = Array.FindIndex(cells, end, cell => cell != "" && !AgeWords.IsHeading(cell));
            int? ultimate = next >= 0 && isUltimate(next) ? next : null;
            if (end - start > 1 || ultimate is not null)
                runs.Add(new Run([.. Enumerable.Range(start, end - start)], ultimate));
            start = end - 1;
        }

        return runs;
    }

    private IEnumerable<TableColumn> Columns(Run run, TableLabel label, int yearsAhead)
    {
        TableLabel select = label with { Axis = TableAxis.Duration };
        foreach ((int years, int column) in run.Select.Index())
            yield return new TableColumn(column, select) { AgeColumn = AgeColumn, Index = years };
        if (run.Ultimate is { } ultimate)
            yield return new TableColumn(ultimate, label with { YearsAhead = yearsAhead }) { AgeColumn = AgeColumn };
    }

    [GeneratedRegex(@"[\s_{}()$]")]
    private static partial Regex Decoration { get; }

    [GeneratedRegex(
        @"^(1,?000)?(?<letter>[ql])((?<select>\[x(?<back>[-−–][0-9]+)?\])|(?<ultimate>x))(\+(?<years>[0-9]+))?(%|‰)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Symbol { get; }

    [GeneratedRegex(@"^((dur(ations?|\.)?|policy year)[\s_]*)?(?<years>[0-9]{1,3})$", TableWords.AnyCase)]
    private static partial Regex Duration { get; }

    [GeneratedRegex(@"^(ult(imate|\.)?|(dur(ations?|\.)?|policy years?)[\s_]*[0-9]+\s?\+|[0-9]{1,2}\s?\+)$", TableWords.AnyCase)]
    private static partial Regex Ultimate { get; }

    [GeneratedRegex(@"^(dur(ation|\.)?|policy[\s_]?year)$", TableWords.AnyCase)]
    private static partial Regex DurationHeading { get; }

    private sealed record Run(int[] Select, int? Ultimate);
}
