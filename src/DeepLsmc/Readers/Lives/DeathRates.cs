using static System.FormattableString;

namespace DeepLsmc.Mortality.Tables;

/// <summary>One life's way through one table, and its yearly probabilities of death.</summary>
internal sealed class DeathRates
{
    // No population dies this fast in working age; rates per mille or in percent would.
    private const double Implausible = 0.15;
    private const int AllAges = 200;

    private readonly TableKeys keys;
    private readonly RawTable table;
    private readonly TableUnit unit;
    private readonly TableAxis axis;
    private readonly int firstAge;
    private readonly int selectAge;
    private readonly int lastDuration;
    private readonly int[] indices;
    private readonly bool isAbridged;

    // Goes on where a select table ends.
    private readonly DeathRates? ultimate;

    private DeathRates(TableKeys keys, RawTable table, int firstAge, int selectAge, DeathRates? ultimate)
    {
        this.keys = keys;
        this.table = table;
        this.firstAge = firstAge;
        this.selectAge = selectAge;
        this.ultimate = ultimate;
        lastDuration = table.Entries.Keys.Max(entry => entry.Age == selectAge ? entry.Index : 0);
        unit = TableUnit.Of(table, keys);
        indices = [.. table.Entries.Keys.Select(entry => entry.Index).Distinct().Order()];
        axis = ultimate is null && IsUltimate(table) ? TableAxis.None : AxisOf(table.Label.Axis);
        CheckYears();
        isAbridged = axis != TableAxis.Duration && IsAbridged(table);
    }

    public string File => keys.File;

    public Sex? Sex => table.Label.Sex;

    /// <summary>Whether the table has select rates, for this life or for others.</summary>
    public bool HasSelectRates { get; private init; } = true;

    /// <summary>Whether each age is taken from its own calendar year, as for a year of birth.</summary>
    public bool FollowsCohort => axis == TableAxis.BirthYear ? keys.Year is null : keys.Cohort is not null;

    /// <summary>The one calendar year that all the rates are of; null if the file does not say.</summary>
    public int? CalendarYear => ByYear && !FollowsCohort && table.Periods.Count == 0 ? keys.Year ?? indices[0] : null;

    private bool ByYear => axis is TableAxis.BirthYear or TableAxis.CalendarYear;

    /// <summary>A life that was selected at an age outside the select table takes the ultimate table throughout.</summary>
    public static DeathRates Find(TableKeys keys, int age, int selectAge)
    {
        List<RawTable> tables = new TableChoice(keys).Choose();
        var last = new DeathRates(keys, tables[^1], age, selectAge, null)
        {
            HasSelectRates = tables is not [var only] || (only.Label.Axis == TableAxis.Duration && !IsUltimate(only)),
        };
        bool Spans(RawTable select) =>
            select.Entries.Keys.Any(entry => entry.Age <= selectAge) && select.Entries.Keys.Any(entry => entry.Age >= selectAge);
        return tables[..^1].Find(Spans) is { } part ? new DeathRates(keys, part, age, selectAge, last) : last;
    }

    /// <summary>An ultimate table may be written as one of a single duration.</summary>
    public static bool IsUltimate(RawTable table) => table.Label.Axis == TableAxis.None
        || (table.Label.Axis == TableAxis.Duration && table.Entries.Keys.DistinctBy(entry => entry.Index).Count() == 1);

    /// <summary>qₓ for so many ages. After a rate of 1, the table need not go on.</summary>
    public double[] Take(int count)
    {
        var rates = new double[count];
        for (int year = 0; year < count; year++)
            rates[year] = year > 0 && rates[year - 1] == 1 ? 1 : At(firstAge + year, firstAge + count - 1);
        return rates.Index().Count(rate => firstAge + rate.Index is >= 5 and <= 60 && rate.Item is > Implausible and < 1) < 3
            ? rates
            : throw new InvalidInputException(
                $"{File}: qx is above {Implausible} before age 60. Is it per mille or in percent? "
                + "Set mortality.per to 1000 or 100.");
    }

    /// <summary>The age from which the table runs without a gap to the life's.</summary>
    public int YoungestAge()
    {
        int age = firstAge;
        bool Has(int at) => table.Entries.TryGetValue(Locate(at), out TableEntry entry) && !double.IsNaN(entry.Figure);
        while (age > 0 && axis != TableAxis.Duration && Has(age - 1))
            age--;
        return age;
    }

    /// <summary>The last age with a rate, and at least the life's. A rate from survivors needs the next age too.</summary>
    public int OldestAge()
    {
        bool Has(int age) => (UltimateAt(age) ?? this) is var part
            && part.table.Entries.TryGetValue(part.Locate(age), out TableEntry entry)
            && (entry.Fault is not null || !double.IsNaN(entry.Figure));
        int last = Enumerable.Range(firstAge, AllAges - firstAge).LastOrDefault(Has);
        return Math.Max(firstAge, unit.Quantity == TableQuantity.Lx ? last - 1 : last);
    }

    public LifeTableReading Describe()
    {
        TableLabel label = table.Label;
        string? route = axis switch
        {
            TableAxis.Duration => $"selected at {selectAge}" + (ultimate is null ? "" : ", then ultimate"),
            TableAxis.BirthYear when keys.Year is null => $"born in {YearName(Locate(firstAge).Index)}",
            TableAxis.BirthYear => $"years of birth from {Locate(firstAge).Index} back",
            TableAxis.CalendarYear when keys.Cohort is null => $"calendar year {YearName(Locate(firstAge).Index)}",
            TableAxis.CalendarYear => $"calendar years from {Locate(firstAge).Index} on",
            _ => null,
        };
        string? ofGrid = route is null ? label.Heading : null;
        string? heading = label.Position == 0 ? ofGrid : label.Heading is "" ? $"{label.Position}" : label.Heading;
        return new LifeTableReading
        {
            Name = label.Title ?? Path.GetFileName(File),
            Sheet = label.Sheet,
            Column = string.Join(", ", new[] { heading, route }.OfType<string>().DefaultIfEmpty("all ages")),
            AgeColumn = label.AgeHeading,
            SelectAges = axis == TableAxis.Duration || label.YearsAhead > 0 ? label.SelectAges : null,
            Sex = label.Sex,
            Quantity = unit.Quantity,
            Unit = unit.Words,
            Age = firstAge,
            FirstRate = Take(1)[0],
            Notice = TableNotices.Of(table, keys, unit, axis == TableAxis.Duration),
        };
    }

    /// <summary>Whether most ages lie five or ten years apart. A row's figure then covers them all.</summary>
    private static bool IsAbridged(RawTable table)
    {
        int[] ages = [.. table.Entries.Keys.Select(entry => entry.Age).Distinct().Order()];
        int wide = ages.Zip(ages.Skip(1)).Count(pair => pair.Second - pair.First is 4 or 5 or 10);
        return wide > 1 && 2 * wide >= ages.Length;
    }

    private string YearName(int year) => table.Periods.GetValueOrDefault(year) ?? $"{year}";

    private TableAxis AxisOf(TableAxis written) => (written, keys.Years) switch
    {
        (TableAxis.None or TableAxis.Duration, _) => written,
        (_, TableYears.Birth) => TableAxis.BirthYear,
        (_, TableYears.Calendar) or (TableAxis.UnstatedYear, _) => TableAxis.CalendarYear,
        (TableAxis.UnclearYear, _) => throw new InvalidInputException(
            "mortality.years", $"is needed: the title in {File} speaks of both periods and cohorts. Give calendar or birth."),
        _ => written,
    };

    private void CheckYears()
    {
        if (keys is { Cohort: not null, Year: not null })
            throw new InvalidInputException("mortality.year", "cannot be given together with a cohort. Remove one.");
        string key = keys.Year is not null ? "mortality.year" : keys.Cohort is not null ? "mortality.cohort" : "mortality.years";
        if (!ByYear)
        {
            if (keys is not { Cohort: null, Year: null, Years: null })
                throw new InvalidInputException(key, $"has no meaning: the table in {File} is not by year. Remove it.");
            return;
        }

        string kind = axis == TableAxis.BirthYear ? "birth" : "calendar";
        string held = $"{File} holds the {kind} years {YearName(indices[0])} to {YearName(indices[^1])}"
            + (table.Periods.Count > 0 ? ", in periods that go by their first years" : "");
        if (table.Periods.Count > 0 && (axis == TableAxis.BirthYear ? keys.Year : keys.Cohort) is not null)
            throw new InvalidInputException(key, $"cannot be followed from year to year: {held}.");
        if ((keys.Cohort ?? keys.Year) is null && indices.Length > 1)
            throw new InvalidInputException("mortality.cohort", $"or mortality.year is needed: {held}.");
        if (!indices.Contains(Locate(firstAge).Index))
            throw new InvalidInputException(key, $"is out of reach at age {firstAge}: {held}.");
    }

    /// <summary>The entry of an age. Durations count from 0 in some tables, and from 1 in others.</summary>
    private (int Age, int Index) Locate(int age) => (axis, keys.Cohort, keys.Year) switch
    {
        (TableAxis.Duration, _, _) => (selectAge, Math.Min(indices[0], 1) + age - selectAge),
        (TableAxis.CalendarYear, { } born, _) => (age, born + age),
        (TableAxis.BirthYear, _, { } year) => (age, year - age),
        _ => (age, keys.Cohort ?? keys.Year ?? indices[0]),
    };

    /// <summary>The ultimate table, if the select years have ended by this age.</summary>
    private DeathRates? UltimateAt(int age) =>
        ultimate is not null && age > selectAge && Locate(age).Index > lastDuration ? ultimate : null;

    private double At(int age, int lastNeeded)
    {
        if (UltimateAt(age) is { } rest)
            return rest.At(age, lastNeeded);
        TableEntry entry = Entry(age, lastNeeded);
        double figure = unit.Figure(entry);
        if (figure < 0)
        {
            throw new InvalidInputException(
                Invariant($"{entry.Place}: the figure for age {age} is {figure}, but cannot be negative."));
        }

        return unit.Quantity switch
        {
            TableQuantity.Qx => figure,
            TableQuantity.Px => 1 - figure,
            TableQuantity.Mx => 1 - Math.Exp(-figure),
            _ => FromSurvivors(entry, age, lastNeeded),
        };
    }

    private double FromSurvivors(TableEntry entry, int age, int lastNeeded)
    {
        // The survivors of the next age are in the same year's table.
        double next = ByYear && table.Entries.TryGetValue((age + 1, Locate(age).Index), out TableEntry same)
            ? Checked(same, age + 1).Figure
            : (UltimateAt(age + 1) ?? this).Entry(age + 1, lastNeeded + 1).Figure;
        return entry.Figure > 0 && next >= 0 && next <= entry.Figure
            ? 1 - (next / entry.Figure)
            : throw new InvalidInputException(Invariant(
                $"{entry.Place}: lx goes from {entry.Figure} to {next} after age {age}, but must be positive and never rise."));
    }

    private TableEntry Entry(int age, int lastNeeded)
    {
        if (isAbridged)
        {
            throw new InvalidInputException(
                $"{File} is an abridged table: its ages lie several years apart. Use the complete table, with every single age.");
        }

        if (table.Entries.TryGetValue(Locate(age), out TableEntry entry))
            return Checked(entry, age);
        int[] ages = [.. Enumerable.Range(0, AllAges).Where(known => table.Entries.ContainsKey(Locate(known)))];
        string gap = ages.Length == 0 ? $"{File} has no figure for age {age} of this life."
            : age > ages[^1] ? $"{File} ends too early: its last age is {ages[^1]}, but ages up to {lastNeeded} are needed."
            : $"{File} has no figure for age {age}. It must have every single age; it covers {ages[0]} to {ages[^1]}.";
        throw new InvalidInputException($"{gap} {table.UnreadAge}".TrimEnd());
    }

    private static TableEntry Checked(TableEntry entry, int age)
    {
        if (entry.Fault is { } fault)
            throw new InvalidInputException($"{entry.Place}: {fault.TrimEnd('.')}. It is the figure for age {age}.");
        return double.IsNaN(entry.Figure)
            ? throw new InvalidInputException($"{entry.Place}: the figure for age {age} is missing or no number.")
            : entry;
    }
}
