using DeepLsmc.Files;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Reads a sheet with a row per path, under a heading for each time or under none.</summary>
internal static class WideLayout
{
    private const string Price = "price";

    /// <summary>Null unless the current row is a header of times.</summary>
    /// <param name="sheet">On any row.</param>
    /// <param name="format">With a step the file may lack a header, so that a leading 0 may number a path.</param>
    public static FoundPaths? ReadHeaded(Sheet sheet, ScenarioFormat format)
    {
        string[] cells = sheet.Cells();
        int[] columns = ColumnsOfTimes(sheet, cells);
        if (columns.Length < 2 || ScenarioHeadings.TimeIn(sheet, columns[0]) is not var (start, _))
            return null;
        if (format.HoldsReturns ? !HeadsReturns(sheet, columns) : start != 0)
            return null;

        // A path may start at 0 too.
        if (format.Step is not null && columns.Any(column => ScenarioHeadings.NumberIn(sheet, column) < 0))
            return null;
        (double Time, string? Unit)[] headings = [.. columns.Select(column => TimeOf(sheet, column))];
        double[] times = [.. headings.Select(heading => heading.Time)];
        bool bare = columns[0] == 0 && sheet.Number(0) is not null;
        bool even = times.Index().All(time => Math.Abs((time.Item / times[1]) - time.Index) <= 0.01 * time.Index);
        if (bare && start == 0 && format.Step is not null && !even && !Counts(times.Order(), from: 0))
            return null;
        string advice = bare ? " If the first row is a path and no header, give market.step." : "";
        string[] units = [.. headings.Where(heading => heading.Time > 0).Select(heading => heading.Unit ?? "no unit").Distinct()];
        if (units.Length > 1)
            throw sheet.Refuse($"the times {ScenarioReader.Show(sheet)} mix {string.Join(" and ", units)}. Use one unit.");
        string? unit = headings[1].Unit ?? headings[0].Unit ?? ScenarioHeadings.UnitOf(cells[0]);
        var table = new PathTable(sheet, [Price]);
        for (int time = 0; time < times.Length; time++)
        {
            if (table.IndexOfTime(times[time]) != time)
                throw sheet.Refuse($"the time {TextFile.Printable(sheet[columns[time]])} heads two columns.{advice}");
        }

        while (sheet.Next())
            AddRow(sheet, table, columns, cells.Length);
        return new FoundPaths(table, "a row per path", unit, advice);
    }

    /// <summary>Whether the current row is mostly numbers, and is no mere numbering of the columns.</summary>
    public static bool HoldsPath(Sheet sheet)
    {
        int[] columns = [.. Enumerable.Range(0, sheet.Cells().Length).Where(column => !sheet.IsIndex(column))];
        double[] numbers = [.. columns.Select(column => ScenarioHeadings.NumberIn(sheet, column)).OfType<double>()];
        return numbers.Length >= 2 && 2 * numbers.Length > columns.Length && !(numbers.Length > 2 && Counts(numbers, from: 1));
    }

    /// <summary>Reads from the current row on, which is the first path. The times count the columns from 0.</summary>
    public static FoundPaths ReadBare(Sheet sheet, bool returns)
    {
        int width = sheet.Cells().Length;
        int[] columns = [.. Enumerable.Range(0, width).Where(column => !sheet.IsIndex(column))];
        if (sheet.Number(columns[0]) is null && !sheet.IsEmpty(columns[0]))
            columns = columns[1..];
        float[] first = [.. columns.Select(column => PathTable.Figure(sheet, column, Price))];
        InvalidInputException? noPrice = sheet.Number(0) is null
            ? sheet.Refuse($"\"{TextFile.Printable(sheet[0])}\" in column 1 must be a number, as it is in the next row.")
            : null;
        bool more = sheet.Next();
        if (more && noPrice is not null && sheet.Number(0) is not null)
            throw noPrice;

        // All paths start at one price. So whole numbers that differ, before a column that does not, number the paths.
        // A step's returns are no whole numbers.
        if (more && columns.Length > 2 && float.IsInteger(first[0]) && sheet.Number(columns[0]) is { } next
            && double.IsInteger(next) && next != first[0] && (returns || (float?)sheet.Number(columns[1]) == first[1]))
        {
            columns = columns[1..];
            first = first[1..];
        }

        var table = new PathTable(sheet, [Price]);
        for (int time = 0; time < columns.Length; time++)
            table.IndexOfTime(time);
        int path = table.AddPath();
        for (int time = 0; time < columns.Length; time++)
            table.At(path, time)[0] = first[time];
        for (; more; more = sheet.Next())
            AddRow(sheet, table, columns, width);
        const string Advice = " Each row must be one path, from its price at time 0.";
        return new FoundPaths(table, "a row per path, with no header", null, Advice);
    }

    /// <summary>Returns need no time 0. Their header has words, or is evenly spaced as no path of them is.</summary>
    private static bool HeadsReturns(Sheet sheet, int[] columns)
    {
        double[] times = [.. columns.Select(column => ScenarioHeadings.TimeIn(sheet, column)?.Time ?? double.NaN)];
        double[] later = [.. times.SkipWhile(time => time == 0)];
        bool worded = ScenarioHeadings.NumberIn(sheet, columns[0]) is null
            || ScenarioHeadings.NameOf(sheet.Cells()[0]) == ScenarioHeadings.Path;
        bool even = later.Length > 1
            && later.Index().All(time => Math.Abs((time.Item / later[0] / (time.Index + 1)) - 1) <= 0.01);
        return !times.Any(double.IsNaN) && (worded || even);
    }

    private static bool Counts(IEnumerable<double> numbers, int from) =>
        numbers.Index().All(each => each.Item == each.Index + from);

    /// <summary>All but the paths' names: an index, a first column whose heading is no time, or a last that says so.</summary>
    private static int[] ColumnsOfTimes(Sheet sheet, string[] cells)
    {
        int[] columns = [.. Enumerable.Range(0, cells.Length).Where(column => !sheet.IsIndex(column))];
        if (columns is [var first, ..] && ScenarioHeadings.TimeIn(sheet, first) is null)
            columns = columns[1..];
        string? last = columns.Length > 0 ? ScenarioHeadings.NameOf(cells[columns[^1]]) : null;
        return last is ScenarioHeadings.Path or ScenarioHeadings.Index or ScenarioHeadings.Remarks ? columns[..^1] : columns;
    }

    private static (double Time, string? Unit) TimeOf(Sheet sheet, int column) =>
        ScenarioHeadings.TimeIn(sheet, column) is ( >= 0, _) heading
            ? heading
            : throw sheet.Refuse(
                $"the heading \"{TextFile.Printable(sheet[column])}\" of column {column + 1} must be a time from 0.");

    private static void AddRow(Sheet sheet, PathTable table, int[] columns, int width)
    {
        sheet.CheckWidth(width);
        int path = table.AddPath();
        for (int time = 0; time < columns.Length; time++)
            table.At(path, time)[0] = PathTable.Figure(sheet, columns[time], Price);
    }
}
