using DeepLsmc.Files;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Reads a sheet with a row per path and time, in any order.</summary>
internal static class LongLayout
{
    /// <summary>Null unless the current row heads such a table.</summary>
    public static FoundPaths? Read(Sheet sheet)
    {
        string[] cells = sheet.Cells();
        string[] headings = [.. cells.Select((cell, column) => NameOf(sheet, cell, column))];
        int timeColumn = Array.IndexOf(headings, ScenarioHeadings.Time);
        int pathColumn = headings.Contains(ScenarioHeadings.Path)
            ? Array.IndexOf(headings, ScenarioHeadings.Path)
            : Array.LastIndexOf(headings, ScenarioHeadings.Index);
        if (timeColumn < 0 || pathColumn < 0)
            return null;
        headings[pathColumn] = ScenarioHeadings.Path;
        var table = new PathTable(sheet, FieldsOf(sheet, headings));
        int[] columns = [.. table.Fields.Select(field => Array.IndexOf(headings, field))];
        while (sheet.Next())
        {
            sheet.CheckWidth(headings.Length);
            if (sheet.IsEmpty(pathColumn))
                throw sheet.Refuse("the path is empty. Name it on every row.");
            if (sheet.Number(timeColumn) is not (>= 0 and double time))
                throw sheet.Refuse($"the time \"{TextFile.Printable(sheet[timeColumn])}\" must be a number, counted from 0.");
            Span<float> figures = table.At(table.PathNamed(sheet[pathColumn]), table.IndexOfTime(time));
            if (!float.IsNaN(figures[0]))
            {
                string path = TextFile.Printable(sheet[pathColumn]);
                throw sheet.Refuse($"path {path} has the time {TextFile.Printable(sheet[timeColumn])} a second time.");
            }

            for (int field = 0; field < columns.Length; field++)
                figures[field] = PathTable.Figure(sheet, columns[field], table.Fields[field]);
        }

        return new FoundPaths(table, "a row per path and time", ScenarioHeadings.UnitOf(cells[timeColumn]));
    }

    /// <summary>An index is a mere label, unless its name says what it holds.</summary>
    private static string NameOf(Sheet sheet, string cell, int column)
    {
        string name = ScenarioHeadings.NameOf(cell);
        if (sheet.IsIndex(column))
            return name is ScenarioHeadings.Path or ScenarioHeadings.Time ? name : ScenarioHeadings.Index;
        return cell == "" ? "no heading" : name;
    }

    private static string[] FieldsOf(Sheet sheet, string[] headings)
    {
        int assets = headings.Count(heading => heading.StartsWith("price", StringComparison.Ordinal));
        string[] fields = [.. ScenarioSet.Prices(Math.Max(assets, 1)), .. ScenarioSet.Extras.Intersect(headings)];
        string[] wanted = [ScenarioHeadings.Path, ScenarioHeadings.Time, .. fields];
        IEnumerable<string> read = headings.Where(heading => heading is not (ScenarioHeadings.Index or ScenarioHeadings.Remarks));
        if (read.Order().SequenceEqual(wanted.Order()))
            return fields;
        throw sheet.Refuse(
            $"the headings are {ScenarioReader.Show(sheet)}. They must be path, time and price, once each, "
            + $"and may include price_2, price_3 and so on, {string.Join(", ", ScenarioSet.Extras)}.");
    }
}
