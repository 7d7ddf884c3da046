using DeepLsmc.Files;
using DeepLsmc.Mortality.Scales;
using DeepLsmc.Mortality.Tables;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Mortality;

/// <summary>
/// A life table as its publisher ships it: HMD, SSA, ABS, ONS, Destatis, SOA (CSV or XTbML), or any columns of ages and figures.
/// The force of mortality is constant within each year of age. Where more than one reading fits, the other properties choose.
/// </summary>
public sealed record LifeTableMortality : MortalityModel
{
    // An age and a time since selection that were rounded apart may miss a birthday by some days.
    private const double Rounding = 0.01;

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

    /// <summary>Names the column of figures, by its heading or its number from 1.</summary>
    public string? Column { get; init; }

    /// <summary>Names the column of ages in the same way.</summary>
    public string? AgeColumn { get; init; }

    /// <summary>
    /// What the figures are. When null, the file must say. A <see cref="Column"/> of which it says nothing holds qx or lx,
    /// with a notice.
    /// </summary>
    public TableQuantity? Quantity { get; init; }

    /// <summary>The figures' divisor: 100 for percent, 1000 for per mille. When null, as the file says, or 1.</summary>
    public double? Per { get; init => field = value is { } given ? Require.Between(given, 1, 1e9) : null; }

    /// <summary>What the table's years count. When null, calendar years, unless the file speaks of years of birth.</summary>
    public TableYears? Years { get; init; }

    /// <summary>What the ages of a select table's rows are. When null, as the file says, or as is its layout's custom.</summary>
    public SelectAges? SelectAges { get; init; }

    /// <summary>The years since selection, in a select table. When null, an annuity's elapsed years, or else 0.</summary>
    public double? Selected { get; init => field = value is { } years ? Require.Between(years, 0, 130) : null; }

    /// <summary>Lets the death rates fall over the calendar years, by a published scale or at a flat rate.</summary>
    public MortalityImprovement? Improvement { get; init; }

    internal override double? AgeToday => Age;

    private double YearsInsured { get; init; }

    private TableKeys Keys => new(File, Sex, Sheet, Cohort, Year, Column, AgeColumn, Quantity, Per, Years, SelectAges);

    /// <summary>Keys that are known to lead to a table without select rates.</summary>
    private object? UltimateKeys { get; init; }

    private double StartAge =>
        Age ?? throw new InvalidInputException("mortality.age", "is missing. Give the life's age at time 0.");

    /// <summary>Which table, column and unit these properties lead to, and the first rate.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or more than one reading fits.</exception>
    public LifeTableReading Describe()
    {
        int age = (int)StartAge;
        DeathRates table = TableFrom(age);
        return Improvement is null ? table.Describe() : new Projection(Improvement, table, age).Describe(table.Describe());
    }

    /// <inheritdoc/>
    public override MortalitySimulator CreateSimulator(IReadOnlyList<double> dates) => Simulate(dates, byTrapezoid: true);

    internal override MortalityModel InsuredFor(double years) => years == YearsInsured || Equals(UltimateKeys, Keys)
        ? base.InsuredFor(years)
        : (this with { YearsInsured = years }).InsuredFor(years);

    /// <summary>
    /// For the rows of a book. Unless the table is select, lives that differ only in their years insured are equal.
    /// </summary>
    internal LifeTableMortality AsTemplate() =>
        TableFrom((int)StartAge).HasSelectRates ? this : this with { UltimateKeys = Keys };

    internal override double YearsCovered() => TableFrom((int)StartAge).OldestAge() + 1 - StartAge;

    internal bool HoldsBothSexes() =>
        new TableChoice(Keys).Candidates().Select(table => table.Label.Sex).OfType<Sex>().Distinct().Count() == 2;

    /// <summary>The age from which the table runs without a gap to the given one.</summary>
    internal int FirstAge(int age) => TableFrom(age).YoungestAge();

    /// <summary>qₓ for so many whole ages. They improve and are scaled from the life's age on, which must be whole.</summary>
    internal double[] Rates(int age, int count) =>
        [.. ImprovedRates(age, count).Select((rate, year) =>
            age + year - (Age ?? age) is >= 0 and var time ? Scaled(rate, Multiplier?.At(time)) : rate)];

    /// <inheritdoc/>
    protected override double[] SurvivalAt(double[] times) => SurvivalAt(times, null);

    private protected override double[] OwnSurvival(double[] times) => SurvivalAt(times, Multiplier);

    private protected override MortalitySimulator OwnSimulator(IReadOnlyList<double> dates, bool byTrapezoid) =>
        new CertainMortalitySimulator(OwnSurvival([.. dates]));

    /// <summary>A rate of 1 stays, and closes the table.</summary>
    private static double Scaled(double rate, double? factor) => rate == 1 ? 1 : Math.Min(rate * (factor ?? 1), 1);

    private double[] ImprovedRates(int age, int count)
    {
        DeathRates table = TableFrom(age);
        double[] rates = table.Take(count);
        return Improvement is null ? rates : new Projection(Improvement, table, (int)(Age ?? age)).Apply(rates, age);
    }

    private double[] SurvivalAt(double[] times, MortalityMultiplier? multiplier)
    {
        double start = StartAge;
        int first = (int)start;
        double[] rates = ImprovedRates(first, Math.Max(1, (int)Math.Ceiling(start + times.Max() - TimeGrid.Tolerance) - first));

        // The multiplier may change within a year of age, on today's anniversary.
        double Within(int year, double untilAge)
        {
            double from = Math.Max(first + year, start);
            double to = Math.Min(first + year + 1, untilAge);
            double early = Scaled(rates[year], multiplier?.At(year - 1));
            double late = Scaled(rates[year], multiplier?.At(year));
            double turn = Math.Min(start + year, to);
            return early == late
                ? Math.Pow(1 - late, to - from)
                : Math.Pow(1 - early, turn - from) * Math.Pow(1 - late, to - turn);
        }

        // Survival to the start of each year of age.
        var reached = new double[rates.Length];
        reached[0] = 1;
        for (int year = 1; year < rates.Length; year++)
            reached[year] = reached[year - 1] * Within(year - 1, first + year);
        return Array.ConvertAll(times, time =>
        {
            int year = Math.Min((int)(start + time) - first, rates.Length - 1);
            return reached[year] * Within(year, start + time);
        });
    }

    /// <summary>The lives of a book share a few whole ages, so each is looked up and checked once.</summary>
    private DeathRates TableFrom(int age)
    {
        if (Selected > Age)
            throw new InvalidInputException("mortality.selected", Invariant($"is {Selected} years, more than the age of {Age}."));
        double since = Selected ?? YearsInsured;
        int selectAge = Math.Min(age, (int)Math.Floor((Age ?? age) - since + (since > 0 ? Rounding : 0)));
        DeathRates table =
            TableFile.Remember(File, "life table", (Keys, age, selectAge), () => DeathRates.Find(Keys, age, selectAge));
        return Selected is null || table.HasSelectRates ? table : throw new InvalidInputException(
            "mortality.selected", $"has no meaning: the table in {File} is not a select table. Remove it.");
    }
}
