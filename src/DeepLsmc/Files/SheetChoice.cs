namespace DeepLsmc.Files;

/// <summary>How like a wanted table a sheet is. From <see cref="Other"/> on, one that is not read gets a notice.</summary>
internal enum Likeness
{
    None,
    Other,
    Table,

    /// <summary>It is preferred to a mere table.</summary>
    Certain,
}

/// <summary>Finds the one sheet of a file that holds a table.</summary>
/// <param name="path">A file, or a folder of parts.</param>
/// <param name="named">In any letter case. When null, the one visible sheet that holds the table.</param>
/// <param name="items">What the table holds, in the plural.</param>
/// <param name="needs">A sentence on what it needs.</param>
internal sealed class SheetChoice(string path, string? named, string items, string needs)
{
    private const int MostSheetsDescribed = 4;

    /// <param name="look">Refuses nothing in the cells. It gives the sheet's likeliest headings too, for a message.</param>
    /// <param name="read">Reads the chosen sheet from its start, with a notice of those that were passed over, if any.</param>
    public T Read<T>(Func<Sheet, (Likeness, string[] Headings)> look, Func<Sheet, string[], T> read)
    {
        List<Survey> surveys =
            [.. Sheet.Read(path).Select(each => new Survey(each.Name, each.Hidden, IsOpen(each) ? look(each) : null))];
        Survey chosen = Choose(surveys);
        List<Survey> unread = surveys.FindAll(other => named is null && other != chosen && other.Look?.Likeness != Likeness.None);
        string[] notice =
            unread.Count == 0 ? [] : [$"The {items} are those of sheet {Show([chosen])}. Not read: {Show(unread)}."];
        return Sheet.Read(path).Where(each => each.Name == chosen.Name).Select(each => read(each, notice)).First();
    }

    private static string Show(IEnumerable<Survey> sheets) =>
        string.Join(", ", sheets.Select(sheet => TextFile.Printable(sheet.Name) + (sheet.Hidden ? " (hidden)" : "")));

    private bool IsOpen(Sheet sheet) =>
        named?.Trim().Equals(sheet.Name?.Trim(), StringComparison.OrdinalIgnoreCase) ?? !sheet.Hidden;

    private Survey Choose(List<Survey> surveys)
    {
        if (named is not null && surveys.TrueForAll(survey => survey.Look is null))
        {
            throw new InvalidInputException(surveys.TrueForAll(survey => survey.Name is null)
                ? $"{path} is not a workbook, so it has no sheet {TextFile.Printable(named)}. Leave the sheet out."
                : $"{path} has no sheet {TextFile.Printable(named)}. Its sheets are {Show(surveys)}.");
        }

        Likeness? best = surveys.Max(survey => survey.Look?.Likeness);
        List<Survey> filled = surveys.FindAll(survey => best >= Likeness.Table && survey.Look?.Likeness == best);
        if (filled.Count > 1)
            throw new InvalidInputException($"{path} holds {items} on several sheets: {Show(filled)}. Name one with --sheet.");
        if (filled.Count == 1)
            return filled[0];

        IEnumerable<string> found =
            from survey in surveys
            let headings = TextFile.Printable(string.Join(", ", survey.Look?.Headings.Where(cell => cell != "") ?? []))
            where headings != ""
            select $" {(survey.Name is null ? "It" : $"Sheet {Show([survey])}")} has the headings {headings}.";
        List<Survey> hidden = surveys.FindAll(survey => survey.Hidden && named is null);
        throw new InvalidInputException(
            $"{path} holds no {items}. {needs}{string.Concat(found.Take(MostSheetsDescribed))}"
            + (hidden.Count == 0 ? "" : $" Name a hidden sheet with --sheet to read it: {Show(hidden)}."));
    }

    /// <summary>It has a name only in a workbook, and a look only if it may be read.</summary>
    private sealed record Survey(string? Name, bool Hidden, (Likeness Likeness, string[] Headings)? Look);
}
