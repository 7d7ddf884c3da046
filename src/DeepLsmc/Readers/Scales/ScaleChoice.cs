using DeepLsmc.Mortality.Tables;

namespace DeepLsmc.Mortality.Scales;

/// <summary>Narrows a file's tables to the scale of improvement for one life, and asks wherever more than one fits.</summary>
internal sealed class ScaleChoice(string file, MortalityImprovement keys, Sex? ofLife)
{
    private const string Section = Projection.Section;

    private readonly TableFilter filter = new(file, Section);

    /// <param name="file">Holds the scale.</param>
    /// <param name="keys">Choose within it.</param>
    /// <param name="ofLife">The life table's sex, if it states one.</param>
    public static ImprovementScale Read(string file, MortalityImprovement keys, Sex? ofLife)
    {
        var request = new TableRequest(keys.Sheet, keys.Column, keys.AgeColumn, null, null) { OfScale = true };
        var reading = (file, request, keys.Sex, keys.Per, keys.Quantity, keys.FirstYear, ofLife);
        return TableFile.Remember(file, request.Subject, reading, () =>
            new ImprovementScale(file, new ScaleChoice(file, keys, ofLife).Choose([.. TableFile.Read(file, request)]), keys));
    }

    private RawTable Choose(List<RawTable> tables)
    {
        // A workbook may hold the life table too.
        tables = keys.Sheet is null ? tables : filter.BySheet(tables, keys.Sheet);
        bool named = tables.Exists(table => table.Label.NamesScale);
        tables = tables.FindAll(table => named ? table.Label.NamesScale : !table.Label.NamesMortality);
        if (tables.Count == 0)
            throw ScaleFigures.LifeTable(file, "its headings or its title name death rates or survivors");
        if (!TableFilter.SexTellsSheets(tables))
            tables = filter.BySheet(tables, keys.Sheet);
        RawTable chosen = OfSex(tables) switch
        {
            [var only] => only,
            var several => throw filter.SeveralColumns(several),
        };
        if (chosen.Fault is var (key, reason))
            throw key is null ? new InvalidInputException(reason) : new InvalidInputException(key, reason);
        CheckAxis(chosen.Label.Axis, chosen.Entries.Keys.Min(entry => entry.Index));
        return chosen;
    }

    /// <summary>A scale that states no sex serves both.</summary>
    private List<RawTable> OfSex(List<RawTable> tables)
    {
        if (keys.Sex is not null || ofLife is null)
            return filter.BySex(tables, keys.Sex);
        List<RawTable> own = tables.FindAll(table => table.Label.Sex == ofLife);
        own = own.Count > 0 ? own : tables.FindAll(table => table.Label.Sex is null);
        string other = TableFilter.SexOf(tables[0]);
        return own.Count > 0 ? own : throw new InvalidInputException(
            $"{Section}.file",
            $"holds a {other} scale, but the life table is {ofLife.ToString()!.ToLowerInvariant()}: {file}. "
            + $"Give a scale of that sex or of both, or set {Section}.sex = \"{other}\" to use this one all the same.");
    }

    private void CheckAxis(TableAxis axis, int first)
    {
        bool counts = axis != TableAxis.None && first < HeadingRow.FirstYear;
        if (counts && first > 1)
        {
            throw new InvalidInputException(
                $"The years of the scale in {file} start at {first}. Write them in full, or count them from 0 or 1. "
                + "If those are its ages, head their column Age.");
        }

        if (counts != keys.FirstYear.HasValue)
        {
            throw new InvalidInputException($"{Section}.first_year", counts
                ? $"is needed: {file} counts its years from {first}. Give the calendar year whose improvement that one holds. "
                    + "A scale by a policy's duration cannot be used."
                : $"has no meaning: the scale in {file} does not count its years from 0 or 1. Remove it.");
        }

        if (axis is TableAxis.BirthYear or TableAxis.UnclearYear)
        {
            throw new InvalidInputException(
                $"{file} speaks of years of birth, but a scale must run by calendar year. "
                + "If it does, write \"Calendar year\" over the years' column, or \"Age / Calendar year\" in the grid's corner.");
        }
    }
}
