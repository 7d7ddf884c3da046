using DeepLsmc.Mortality;

namespace DeepLsmc.Economics;

/// <summary>The yearly chances that a household keeps its status. Spouses never die in the same year.</summary>
internal static class HouseholdSurvival
{
    /// <summary>Shape [year][status].</summary>
    public static double[][] Of(MortalityModel? mortality, int age, int years)
    {
        if (mortality?.Second is not null)
            throw new InvalidInputException("mortality.second", "has no meaning for a household, whose status counts its lives.");
        if (mortality is not LifeTableMortality table)
        {
            IReadOnlyList<double>? alive = mortality?.Survival([.. Enumerable.Range(0, years + 1).Select(year => (double)year)]);
            return Alike(Enumerable.Range(0, years).Select(year => alive is null ? 0 : alive[year] > 0 ? 1 - (alive[year + 1] / alive[year]) : 1));
        }

        if (table.Age is { } given && given != age)
            throw new InvalidInputException("mortality.age", $"is {given}, but household.age is {age}. Remove it.");
        table = table with { Age = age };
        return TablesOf(table) is { Length: 2 } sexes ? Blend(sexes, age, years) : Alike(table.Rates(age, years));
    }

    /// <summary>
    /// The males' and the females' table, if the file holds both and the user chose neither. Otherwise the one.
    /// </summary>
    public static LifeTableMortality[] TablesOf(LifeTableMortality table) =>
        table.Sex is null && table.HoldsBothSexes() ? [table with { Sex = Sex.Male }, table with { Sex = Sex.Female }] : [table];

    private static double[][] Alike(IEnumerable<double> rates) => [.. rates.Select(rate => (double[])[1 - rate, Math.Max(0, 1 - (2 * rate))])];

    /// <summary>A single person is male or female in proportion to the survivors, from equal numbers at the table's first age.</summary>
    private static double[][] Blend(LifeTableMortality[] sexes, int age, int years)
    {
        int first = sexes.Max(sex => sex.FirstAge(age));
        double[] male = sexes[0].Rates(first, age + years - first), female = sexes[1].Rates(first, age + years - first);
        var chances = new double[male.Length][];
        double maleShare = 0.5;
        for (int year = 0; year < male.Length; year++)
        {
            double single = 1 - double.Lerp(female[year], male[year], maleShare);
            chances[year] = [single, Math.Max(0, 1 - male[year] - female[year])];
            maleShare = single > 0 ? maleShare * (1 - male[year]) / single : maleShare;
        }

        return chances[(age - first)..];
    }
}
