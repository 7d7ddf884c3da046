using DeepLsmc.Mortality.Tables;
using static System.FormattableString;

namespace DeepLsmc.Mortality.Scales;

/// <summary>Checks that a table's figures can be yearly rates of improvement, in the unit that they are said to have.</summary>
internal static class ScaleFigures
{
    // Published scales lie around 1% a year, and reach about 10% in single cells.
    private const double LargestTypical = 0.05;
    private const double LargestUsual = 0.25;
    private const double LeastPeak = 0.001;

    // From middle age on, death rates grow by about 10% with each year of age.
    private const int MiddleAge = 40;
    private const int FewestRisingAges = 4;
    private const double LeastGrowth = 0.05;
    private const double OldAgeRate = 0.15;

    /// <summary>What the figures that show no unit of their own are divided by.</summary>
    /// <exception cref="InvalidInputException">They are death rates, or are implausible in that unit.</exception>
    public static double Per(string file, RawTable table, double? given)
    {
        double per = given ?? table.Label.Per;
        if (RiseAsDeathRates(table, per))
            throw LifeTable(file, "its figures grow with age as death rates do. If it is a scale, write Improvement above them");
        TableEntry[] plain = [.. Plain(table).OrderBy(entry => Math.Abs(entry.Figure))];
        if (given is not null || plain.Length == 0)
            return per;
        double typical = Math.Abs(plain[plain.Length / 2].Figure) / per;
        double peak = Math.Abs(plain[^1].Figure) / per;
        string? doubt = typical > LargestTypical || peak > LargestUsual ? "far more"
            : per > 1 && peak <= LeastPeak ? "far less"
            : null;
        return doubt is null ? per : throw new InvalidInputException(
            $"{Projection.Section}.per",
            Invariant($"is needed: read {TableUnit.PerWords(per)}, the largest figure, {plain[^1].Figure} at {plain[^1].Place}, ")
            + Invariant($"is {100 * peak:G4}% a year, {doubt} than mortality improves by. ")
            + "Set it to 1 for decimals or 100 for percent. A factor such as 0.985 must be written as the rate 0.015.");
    }

    /// <summary>The entries whose figure depends on the unit.</summary>
    public static IEnumerable<TableEntry> Plain(RawTable table) =>
        table.Entries.Values.Where(entry => entry is { OwnUnit: false, Figure: < 0 or > 0 });

    public static InvalidInputException LifeTable(string file, string reason) =>
        new($"{Projection.Section}.file", $"must be a scale of improvement, but {file} is a life table: {reason}.");

    /// <summary>Where the file speaks of improvement, only death rates of old age outweigh its word.</summary>
    private static bool RiseAsDeathRates(RawTable table, double per)
    {
        bool Rises((int Age, double Rate)[] run) => run.Length >= FewestRisingAges
            && run.All(entry => entry.Rate > 0)
            && run.Zip(run.Skip(1)).Count(pair => pair.Second.Rate > pair.First.Rate) >= 0.7 * (run.Length - 1)
            && Math.Log(run[^1].Rate / run[0].Rate) >= LeastGrowth * (run[^1].Age - run[0].Age)
            && (!table.Label.NamesScale || run[^1].Rate > OldAgeRate);
        bool[] runs =
        [
            .. table.Entries.Where(entry => entry.Key.Age >= MiddleAge && !double.IsNaN(entry.Value.Figure))
                .GroupBy(entry => entry.Key.Index, entry => (entry.Key.Age, entry.Value.Decimal(per)))
                .Select(run => Rises([.. run.Order()])),
        ];
        return 2 * runs.Count(rises => rises) > runs.Length;
    }
}
