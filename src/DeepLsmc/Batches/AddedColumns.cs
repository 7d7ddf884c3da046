using System.Text;
using DeepLsmc.Files;
using DeepLsmc.ModelFiles;

namespace DeepLsmc.Batches;

/// <summary>Tells a user's column in the results from those that a batch wrote, whose names the folder keeps.</summary>
internal static class AddedColumns
{
    private const string Names = ".columns";
    private const string Error = "standarderror";

    // Folders from before the list was kept may hold these.
    private const string Earlier = "value upperbound status message discretisationerror lowerbound "
        + "guaranteecost feeincome chargeincome delta gamma vega rho";

    /// <summary>Call it before the table is written.</summary>
    public static void Remember(string folder, ResultsTable table)
    {
        string[] names = [.. Written(folder).Union(table.Columns.Select(column => Plain(column.Name)))];
        WholeFile.Write(Path.Combine(folder, Names), Encoding.UTF8.GetBytes(string.Join('\n', names) + '\n'));
    }

    /// <summary>Refuses to replace results that hold a column which no batch wrote, and which this one would not write.</summary>
    /// <param name="file">It need not exist.</param>
    /// <param name="rows">Gives the columns that are written again.</param>
    /// <param name="figures">The columns of another task's figures; null for a batch's.</param>
    public static void Refuse(string file, RowsFile rows, string[]? figures = null)
    {
        if (new FileInfo(file) is not { Exists: true, Length: > 0 })
            return;
        HashSet<string> own =
        [
            .. figures?.Select(Plain) ?? [.. Written(Path.GetDirectoryName(file)!), .. Earlier.Split(' ').SelectMany(WithError)],
            "id", "weight", Error,
            .. rows.OwnNames.Concat(rows.CarriedNames).OfType<string>().Select(Plain),
        ];
        if (Find(file, heading => heading != "" && (ColumnMap.IsKey(heading) || own.Contains(Plain(heading)))) is { } added)
        {
            throw new InvalidInputException(
                $"{file} has {added}, which this run would not write again. Move the file, or choose another place. "
                + "To keep a column of your own, put it in the rows file of a model with [columns].");
        }
    }

    private static string? Find(string file, Func<string, bool> isOwn)
    {
        foreach (Sheet sheet in Sheet.Read(file))
        {
            string[] headings = sheet.Next() ? sheet.Cells() : [];
            if (headings.Where(heading => !isOwn(heading)).FirstOrDefault() is { } name)
                return name == "" ? "a column without a heading" : $"the column \"{TextFile.Printable(name)}\"";
            while (sheet.Next() && !sheet.IsRecord)
            {
                if (sheet.Count > headings.Length && sheet.Cells().Length > headings.Length)
                    return $"a cell beyond its columns in row {sheet.Line}";
            }
        }

        return null;
    }

    private static string[] WithError(string name) => [name, name + Error];

    private static string[] Written(string folder) =>
        Path.Combine(folder, Names) is var list && File.Exists(list) ? File.ReadAllLines(list) : [];

    /// <summary>The formats escape a name in different ways, so only its letters and digits count.</summary>
    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit));
}
