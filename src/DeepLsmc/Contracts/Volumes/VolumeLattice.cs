using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>Which of a volume contract's levels can follow which, so that all its limits are met. Threads share it.</summary>
internal sealed class VolumeLattice
{
    private readonly VolumeTerms terms;

    // By level, the lowest and the highest that one date can lead to.
    private readonly (int Low, int High)[] reach;

    // By date, the levels after its action that can be reached from the start, and can still meet the end.
    private readonly (int Low, int High)[] open;

    /// <exception cref="InvalidInputException">Rounded levels cannot meet the limits.</exception>
    public VolumeLattice(VolumeTerms terms, int dates)
    {
        this.terms = terms;
        (Levels, double? step) = VolumeLevels.Of(terms, dates);
        reach = [.. Levels.Select(level => Within(level - terms.Fall, level + terms.Rise))];
        open = new (int, int)[dates + 1];
        open[0] = Within(terms.Start, terms.Start);
        for (int date = 1; date <= dates; date++)
            open[date] = (reach[open[date - 1].Low].Low, reach[open[date - 1].High].High);
        (int Low, int High) needed = Within(terms.LeastAtEnd, terms.MostAtEnd);
        for (int date = dates; date >= 0; date--)
        {
            open[date] = (Math.Max(open[date].Low, needed.Low), Math.Min(open[date].High, needed.High));
            if (needed.Low < 0 || open[date].Low > open[date].High)
                throw new InvalidInputException("contract.final_inventory", $"cannot be reached. {Rounding(step ?? 0)}");
            needed = Within(Levels[open[date].Low] - terms.Rise, Levels[open[date].High] + terms.Fall);
        }

        Notices = step is { } rounded
            ? [$"{Rounding(rounded)} The value is a lower bound, but the upper bound holds only for these limits."]
            : [];
    }

    /// <summary>Increasing. A level's index is the mode.</summary>
    public double[] Levels { get; }

    public int Start => open[0].Low;

    public IReadOnlyList<string> Notices { get; }

    /// <summary>About how many levels a date can lead to.</summary>
    public double MeanChoices => reach.Average(range => range.High - range.Low + 1.0);

    /// <summary>The levels after a date's action.</summary>
    public (int Low, int High) Open(int date) => open[date];

    /// <summary>
    /// The levels that a date's action can lead to from one. If the end is out of its reach, the nearest to that.
    /// </summary>
    public (int Low, int High) From(int date, int level)
    {
        (int low, int high) = date == 0 ? (level, level) : reach[level];
        return (Math.Clamp(open[date].Low, low, high), Math.Clamp(open[date].High, low, high));
    }

    /// <summary>The most that a plan earns if every date's price is known.</summary>
    /// <param name="prices">By date.</param>
    /// <param name="discounts">From each date to time 0.</param>
    public double BestPlan(double[] prices, double[] discounts)
    {
        var later = new double[Levels.Length];
        for (int date = open.Length - 1; date > 0; date--)
        {
            var values = new double[Levels.Length];
            for (int level = open[date - 1].Low; level <= open[date - 1].High; level++)
            {
                (int low, int high) = From(date, level);
                values[level] = Enumerable.Range(low, high - low + 1)
                    .Max(next => (discounts[date] * terms.Pays(Levels[next] - Levels[level], prices[date])) + later[next]);
            }

            later = values;
        }

        return later[Start];
    }

    private (int Low, int High) Within(double least, double most) => (
        Array.FindIndex(Levels, level => level >= least - terms.Tolerance),
        Array.FindLastIndex(Levels, level => level <= most + terms.Tolerance));

    private string Rounding(double step) =>
        Invariant($"The volumes have no common step that is coarse enough, so the inventory moves in steps of {step:G6}: ")
        + Invariant($"by at most {VolumeLevels.RoundDown(terms.Rise, step):G6} in ")
        + Invariant($"and {VolumeLevels.RoundDown(terms.Fall, step):G6} out on a date.");
}
