using System.Collections.Concurrent;
using DeepLsmc.Files;

namespace DeepLsmc.Mortality.Tables;

/// <summary>Every table in a file that may be a life table, or a scale. Its content shows its kind, whatever its name.</summary>
internal static class TableFile
{
    private const int LargestMegabytes = 64;
    private const int MostSheetsShown = 4;

    // A book may have a table and a scale for each sex and class of lives.
    private const int FilesKept = 32;

    public static IReadOnlyList<RawTable> Read(string path, TableRequest request) =>
        Remember(path, request.Subject, request, () => Parse(path, request));

    /// <summary>Works out something from a file once for each key, for as long as the file does not change.</summary>
    public static T Remember<TKey, T>(string path, string subject, TKey key, Func<T> read)
        where TKey : notnull =>
        Sheet.Guard(path, subject, LargestMegabytes, () =>
            FileCache<ConcurrentDictionary<TKey, T>>.Get(path, FilesKept, () => []).GetOrAdd(key, _ => read()));

    private static RawTable[] Parse(string path, TableRequest request)
    {
        if (File.Exists(path) && TextFile.Start(path, 256).TrimStart().StartsWith('<'))
        {
            if ((request.Column ?? request.AgeColumn) is not null)
            {
                throw new InvalidInputException(
                    request.Key(request.Column is null ? "age_column" : "column"),
                    $"has no meaning: {path} is XTbML. Remove it.");
            }

            return Filled(XtbmlTables.Read(path, request.OfScale)) is { Length: > 0 } read
                ? read
                : throw new InvalidInputException($"{path} holds no {request.Subject}.");
        }

        List<RawTable> tables = [];
        List<string> seen = [];
        string? abridged = null;
        foreach (Sheet sheet in Sheet.Read(path))
        {
            string name = TextFile.Printable(sheet.Name);
            if (sheet.Hidden && !Names(request.Sheet, sheet.Name))
            {
                seen.Add($"The sheet {name} is hidden, and is read only if it is named.");
                continue;
            }

            var reader = new SheetTables(sheet, request);
            tables.AddRange(reader.Read());
            if (reader.LikeliestHeadings is { } headings)
                seen.Add($"The headings{(name == "" ? "" : $" on {name}")} seem to be {TableHeader.Show(headings)}.");
            if (reader.UnreadAge is { } unread)
                seen.Add(unread);
            abridged ??= reader.IsAbridged ? reader.UnreadAge : null;
        }

        if (Filled(tables) is { Length: > 0 } found)
            return found;
        throw abridged is null
            ? NoTable(path, request, string.Join(' ', seen.Take(MostSheetsShown)))
            : new InvalidInputException($"{abridged} Use the complete table, with every single age.");
    }

    /// <summary>A second table on a sheet is called by the sheet's name and its number.</summary>
    private static bool Names(string? wanted, string? sheet) =>
        string.Equals(wanted?.Trim(), sheet?.Trim(), StringComparison.OrdinalIgnoreCase)
        || (wanted?.LastIndexOf(' ') is > 0 and int space && wanted[(space + 1)..].All(char.IsAsciiDigit)
            && Names(wanted[..space], sheet));

    private static RawTable[] Filled(IEnumerable<RawTable> tables) =>
        [.. tables.Where(table => table.Entries.Values.Any(entry => !double.IsNaN(entry.Figure) || entry.Fault is not null))];

    private static InvalidInputException NoTable(string path, TableRequest request, string seen)
    {
        string column = request.Key("column");
        string ages = request.Key("age_column");
        string figures = request.OfScale ? "improvement or the years" : "qx or lx";
        return request switch
        {
            { Column: null, AgeColumn: null } => new InvalidInputException(
                column,
                $"and {ages} are needed, as {path} holds no {request.Subject} that is known by its headings: "
                + $"age, and {figures}, above a row for each single age. {seen} Name the two columns by heading or by number."),
            { AgeColumn: null } => new InvalidInputException(
                column, $"names no column of figures beside one of ages in {path}. {seen} Check it, or give {ages} too."),
            { Column: null } => new InvalidInputException(
                ages, $"names no column of ages beside one of figures in {path}. {seen} Check it, or give {column} too."),
            _ => new InvalidInputException(column, $"and {ages} name no figures and single ages in {path}. {seen}"),
        };
    }
}
