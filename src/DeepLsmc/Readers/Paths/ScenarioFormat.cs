using System.Text.Json;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>What a model says of its scenario file, and how that turns the file's times into years.</summary>
/// <param name="Step">As <see cref="ScenarioMarket.Step"/>.</param>
/// <param name="Unit">As <see cref="ScenarioMarket.TimeUnit"/>.</param>
/// <param name="Sheet">As <see cref="ScenarioMarket.Sheet"/>.</param>
/// <param name="Values">As <see cref="ScenarioMarket.Values"/>.</param>
internal sealed record ScenarioFormat(double? Step, TimeUnit? Unit, string? Sheet, ScenarioValues? Values)
{
    /// <summary>Files round their times, as in 0.083 for a month.</summary>
    public const double TimeRounding = 6e-4;

    public const string StepExample = "such as market.step = 1 with market.time_unit = \"months\"";

    private const string UnitKey = "market.time_unit";
    private const string StepKey = "market.step";
    private const double MostYears = 200;

    // Whole numbers that run further than this are not taken for years unless something says so.
    private const double MostPresumedYears = 100;

    public bool HoldsReturns => Values is ScenarioValues.GrossReturns or ScenarioValues.Returns;

    public static string Word(TimeUnit unit) => JsonNamingPolicy.KebabCaseLower.ConvertName(unit.ToString());

    /// <summary>The times in years, with the unit that they were in, and whether that was a presumption open to doubt.</summary>
    /// <param name="file">For messages.</param>
    /// <param name="times">Increasing from 0, as the file has them.</param>
    /// <param name="stated">The unit that the headings state, if any.</param>
    public (double[] Years, TimeUnit Unit, bool Doubtful) InYears(string file, double[] times, string? stated)
    {
        string found = $"{file} has the times {Show(times)}";
        TimeUnit? known = UnitOf(found, stated);
        bool doubtful = known is null && Step is null && times.All(double.IsInteger);
        if (known is null && Step is null && times[^1] > (doubtful ? MostPresumedYears : MostYears))
            throw new InvalidInputException(UnitKey, $"is missing: {found}, which hardly are years. {Choices}");
        TimeUnit unit = known ?? TimeUnit.Years;
        double[] years = [.. Spaced(found, times, stated).Select(time => time / PerYear(unit))];
        return years[^1] <= MostYears
            ? (years, unit, doubtful)
            : throw new InvalidInputException(UnitKey, Invariant(
                $"must be shorter: {found}, which run to {years[^1]:G6} years. The limit is {MostYears}. {Choices}"));
    }

    private static string Choices => $"The choices are {string.Join(", ", Enum.GetValues<TimeUnit>().Select(Word))}.";

    private static double PerYear(TimeUnit unit) => unit switch
    {
        TimeUnit.Quarters => 4,
        TimeUnit.Months => 12,
        TimeUnit.Weeks => 52,
        TimeUnit.Days => 365,
        TimeUnit.TradingDays => 252,
        _ => 1,
    };

    private static string Show(double[] times) => times.Length > 4
        ? Invariant($"{times[0]:G6}, {times[1]:G6}, {times[2]:G6} ... {times[^1]:G6}")
        : string.Join(", ", times.Select(time => Invariant($"{time:G6}")));

    private TimeUnit? UnitOf(string found, string? stated)
    {
        if (stated == ScenarioHeadings.Steps && Step is null)
            throw new InvalidInputException(StepKey, $"is missing: {found}, in steps. Give their length, {StepExample}.");
        if (stated is null or ScenarioHeadings.Steps)
            return Unit;
        if (stated == "days" && Unit is null)
        {
            throw new InvalidInputException(
                UnitKey, $"is missing: {found}, in days. Write \"days\" for 365 to a year, or \"trading-days\" for 252.");
        }

        return Unit is { } given && !Word(given).EndsWith(stated, StringComparison.Ordinal)
            ? throw new InvalidInputException(UnitKey, $"is {Word(given)}, but {found}, in {stated}. Remove it.")
            : Unit ?? Enum.Parse<TimeUnit>(stated, ignoreCase: true);
    }

    /// <summary>Times that merely count 0, 1, 2 are spaced by the step. Any others must agree with it.</summary>
    private IEnumerable<double> Spaced(string found, double[] times, string? stated)
    {
        if (Step is not { } step)
            return times;
        bool counts = stated is null && times.Index().All(time => time.Item == time.Index);
        if (counts || stated == ScenarioHeadings.Steps)
            return times.Select(time => time * step);
        return times.Index().All(time => Math.Abs(time.Item - (time.Index * step)) <= TimeRounding)
            ? times
            : throw new InvalidInputException(StepKey, Invariant($"is {step:G6}, but {found}. Remove it."));
    }
}
