namespace DeepLsmc.Contracts;

/// <summary>
/// The levels at which a volume contract is solved. Its value is piecewise linear in the level, and bends only a whole number of
/// steps from a limit, where a step divides both a date's rise and its fall. So those levels lose nothing. If they are too many,
/// the levels are those of a coarser step, and a date's limits are rounded down to it.
/// </summary>
/// <param name="Volumes">Increasing.</param>
/// <param name="RoundedStep">The coarser step; null if nothing is lost.</param>
internal sealed record VolumeLevels(double[] Volumes, double? RoundedStep)
{
    private const int MostExact = 512;
    private const int MostRounded = 256;
    private const int MostOfAll = 1024;

    /// <exception cref="InvalidInputException">One rate is too small for any levels.</exception>
    public static VolumeLevels Of(VolumeTerms terms, int dates)
    {
        double[] limits = [terms.Start, 0, terms.Highest, terms.LeastAtEnd, terms.MostAtEnd];
        double[] rates = [.. new[] { terms.Rise, terms.Fall }.Where(rate => rate > 0)];
        double span = Math.Min(terms.Highest, dates * rates.Sum());

        // With one rate, the dates limit the levels that can be reached.
        if (rates is [double only])
            return new VolumeLevels(Spaced(terms, dates, limits, only, limits), null);
        double[] steps = [.. rates
            .SelectMany(rate => Enumerable.Range(1, MostOfAll).Select(parts => rate / parts))
            .Where(step => step <= rates.Min())
            .OrderDescending()];
        double Loss(double step) => rates.Max(rate => 1 - (RoundDown(rate, step) / rate));
        if (steps.FirstOrDefault(step => Loss(step) < 1e-9 && span / step <= MostExact) is > 0 and double exact
            && Spaced(terms, dates, limits, exact, limits) is { Length: <= MostExact } all)
        {
            return new VolumeLevels(all, null);
        }

        if (span / rates.Min() > MostOfAll)
        {
            throw new InvalidInputException(
                terms.Rise < terms.Fall ? "contract.injection" : "contract.withdrawal",
                $"is so small beside the inventory's range that it needs over {MostOfAll} levels. Join dates, or set it to 0.");
        }

        // Where the end is only just within reach, the rate that leads there must not be rounded.
        bool Reaches(double step) =>
            !VolumeTerms.Exceeds(terms.LeastAtEnd - terms.Start, dates * RoundDown(terms.Rise, step))
            && !VolumeTerms.Exceeds(terms.Start - terms.MostAtEnd, dates * RoundDown(terms.Fall, step));
        double[] usable = [.. steps.Where(Reaches)];
        double rounded = usable.Where(step => span / step <= MostRounded).DefaultIfEmpty(usable[0])
            .MinBy(step => Math.Round(Loss(step), 8));
        return new VolumeLevels(Spaced(terms, dates, [terms.Start], rounded, limits), rounded);
    }

    /// <summary>To a whole number of steps.</summary>
    public static double RoundDown(double rate, double step) => step * Math.Floor((rate / step) + 1e-9);

    /// <summary>The limits, and all that lies whole steps from an anchor, as far as the dates reach.</summary>
    private static double[] Spaced(VolumeTerms terms, int dates, double[] anchors, double step, double[] limits)
    {
        double tolerance = terms.Tolerance;
        double low = Math.Max(0, terms.Start - (dates * terms.Fall)) - tolerance;
        double high = Math.Min(terms.Highest, terms.Start + (dates * terms.Rise)) + tolerance;
        List<double> levels = [.. limits.Where(level => level >= low && level <= high).Distinct()];
        foreach (double anchor in anchors.Distinct())
        {
            for (double count = Math.Ceiling((low - anchor) / step); anchor + (count * step) <= high; count++)
                levels.Add(anchor + (count * step));
        }

        levels.Sort();
        return [.. levels.Where((level, index) => index == 0 || level > levels[index - 1] + tolerance)];
    }
}
