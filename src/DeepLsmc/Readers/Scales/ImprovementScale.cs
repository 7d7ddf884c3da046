using System.Collections.Concurrent;
using DeepLsmc.Mortality.Tables;
using static System.FormattableString;

namespace DeepLsmc.Mortality.Scales;

/// <summary>Yearly rates of improvement f(x, k) from one table of a file, by age x and perhaps by calendar year k.</summary>
internal sealed class ImprovementScale
{
    private readonly string file;
    private readonly RawTable table;
    private readonly ScaleFigures figures;
    private readonly int firstAge;
    private readonly int lastAge;

    // Both are 0 in a scale by age alone.
    private readonly int firstYear;
    private readonly int lastYear;

    // A calendar year, less its number in the table.
    private readonly int yearOffset;

    // The lives of a book share most of them.
    private readonly ConcurrentDictionary<(int Age, int BaseYear, int Year), double> factors = [];

    public ImprovementScale(string file, RawTable table, MortalityImprovement keys)
    {
        this.file = file;
        this.table = table;
        figures = new ScaleFigures(file, table, keys);
        figures.Check();
        firstAge = table.Entries.Keys.Min(entry => entry.Age);
        lastAge = table.Entries.Keys.Max(entry => entry.Age);
        int firstIndex = table.Entries.Keys.Min(entry => entry.Index);
        firstYear = keys.FirstYear ?? firstIndex;
        yearOffset = firstYear - firstIndex;
        lastYear = table.Entries.Keys.Max(entry => entry.Index) + yearOffset;
        Notice = figures.Notice();
    }

    /// <summary>Null unless the unit was assumed, or mortality worsens.</summary>
    public string? Notice { get; }

    private bool ByYear => table.Label.Axis != TableAxis.None;

    private string Covers =>
        $"ages {firstAge} to {lastAge}, " + (ByYear ? $"years {firstYear} to {lastYear}" : "every year alike");

    /// <summary>Null unless a life of this age is younger than the scale.</summary>
    public string? AgeNotice(int age) =>
        age < firstAge ? $"{file} starts at age {firstAge}. Its rates for that age were also used from age {age} on." : null;

    /// <summary>∏(1 − f(age, k)) over the years k after the base year, up to the given one.</summary>
    public double Factor(int age, int baseYear, int year) =>
        factors.GetOrAdd((age, baseYear, year), static (at, scale) => scale.Product(at.Age, at.BaseYear, at.Year), this);

    public ImprovementReading Describe() => new()
    {
        Name = table.Label.Title ?? Path.GetFileName(file),
        Sheet = table.Label.Sheet,
        Column = table.Label.Position == 0 ? null : table.Label.Heading is "" ? $"{table.Label.Position}" : table.Label.Heading,
        Sex = table.Label.Sex,
        Covers = Covers,
        Unit = figures.Words,
    };

    private double Product(int age, int baseYear, int year)
    {
        if (year > baseYear && baseYear + 1 < firstYear)
        {
            throw new InvalidInputException(
                $"{Projection.Section}.base_year",
                $"is {baseYear}, so the scale is needed from {baseYear + 1} on, but {file} starts in {firstYear}. "
                + "Use a scale that reaches back so far, or a later table.");
        }

        double product = 1;
        for (int passed = baseYear + 1; passed <= year; passed++)
            product *= 1 - Rate(age, Math.Min(passed, lastYear));
        return product;
    }

    private double Rate(int age, int year)
    {
        string Cell() => ByYear ? $"age {age} in {year}" : $"age {age}";

        // A row that could not be read may be the very one for an age beyond the others.
        int row = table.UnreadAge is null ? Math.Clamp(age, firstAge, lastAge) : age;
        if (!table.Entries.TryGetValue((row, year - yearOffset), out TableEntry entry))
        {
            throw new InvalidInputException(
                $"{file} has no rate of improvement for {Cell()}. It covers {Covers}, and may have no gap."
                + (table.UnreadAge is { } unread ? $" {unread}" : ""));
        }

        if (entry.Fault is { } fault)
            throw new InvalidInputException($"{entry.Place}: {fault.TrimEnd('.')}. It is the rate of improvement for {Cell()}.");
        double rate = figures.RateAt((row, year - yearOffset));
        if (double.IsNaN(rate))
            throw new InvalidInputException($"{entry.Place}: the rate of improvement for {Cell()} is missing or no number.");
        return Math.Abs(rate) < 1 ? rate : throw new InvalidInputException(
            Invariant($"{entry.Place}: the rate of improvement for {Cell()} is {rate}, but must lie between -1 and 1. ")
            + $"If it is in percent, set {Projection.Section}.per to 100.");
    }
}
