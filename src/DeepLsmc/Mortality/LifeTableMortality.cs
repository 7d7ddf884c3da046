using DeepLsmc.Files;
using DeepLsmc.Mortality.Tables;
using DeepLsmc.Numerics;

namespace DeepLsmc.Mortality;

/// <summary>Whose table to take.</summary>
public enum Sex
{
    /// <summary>The males'.</summary>
    Male,

    /// <summary>The females'.</summary>
    Female,
}

/// <summary>
/// A life table as its publisher ships it: HMD, SSA, ABS, ONS, SOA (CSV or XTbML), or plain columns of age and qx or lx. The
/// force of mortality is constant within each year of age. Where the file holds several tables, the other properties choose one.
/// </summary>
public sealed record LifeTableMortality : MortalityModel
{
    private const int LargestMegabytes = 64;

    /// <summary>Its content shows its kind; its name does not matter.</summary>
    [FilePath]
    public required string File { get; init; }

    /// <summary>The life's age at time 0, in years. Every contract needs it.</summary>
    public double? Age { get; init => field = value is { } age ? Require.Between(age, 0, 130) : null; }

    /// <summary>Chooses among the sexes.</summary>
    public Sex? Sex { get; init; }

    /// <summary>Chooses among the sheets of a workbook, or the numbered tables of another file.</summary>
    public string? Sheet { get; init; }

    /// <summary>Follows those born in this year: along the diagonal, if the table is by calendar year.</summary>
    public int? Cohort { get; init => field = Require.Count(value, 1000, 3000); }

    /// <summary>Takes every age from this calendar year.</summary>
    public int? Year { get; init => field = Require.Count(value, 1000, 3000); }

    /// <inheritdoc/>
    public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) => new CertainMortalitySimulator(Survival(dates));

    internal bool HoldsBothSexes() => Tables().Select(table => table.Sex).OfType<Sex>().Distinct().Count() == 2;

    /// <summary>The age from which the table runs without a gap to the given one.</summary>
    internal int FirstAge(int age)
    {
        RawTable table = Choose(Tables());
        Func<int, (int Age, int Index)> locate = Locator(table, age);
        while (age > 0 && table.Axis != TableAxis.Duration && table.Entries.TryGetValue(locate(age - 1), out var entry) && !double.IsNaN(entry.Figure))
            age--;
        return age;
    }

    /// <summary>qₓ for so many whole ages.</summary>
    internal double[] Rates(int age, int count)
    {
        List<RawTable> all = Tables();

        // A select table and the ultimate one after it are one table to their user.
        bool select = all is [{ Axis: TableAxis.Duration }, { Axis: TableAxis.None }] && Sheet is null;
        RawTable table = Choose(select ? all[..1] : all);
        return new DeathRates(File, table, Locator(table, age), select ? new DeathRates(File, all[1], later => (later, 0)) : null).From(age, count);
    }

    /// <inheritdoc/>
    protected override double[] SurvivalAt(double[] times)
    {
        double start = Age ?? throw new InvalidInputException("mortality.age", "is missing. Give the life's age at time 0.");
        double[] rates = Rates((int)start, Math.Max(1, (int)Math.Ceiling(start + times.Max() - TimeGrid.Tolerance) - (int)start));
        return [.. times.Select(time => rates.Select((rate, year) =>
            Math.Pow(1 - rate, Math.Max(0, Math.Min((int)start + year + 1, start + time) - Math.Max((int)start + year, start)))).Aggregate((a, b) => a * b))];
    }

    private List<RawTable> Tables() => FileCache<List<RawTable>>.Get(File, 4, () => TextFile.Guard(File, "life table", LargestMegabytes, Read));

    private List<RawTable> Read()
    {
        List<RawTable> tables = TextFile.Start(File, 256).TrimStart().StartsWith('<')
            ? XtbmlTables.Read(File)
            : [.. Files.Sheet.Read(File).SelectMany(sheet => new SheetTables(sheet).Read())];
        return tables.Any(table => table.Entries.Count > 0)
            ? [.. tables.Where(table => table.Entries.Count > 0)]
            : throw new InvalidInputException($"{File} holds no life table. It needs a row of headings with age, and qx or lx, above a row for each single age.");
    }

    private RawTable Choose(List<RawTable> tables)
    {
        // Tables that the sex tells apart need no name.
        bool bySex = Sheet is null && tables.All(table => table.Sex is not null) && tables.DistinctBy(table => table.Sex).Count() == tables.Count;
        tables = bySex ? tables : Narrow(tables, "sheet", Sheet, table => table.Name ?? "1");
        return Narrow(tables, "sex", Sex?.ToString().ToLowerInvariant(), table => table.Sex?.ToString().ToLowerInvariant() ?? "unstated")[0];
    }

    private List<RawTable> Narrow(List<RawTable> tables, string key, string? wanted, Func<RawTable, string> label)
    {
        string[] choices = [.. tables.Select(label).Distinct()];
        string list = string.Join(", ", choices.Select(choice => TextFile.Printable(choice)));
        if (wanted is null)
            return choices.Length == 1 ? tables : throw new InvalidInputException($"mortality.{key}", $"is needed: {File} holds several tables. Choose from {list}.");
        List<RawTable> kept = tables.FindAll(table => string.Equals(label(table).Trim(), wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        return kept.Count > 0 ? kept : throw new InvalidInputException(
            $"mortality.{key}", $"cannot be {TextFile.Printable(wanted)}: in {File} it is {list}. Choose from those, or leave it out.");
    }

    private Func<int, (int Age, int Index)> Locator(RawTable table, int firstAge)
    {
        if (Cohort is not null && Year is not null)
            throw new InvalidInputException("mortality.year", "cannot be given together with a cohort. Remove one.");
        string key = Year is not null || (Cohort is null && table.Axis == TableAxis.CalendarYear) ? "mortality.year" : "mortality.cohort";
        if (table.Axis is TableAxis.None or TableAxis.Duration)
        {
            return (Cohort ?? Year) is not null ? throw new InvalidInputException(key, $"has no meaning: the table in {File} is not by year. Remove it.")
                : table.Axis == TableAxis.None ? age => (age, 0)
                : age => (firstAge, age - firstAge + 1);
        }

        int[] years = [.. table.Entries.Keys.Select(entry => entry.Index).Distinct().Order()];
        string held = $"{File} holds the {(table.Axis == TableAxis.BirthYear ? "birth" : "calendar")} years {years[0]} to {years[^1]}";
        Func<int, (int Age, int Index)> locate = (Cohort, Year, table.Axis) switch
        {
            ({ } born, _, TableAxis.CalendarYear) => age => (age, born + age),
            (_, { } year, TableAxis.BirthYear) => age => (age, year - age),
            _ when (Cohort ?? Year ?? (years.Length == 1 ? years[0] : null)) is { } chosen => age => (age, chosen),
            _ => throw new InvalidInputException("mortality.cohort", $"or mortality.year is needed: {held}."),
        };
        return years.Contains(locate(firstAge).Index) ? locate : throw new InvalidInputException(key, $"is out of reach at age {firstAge}: {held}.");
    }
}
