using DeepLsmc.Mortality;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>Today, and a policy's anniversaries up to the first that nobody lives to see.</summary>
/// <param name="PolicyYears">The whole years from issue to today. Date d is the anniversary of that number plus d.</param>
/// <param name="Times">Of the dates, in years from today.</param>
/// <param name="Survival">To each date; 0 on the last.</param>
/// <param name="Notice">Null unless the mortality ends while a noticeable share is alive.</param>
internal sealed record Lifetime(int PolicyYears, double[] Times, double[] Survival, string? Notice)
{
    // A law of mortality has no end of its own.
    private const double MostYears = 130;

    // Shares of the lives: one that counts as nobody, one that may be cut short unsaid, and the most that may be cut short.
    private const double Nobody = 1e-6;
    private const double Unnoticed = 1e-3;
    private const double MostCutShort = 0.2;

    /// <param name="lives">One or two. Whoever outlives their own table or law dies at once.</param>
    /// <param name="elapsed">The years since issue.</param>
    public static Lifetime Of(MortalityModel lives, double elapsed) =>
        lives.Each(life => OfOne(life.Second is null ? life : life with { Second = null }, elapsed)).Aggregate(LastSurvivor);

    private static Lifetime LastSurvivor(Lifetime first, Lifetime second)
    {
        double[] times = first.Times.Length > second.Times.Length ? first.Times : second.Times;
        double Alive(int date) =>
            MortalityModel.Either(first.Survival.ElementAtOrDefault(date), second.Survival.ElementAtOrDefault(date));
        string? notice = second.Notice is null
            ? first.Notice
            : $"{first.Notice} For the second life, {MortalityModel.OfSecond(second.Notice)}".TrimStart();
        return new Lifetime(first.PolicyYears, times, [.. Enumerable.Range(0, times.Length).Select(Alive)], notice);
    }

    private static Lifetime OfOne(MortalityModel life, double elapsed)
    {
        int policyYears = (int)(elapsed + (2 * TimeGrid.Tolerance));
        double first = policyYears + 1 - elapsed;
        double end = Math.Min(life.YearsCovered(), MostYears);
        int covered = (int)Math.Floor(end - first + (TimeGrid.Tolerance / 2)) + 1;
        double[] times = [0, .. Enumerable.Range(0, covered + 1).Select(year => first + year)];
        double[] survival = [.. life.SurvivalOn([.. times.Select(time => Math.Min(time, end))])];

        // Under a long memory, the formula for the survival turns upward after a lifetime or so. It holds only until then.
        int last = 1;
        while (last + 1 < times.Length && survival[last] >= Nobody && survival[last + 1] <= survival[last] + (Nobody * Nobody))
            last++;
        string? notice = survival[last] > Unnoticed ? CutShort(life, Math.Min(times[last], end), survival[last]) : null;
        return new Lifetime(policyYears, times[..(last + 1)], [.. survival[..last], 0], notice);
    }

    private static string CutShort(MortalityModel life, double end, double alive)
    {
        (string key, string place, string remedy) = life is LifeTableMortality { Age: { } age }
            ? ("mortality.file", Invariant($"ends at age {age + end:G4}"), "Use a table that goes on to the highest ages.")
            : ("mortality", Invariant($"can be followed for {end:G4} years"), "Check the force of mortality and its growth.");
        string finding = Invariant($"{place}, when {100 * alive:F1}% of the lives are left.");
        return alive <= MostCutShort
            ? $"{key} {finding} They are taken to die then, which undervalues a guarantee for life. {remedy}"
            : throw new InvalidInputException(key, $"{finding} The contract pays for life. {remedy}");
    }
}
