using System.Text.RegularExpressions;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Finds the life tables on a sheet by their headings: side by side, stacked, or in rows by year and sex.</summary>
internal sealed partial class SheetTables(Sheet sheet)
{
    private const int MostTitleRows = 100;

    private readonly List<RawTable> tables = [];
    private readonly List<string[]> titles = [];
    private readonly List<Column> columns = [];
    private int yearColumn;
    private int sexColumn;
    private int firstOfBlock;
    private int blocks;

    /// <summary>The one sex that a text names, if it does.</summary>
    public static Sex? SexOf(string text) => (Male.IsMatch(text), Female.IsMatch(text)) switch
    {
        (true, false) => Sex.Male,
        (false, true) => Sex.Female,
        _ => null,
    };

    public List<RawTable> Read()
    {
        while (sheet.Next())
        {
            string[] cells = sheet.Cells();
            if (!ReadRow() && !ReadHeader(cells) && titles.Count < MostTitleRows)
                titles.Add(cells);
        }

        return tables;
    }

    private static string Key(string cell) => string.Concat(Female.Replace(Male.Replace(cell, ""), "").ToLowerInvariant().Where(char.IsLetterOrDigit));

    private bool ReadHeader(string[] cells)
    {
        string[] keys = [.. cells.Select(Key)];
        int[] Find(Func<string, bool> matches) => [.. Enumerable.Range(0, keys.Length).Where(column => matches(keys[column]))];
        int[] ages = Find(key => key is "age" or "ages" or "x" or "agex" or "ageyears" or "rowcolumn"), rates = Find(Rate.IsMatch);
        int[] found = rates.Length > 0 ? rates : Find(key => key is "lx" or "survivors");
        bool survivors = rates.Length == 0 && found.Length > 0, grid = keys[0] == "rowcolumn";
        if (found.Length == 0 && ages.Length > 0)
            found = [.. Enumerable.Range(1, cells.Length - 1).Where(column => grid || (keys[column] == "" && SexOf(cells[column]) is not null))];
        if (found.Length == 0 || (ages.Length == 0 && cells[0] != ""))
            return false;

        // Person-years, Lx, follow the survivors and differ from them by case alone.
        if (survivors && found.Any(column => cells[column].StartsWith('l')))
            found = [.. found.Where(column => !cells[column].StartsWith('L'))];
        yearColumn = Array.FindIndex(keys, key => key is "year" or "cohort" or "birthyear" or "yearofbirth");
        sexColumn = Array.FindIndex(keys, key => key is "sex" or "gender");
        string title = string.Join(' ', titles.SelectMany(row => row));
        TableAxis axis = grid && found.Length > 1 ? AxisOfGrid()
            : yearColumn < 0 ? TableAxis.None
            : keys[yearColumn] != "year" || Cohort.IsMatch(title) ? TableAxis.BirthYear : TableAxis.CalendarYear;
        string? name = ++blocks == 1 ? sheet.Name : $"{sheet.Name} {blocks}".Trim();
        columns.Clear();
        columns.AddRange(found.Select(column => new Column(
            column,
            ages.LastOrDefault(age => age < column, ages.FirstOrDefault()),
            grid && found.Length > 1 ? Whole(column) ?? throw sheet.Refuse("each column needs a year or a duration as its heading.") : 0,
            keys[column].Contains("1000", StringComparison.Ordinal) || keys[column].EndsWith("mille", StringComparison.Ordinal) ? 1000 : 1,
            new RawTable(name, SexOf(cells[column]) ?? LabelAbove(column) ?? SexOf($"{title} {sheet.Name}"), axis, survivors))));
        firstOfBlock = tables.Count;
        titles.RemoveAll(row => !grid || Key(row[0]) != "tablename");
        return true;
    }

    private TableAxis AxisOfGrid() =>
        titles.Any(row => row[0].Contains("AxisName", StringComparison.OrdinalIgnoreCase) && row[^1].Contains("Duration", StringComparison.OrdinalIgnoreCase))
            ? TableAxis.Duration
            : TableAxis.CalendarYear;

    /// <summary>The sex in the nearest row that labels both, over the column or to its left.</summary>
    private Sex? LabelAbove(int column) => titles.LastOrDefault(row => row.Select(SexOf).OfType<Sex>().Distinct().Count() == 2)
        ?.Take(column + 1).Select(SexOf).LastOrDefault(sex => sex is not null);

    private bool ReadRow()
    {
        bool any = false;
        foreach (Column column in columns)
        {
            if (Whole(column.Age) is not { } age)
                continue;
            any = true;
            if (sheet.IsEmpty(column.Figure))
                continue;
            RawTable kind = sexColumn < 0 ? column.Kind : column.Kind with { Sex = SexOfRow() };
            RawTable? table = tables.Skip(firstOfBlock).FirstOrDefault(known => known.Sex == kind.Sex);
            if (table is null)
                tables.Add(table = new RawTable(kind.Name, kind.Sex, kind.Axis, kind.Survivors));
            int index = yearColumn < 0 ? column.Index : Whole(yearColumn) ?? throw sheet.Refuse("the year must be one whole number.");
            table.Add(age, index, (sheet.Number(column.Figure) ?? double.NaN) / column.Per, sheet.Place);
        }

        return any;
    }

    private Sex? SexOfRow() => sheet[sexColumn] is "m" or "M" ? Sex.Male : sheet[sexColumn] is "f" or "F" ? Sex.Female : SexOf(sheet[sexColumn].ToString());

    // The last age may be open, as in 110+.
    private int? Whole(int column) =>
        (int.TryParse(sheet[column].TrimEnd('+'), out int whole) ? whole : sheet.Number(column)) is >= 0 and < 10_000 and double number && double.IsInteger(number)
            ? (int)number
            : null;

    [GeneratedRegex(@"(?<![a-z])(males?|men)(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Male { get; }

    [GeneratedRegex(@"(?<![a-z])(females?|women)(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Female { get; }

    [GeneratedRegex(@"^(1000)?[1n]?qx?(per1000|permille)?$")]
    private static partial Regex Rate { get; }

    [GeneratedRegex(@"\b(cohort|birth)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Cohort { get; }

    private sealed record Column(int Figure, int Age, int Index, double Per, RawTable Kind);
}
