using DeepLsmc.Mortality.Tables;

namespace DeepLsmc.Mortality.Scales;

/// <summary>Improves one life's death rates: q(x, y) = q(x)·∏(1 − f(x, k)), over k from the base year + 1 to y.</summary>
internal sealed class Projection
{
    public const string Section = "mortality.improvement";

    private readonly MortalityImprovement keys;
    private readonly DeathRates table;
    private readonly int startAge;
    private readonly int startYear;

    // Null for a flat rate.
    private readonly ImprovementScale? scale;

    /// <param name="keys">As the user gave them.</param>
    /// <param name="table">The rates of the base year.</param>
    /// <param name="startAge">The life's whole age in the start year.</param>
    public Projection(MortalityImprovement keys, DeathRates table, int startAge)
    {
        this.keys = keys;
        this.table = table;
        this.startAge = startAge;
        CheckSource();
        startYear = CheckedStartYear();
        if (table.FollowsCohort)
        {
            throw new InvalidInputException(
                Section,
                $"would count twice: the rates from {table.File} follow a year of birth, and so improve already. "
                + "Remove it, or take the rates of one calendar year with mortality.year.");
        }

        scale = keys.File is { } file ? ScaleChoice.Read(file, keys, table.Sex) : null;
    }

    /// <summary>Improves the table's rates from an age on, in place. Ages that the life has passed keep theirs.</summary>
    public double[] Apply(double[] rates, int firstAge)
    {
        for (int age = Math.Max(firstAge, startAge); age < firstAge + rates.Length; age++)
            rates[age - firstAge] = Improved(rates[age - firstAge], age);
        return rates;
    }

    /// <summary>Adds the improvement to what was read from the table.</summary>
    public LifeTableReading Describe(LifeTableReading reading)
    {
        string?[] notices = [reading.Notice, BaseYearNotice(), scale?.Notice, scale?.AgeNotice(startAge)];
        return reading with
        {
            Improvement = (scale?.Describe() ?? new ImprovementReading { Rate = keys.Rate }) with
            {
                BaseYear = keys.BaseYear,
                StartYear = startYear,
                FirstRate = Improved(reading.FirstRate, startAge),
            },
            Notice = string.Join(' ', notices.OfType<string>()) is { Length: > 0 } all ? all : null,
        };
    }

    /// <summary>A rate of 1 closes the table, and stays.</summary>
    private double Improved(double rate, int age)
    {
        if (rate == 1)
            return 1;
        int year = startYear + age - startAge;
        double factor = scale?.Factor(age, keys.BaseYear, year) ?? Math.Pow(1 - keys.Rate!.Value, year - keys.BaseYear);
        return Math.Min(1, rate * factor);
    }

    private void CheckSource()
    {
        if (keys is { File: null, Rate: null })
            throw new InvalidInputException(Section, "needs a file with a scale, or a flat rate. Add one.");
        if (keys.Rate is null)
            return;
        (string Key, object? Value)[] ofFile =
        [
            ("file", keys.File), ("sex", keys.Sex), ("sheet", keys.Sheet), ("column", keys.Column),
            ("age_column", keys.AgeColumn), ("per", keys.Per), ("quantity", keys.Quantity), ("first_year", keys.FirstYear),
        ];
        if (ofFile.FirstOrDefault(key => key.Value is not null).Key is { } stray)
            throw new InvalidInputException($"{Section}.{stray}", "has no meaning beside a flat rate. Remove one.");
    }

    private int CheckedStartYear() => keys.StartYear switch
    {
        null => throw new InvalidInputException(
            $"{Section}.start_year", "is missing. Give the calendar year at time 0, or give the model a valuation_date."),
        int year when year < keys.BaseYear => throw new InvalidInputException(
            $"{Section}.base_year",
            $"is {keys.BaseYear}, after the start year {year}, but a table is projected forward only. "
            + "The base year is that of the table's rates, and the start year that of time 0."),
        int year => year,
    };

    private string? BaseYearNotice() => table.CalendarYear is { } year && year != keys.BaseYear
        ? $"The rates from {table.File} are those of {year}, but {Section}.base_year is {keys.BaseYear}."
        : null;
}
