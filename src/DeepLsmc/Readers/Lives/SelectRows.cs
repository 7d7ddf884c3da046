namespace DeepLsmc.Mortality.Tables;

/// <summary>Puts select rates under the age at selection, and ultimate ones under the attained age, however they came.</summary>
internal static class SelectRows
{
    /// <exception cref="InvalidInputException">Neither the file nor the user says what the ages are.</exception>
    public static List<RawTable> Align(List<RawTable> tables, TableKeys keys)
    {
        bool Depends(RawTable table) =>
            table.Label.YearsAhead > 0
            || (table.Label.Axis == TableAxis.Duration && !(DeathRates.IsUltimate(table) && ReferenceEquals(table, tables[^1])));
        if (keys.SelectAges is not null && !tables.Exists(Depends))
        {
            throw new InvalidInputException(
                "mortality.select_ages", $"has no meaning: the table in {keys.File} is not a select table. Remove it.");
        }

        return tables.ConvertAll(table => Depends(table) ? Align(table, keys) : table);
    }

    private static RawTable Align(RawTable table, TableKeys keys)
    {
        SelectAges ages = keys.SelectAges ?? table.Label.SelectAges ?? throw new InvalidInputException(
            "mortality.select_ages",
            $"is needed: {keys.File} does not say what the ages of its select table are. The headings are {table.Headings}. "
            + "Give selection if a row follows one life, or attained if it holds lives of one age.");
        int firstDuration = Math.Min(1, table.Entries.Keys.Min(entry => entry.Index));
        int youngest = table.Entries.Keys.Min(entry => entry.Age);
        int AgeOf(int age, int duration) => (table.Label.Axis, ages) switch
        {
            (TableAxis.Duration, SelectAges.Attained) => age - (duration - firstDuration),
            (TableAxis.None, SelectAges.Selection) => age + table.Label.YearsAhead,
            _ => age,
        };

        // Lives selected before the first row have no first year.
        return table with
        {
            Label = table.Label with { SelectAges = ages },
            Entries = table.Entries.Where(entry => AgeOf(entry.Key.Age, entry.Key.Index) >= youngest)
                .ToDictionary(entry => (AgeOf(entry.Key.Age, entry.Key.Index), entry.Key.Index), entry => entry.Value),
        };
    }
}
