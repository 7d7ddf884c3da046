using DeepLsmc.Files;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Finds the one table of paths in a file, whatever its layout, or says what it found in its place.</summary>
internal sealed class ScenarioReader(string file, ScenarioFormat format)
{
    private const int LargestMegabytes = 16 << 10;
    private const int MostTitleRows = 100;

    // For the refusal of a file without paths.
    private readonly List<string> sheets = [];
    private string? firstRow;
    private string? firstNumbers;

    public static ScenarioSet Read(string file, ScenarioFormat format)
    {
        Dictionary<ScenarioFormat, ScenarioSet> known = FileCache<Dictionary<ScenarioFormat, ScenarioSet>>.Get(file, 1, () => []);
        lock (known)
        {
            if (known.TryGetValue(format, out ScenarioSet? set))
                return set;
            known.Clear();
            return known[format] = Sheet.Guard(file, "scenario file", LargestMegabytes, new ScenarioReader(file, format).Read);
        }
    }

    /// <summary>The first cells of the current row, for messages.</summary>
    public static string Show(Sheet sheet)
    {
        const int Most = 8;
        string[] cells = sheet.Cells();
        string rest = cells.Length > Most ? $" and {cells.Length - Most} more" : "";
        return string.Join(", ", cells.Take(Most).Select(cell => TextFile.Printable(cell))) + rest;
    }

    private ScenarioSet Read()
    {
        (FoundPaths Paths, string? Sheet)? found = null;
        bool named = false;
        foreach (Sheet sheet in Sheet.Read(file))
        {
            if (sheet.Name is not null)
                sheets.Add(TextFile.Printable(sheet.Name) + (sheet.Hidden ? " (hidden)" : ""));
            if (!IsWanted(sheet))
                continue;
            named = true;
            if (Find(sheet) is not { Table.Count: > 0 } paths)
                continue;
            if (found is { Sheet: var other })
            {
                string both = $"{TextFile.Printable(other)} and {TextFile.Printable(sheet.Name)}";
                throw new InvalidInputException("market.sheet", $"is missing: {file} has paths on the sheets {both}. Name one.");
            }

            found = (paths, sheet.Name);
        }

        return found is var (only, name) ? Finish(only, name) : throw NoPaths(named);
    }

    private bool IsWanted(Sheet sheet) =>
        format.Sheet?.Trim().Equals(sheet.Name?.Trim(), StringComparison.OrdinalIgnoreCase) ?? !sheet.Hidden;

    private FoundPaths? Find(Sheet sheet)
    {
        for (int row = 0; row < MostTitleRows && sheet.Next(); row++)
        {
            string Found() => $"{sheet.Place} holds {Show(sheet)}";
            firstRow ??= Found();
            if ((LongLayout.Read(sheet) ?? WideLayout.ReadHeaded(sheet, format)) is { } paths)
                return paths;
            if (!WideLayout.HoldsPath(sheet))
                continue;
            if (format.Step is not null)
                return WideLayout.ReadBare(sheet, format.HoldsReturns);
            firstNumbers ??= Found();
        }

        return null;
    }

    private ScenarioSet Finish(FoundPaths found, string? sheet)
    {
        PathTable table = found.Table;
        (double[] times, float[][] paths) = (table.Times, table.Sorted(file));
        if (format.HoldsReturns)
            (times, paths) = new ScenarioReturns(file, format.Values!.Value, table.Fields).Compound(times, paths);
        table.CheckStart(file, times[0], paths, found.Advice + (format.Values is null ? $" {ScenarioReturns.Advice}" : ""));
        if (format.Values is null)
            ScenarioReturns.RefuseAsPrices(file, table.Fields, paths);
        (double[] years, TimeUnit unit, bool doubtful) = format.InYears(file, times, found.Unit);
        return new ScenarioSet(years, table.Fields, paths)
        {
            Sheet = sheet,
            Layout = found.Layout + (format.HoldsReturns ? ", compounded from returns" : ""),
            Unit = unit,
            UnitIsDoubtful = doubtful,
        };
    }

    private InvalidInputException NoPaths(bool sheetExists)
    {
        string listed = sheets.Count > 0 ? $" Its sheets are {string.Join(", ", sheets)}." : "";
        if (format.Sheet is not null && !sheetExists)
        {
            return new InvalidInputException("market.sheet", sheets.Count > 0
                ? $"is {TextFile.Printable(format.Sheet)}, but {file} has no such sheet.{listed}"
                : $"has no meaning here: {file} is no workbook. Remove it.");
        }

        if (firstNumbers is not null)
        {
            return new InvalidInputException(
                "market.step",
                $"is missing: the file has no header of times from 0, and {firstNumbers}. If each row is a path, "
                + $"give the time between its columns, {ScenarioFormat.StepExample}. "
                + "Otherwise head the columns path, time and price."
                + (firstRow == firstNumbers ? "" : $" {firstRow}.") + listed);
        }

        return new InvalidInputException(
            $"{file} holds no scenarios{(firstRow is null ? "" : $": {firstRow}")}. "
            + $"It needs rows under the headings path, time and price, or under a heading for each time from 0.{listed}");
    }
}
