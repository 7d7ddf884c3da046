using System.Globalization;
using System.Text.RegularExpressions;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Batches;

/// <summary>Turns one sheet into the rows of a batch.</summary>
internal sealed partial class RowsReader
{
    private const int MostRows = 2_000_000;
    private const int MostTitleRows = 100;
    private const int MostRemembered = 1 << 16;

    private readonly Sheet sheet;
    private readonly string[] headings;
    private readonly int id;
    private readonly int weight;
    private readonly int[] keys;
    private readonly string?[] ownNames;

    private readonly bool mapped;

    // With a map, the columns that it does not name and that are no keys.
    private readonly int[] carried;

    // A book repeats most of its cells, and one copy of each will do.
    private readonly Dictionary<string, string>[] remembered;

    // Columns that pandas wrote as its index, and that are not id, weight or a key.
    private readonly int[] indexes;

    // Columns without a heading, each with why it has none.
    private readonly Dictionary<int, string?> unheaded;

    private readonly List<Row> rows = [];
    private readonly HashSet<string> ids = [];
    private readonly List<string> labels = [];
    private readonly List<string> notices = [];
    private string? firstHidden;
    private int hiddenRows;

    private RowsReader(Sheet sheet, string[] cells, ColumnMap? map)
    {
        this.sheet = sheet;
        mapped = map is not null;
        string[] given = [.. cells.Select((cell, column) => sheet.Fault(column) is null ? Sheet.Heading(cell) : "")];
        map?.CheckAgainst(given, sheet.Place);
        string?[] targets = [.. given.Select(heading => map?.TargetOf(heading))];
        headings = [.. given.Select((heading, column) => targets[column] ?? heading)];
        remembered = [.. headings.Select(_ => new Dictionary<string, string>())];
        bool IsCarried(int column) => targets[column] is null && given[column] != "" && !ColumnMap.IsKey(given[column])
            && (given[column] is not (ColumnMap.Id or ColumnMap.Weight) || targets.Contains(given[column]))
            && !Sheet.IsIndexHeading(cells[column]);
        carried = map is null ? [] : [.. Enumerable.Range(0, headings.Length).Where(IsCarried)];
        int[] read = [.. Enumerable.Range(0, headings.Length).Except(carried)];
        id = read.FirstOrDefault(column => headings[column] == ColumnMap.Id, -1);
        weight = read.FirstOrDefault(column => headings[column] == ColumnMap.Weight, -1);
        var counts = read.Select(column => headings[column]).Where(heading => heading != "").CountBy(heading => heading);
        if (counts.FirstOrDefault(same => same.Value > 1).Key is { } twice)
            throw sheet.Refuse($"{TextFile.Printable(twice)} heads two columns. Remove one.");
        int[] others = [.. read.Where(column => column != id && column != weight)];
        indexes = [.. others.Where(column => sheet.IsIndex(column) && !MayBeKey(headings[column]))];
        keys = [.. others.Except(indexes).Where(column => headings[column] != "")];
        ownNames = [.. keys.Select(column => targets[column] is null ? null : cells[column])];
        unheaded = others.Except(indexes).Except(keys).ToDictionary(column => column, sheet.Fault);
        foreach (int column in keys.Where(column => !InSection(headings[column]) || headings[column].Contains('=')))
        {
            throw sheet.Refuse(
                $"the column {TextFile.Printable(cells[column])} is not id, weight, or a model key such as contract.guarantee. "
                + "Rename or remove it, or add [columns] to the model.");
        }
    }

    /// <summary>Moves to the row of headings. If there is none, the cells are the first row with the most words.</summary>
    public static bool FindHeadings(Sheet sheet, ColumnMap? map, out string[] cells)
    {
        static int Words(string[] row) => row.Count(cell => cell.Any(char.IsLetter));
        cells = [];
        for (int row = 0; row < MostTitleRows && sheet.Next(); row++)
        {
            string[] current = sheet.Cells();
            string[] headings = [.. current.Select(Sheet.Heading).Select(heading => map?.TargetOf(heading) ?? heading)];
            bool found = headings.Any(ColumnMap.IsKey) || (headings.Contains("id") && headings.Length > 1);
            if (found || Words(current) > Words(cells))
                cells = current;
            if (found)
                return true;
        }

        return false;
    }

    public static RowsFile Read(Sheet sheet, ColumnMap? map)
    {
        FindHeadings(sheet, map, out string[] cells);
        return new RowsReader(sheet, cells, map).Read(cells);
    }

    private static bool InSection(string heading) => heading == Origin.DateKey || Model.Sections.Contains(heading.Split('.')[0]);

    // A mistyped key is refused even as an index. "Unnamed: 0.1" is no key.
    private static bool MayBeKey(string heading) => InSection(heading) || (heading.Contains('.') && !heading.Contains(':'));

    private RowsFile Read(string[] cells)
    {
        string place = sheet.Place;
        int[] used = [.. new[] { id, weight }.Where(column => column >= 0), .. keys];

        // Under a lone heading, a null is a row that keeps the model's value.
        bool lone = headings.Length == 1;
        while (sheet.Next(keepNulls: lone))
        {
            CheckStrayCells();
            if (used.All(sheet.IsEmpty) && indexes.All(column => Label(column) == "") && !(lone && sheet.IsRecord))
                continue;
            rows.Add(ReadRow());
            foreach (int column in used.Where(column => sheet.IsHidden(column) && !sheet.IsEmpty(column)).Take(1))
            {
                firstHidden ??= sheet.Address(column);
                hiddenRows++;
            }
        }

        if (rows.Count == 0)
            throw new InvalidInputException($"{place}: there are no rows under these headings.");
        if (hiddenRows > 0)
            notices.Add($"{hiddenRows} row(s) use cells that the sheet hides, such as {firstHidden}. They were run too.");
        UseIndex(cells);
        NoticeGaps();
        string[] carriedNames = [.. carried.Select(column => cells[column])];
        string listed = string.Join(", ", carriedNames.Select(name => TextFile.Printable(name)));
        if (carried.Length > 0)
            notices.Add($"These columns set no key, and are carried through: {listed}.");
        return new RowsFile([.. keys.Select(column => headings[column])], rows)
        {
            Notices = notices,
            OwnNames = ownNames,
            CarriedNames = carriedNames,
        };
    }

    /// <summary>In a sweep an empty cell is meant. In an insurer's extract it may be a figure that is missing.</summary>
    private void NoticeGaps()
    {
        foreach ((int key, string? name) in ownNames.Index().Where(column => column.Item is not null))
        {
            if (rows.Find(row => row.Values[key] == "") is not { } first)
                continue;
            int count = rows.Count(row => row.Values[key] == "");
            notices.Add(
                $"{TextFile.Printable(name)} is empty in {count} row(s), first at {first.Place}. "
                + $"They take the model's {headings[keys[key]]}.");
        }
    }

    /// <summary>A value under no heading may be meant for the model. A fault there is nobody's.</summary>
    private void CheckStrayCells()
    {
        sheet.CheckWidth(headings.Length);
        foreach ((int column, string? fault) in unheaded)
        {
            if (!sheet.IsEmpty(column) && sheet.Fault(column) is null)
                throw sheet.Refuse($"cell {sheet.Address(column)} lies under no heading{(fault is null ? "" : $": {fault}")}.");
        }
    }

    private Row ReadRow()
    {
        if (rows.Count == MostRows)
            throw sheet.Refuse($"there are more than the limit of {MostRows:N0} rows. Split the file.");
        string[] values = Array.ConvertAll(keys, column => Remembered(column, Value(column)));
        string name = id < 0 ? $"{rows.Count + 1}" : sheet[id].ToString();
        if (name == "" || !ids.Add(name))
            throw sheet.Refuse(name == "" ? "the id is empty." : $"the id {TextFile.Printable(name)} comes a second time.");
        string[] own = [.. indexes.Select(Label).Where(label => label != "")];
        labels.Add(string.Join(' ', own));
        foreach (string total in own.Prepend(name).Where(IsTotal))
        {
            throw sheet.Refuse(
                $"the row {TextFile.Printable(total)} looks like a total, which would be run as a policy. "
                + "Remove it, or rename it.");
        }

        if (mapped)
            RefuseIfNoPolicy(name, values);
        string[] passed = [.. carried.Select(column => Remembered(column, sheet.Shown(column).ToString()))];
        double? share = weight < 0 ? 1 : sheet.ShownNumber(weight);
        return share is { } known
            ? new Row(name, known, sheet.Place, values) { Carried = passed }
            : throw sheet.Refuse($"the weight \"{TextFile.Printable(sheet[weight])}\" is no number.");
    }

    /// <summary>
    /// An insurer's extract may hold subtotals and footers, or end in mid-row. The model would fill their gaps.
    /// </summary>
    private void RefuseIfNoPolicy(string name, string[] values)
    {
        if (!values.Contains(""))
            return;
        IEnumerable<string> texts = carried.Select(column => sheet.Shown(column).ToString());
        if (values.All(value => value == ""))
            throw sheet.Refuse("the row gives no key a value, and would be valued as the model's own contract. Remove it.");
        if (TotalWord.IsMatch(name) || texts.Any(IsTotal))
            throw sheet.Refuse("the row looks like a total, which would be run as a policy. Remove it, or fill all its cells.");
        if (sheet is TextSheet && sheet.Count <= keys[^1])
            throw sheet.Refuse($"the row ends after {sheet.Count} of the {headings.Length} columns. Is the file cut off?");
    }

    [GeneratedRegex(@"\b(sub-?)?totals?\b", RegexOptions.IgnoreCase)]
    private static partial Regex TotalWord { get; }

    private string Remembered(int column, string cell)
    {
        if (remembered[column].TryGetValue(cell, out string? known))
            return known;
        if (remembered[column].Count < MostRemembered)
            remembered[column][cell] = cell;
        return cell;
    }

    private static bool IsTotal(string name) =>
        Sheet.Heading(name) is "total" or "totals" or "grand_total" or "subtotal" or "sum";

    private string Label(int column) => sheet.Fault(column) is null ? sheet[column].ToString() : "";

    /// <summary>Where there is no id column, an index that tells the rows apart gives the ids.</summary>
    private void UseIndex(string[] cells)
    {
        if (labels.TrueForAll(label => label == ""))
            return;

        // An index labels every row. A few cells under no heading are notes, or values that lost theirs.
        if (labels.Contains("") && indexes.All(column => cells[column] == ""))
        {
            throw new InvalidInputException(
                $"{rows[labels.FindIndex(label => label != "")].Place}: a cell lies under no heading.");
        }

        bool usable = id < 0 && !labels.Contains("") && labels.Distinct().Count() == labels.Count;
        for (int row = 0; usable && row < rows.Count; row++)
            rows[row] = rows[row] with { Id = labels[row] };

        // Row numbers beside the ids are what pandas writes unasked.
        string names = TextFile.Printable(string.Join(", ", indexes.Select(column => cells[column]).Where(cell => cell != "")));
        bool numbering = labels.TrueForAll(label => label.Replace(" ", "").All(char.IsAsciiDigit));
        bool unnamed = indexes.All(column => cells[column] == "" || Sheet.IsIndexHeading(cells[column]));
        string index = names == "" ? "The column without a heading was taken for an index, and" : $"The index {names}";
        if (id < 0 || !numbering || !unnamed)
            notices.Add($"{index} {(usable ? "gives the ids" : "was not used")}. It sets no key of the model.");
    }

    private string Value(int column)
    {
        // The model knows which keys take a date.
        if (TypedDate.Resembles(sheet[column].ToString()) && (!sheet.IsDate(column) || !sheet[column].Contains(':')))
            return sheet[column].ToString();
        if (sheet.IsDate(column))
        {
            throw sheet.Refuse(
                $"cell {sheet.Address(column)} holds the date or time {sheet[column]}, "
                + $"which {TextFile.Printable(headings[column])} cannot take. "
                + "Give a date without a time of day, or a number that is formatted as one.");
        }

        // A seed may have more digits than a double keeps.
        if (!sheet.ShowsUnit(column) && Int128.TryParse(sheet[column], CultureInfo.InvariantCulture, out Int128 whole))
            return whole.ToString(CultureInfo.InvariantCulture);
        return sheet.ShownNumber(column)?.ToString("R", CultureInfo.InvariantCulture) ?? sheet[column].ToString();
    }
}
