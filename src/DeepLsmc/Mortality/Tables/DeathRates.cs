using static System.FormattableString;

namespace DeepLsmc.Mortality.Tables;

/// <summary>The yearly probabilities of death of one life, from one table.</summary>
/// <param name="file">Names the table in messages.</param>
/// <param name="table">The figures.</param>
/// <param name="locate">The entry of an age.</param>
/// <param name="ultimate">Goes on where a select table ends.</param>
internal sealed class DeathRates(string file, RawTable table, Func<int, (int Age, int Index)> locate, DeathRates? ultimate = null)
{
    // No population dies this fast in working age; rates per mille or in percent would.
    private const double Implausible = 0.15;

    /// <summary>qₓ for so many ages. After a rate of 1, the table need not go on.</summary>
    public double[] From(int age, int count)
    {
        var rates = new double[count];
        for (int year = 0; year < count; year++)
            rates[year] = year > 0 && rates[year - 1] == 1 ? 1 : At(age + year, age + count - 1);
        return rates.Index().Count(rate => age + rate.Index is >= 5 and <= 60 && rate.Item is > Implausible and < 1) < 3
            ? rates
            : throw new InvalidInputException($"{file}: qx is above {Implausible} before age 60. Is it per mille or in percent? Write it as a decimal.");
    }

    private double At(int age, int lastNeeded)
    {
        if (!table.Entries.ContainsKey(locate(age)) && ultimate is not null && table.Entries.ContainsKey(locate(age) with { Index = 1 }))
            return ultimate.At(age, lastNeeded);
        (double figure, string place) = Entry(age, lastNeeded);
        if (!table.Survivors)
        {
            return figure is >= 0 and <= 1 ? figure : throw new InvalidInputException(Invariant(
                $"{place}: qx is {figure} at age {age}, but must lie between 0 and 1. Is it per mille? Divide it by 1,000, or head the column 1000qx."));
        }

        // The survivors of the next age are in the same year's table.
        (int _, int index) = locate(age);
        double next = table.Entries.TryGetValue((age + 1, index), out var entry) ? entry.Figure : Entry(age + 1, lastNeeded + 1).Figure;
        return figure > 0 && next >= 0 && next <= figure
            ? 1 - (next / figure)
            : throw new InvalidInputException(Invariant($"{place}: lx goes from {figure} to {next} after age {age}, but must be positive and never rise."));
    }

    private (double Figure, string Place) Entry(int age, int lastNeeded)
    {
        if (table.Entries.TryGetValue(locate(age), out (double Figure, string Place) entry))
            return double.IsNaN(entry.Figure) ? throw new InvalidInputException($"{entry.Place}: the figure for age {age} is missing or no number.") : entry;
        int[] ages = [.. Enumerable.Range(0, 200).Where(known => table.Entries.ContainsKey(locate(known)))];
        throw new InvalidInputException(ages.Length == 0 || ages.Length == 200
            ? $"{file} has no figure for age {age} of this life."
            : age > ages[^1]
                ? $"{file} ends too early: its last age is {ages[^1]}, but ages up to {lastNeeded} are needed."
                : $"{file} has no figure for age {age}. It must have every single age; it covers {ages[0]} to {ages[^1]}.");
    }
}
