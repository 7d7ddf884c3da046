using DeepLsmc.Contracts;

namespace DeepLsmc.Tests.Support;

/// <summary>A contract's terms as the manual gives them, read without the library's schedules and payoffs.</summary>
internal static class Terms
{
    public static double Sign(this OptionContract option) => option is CallOrPut { Right: OptionRight.Put } ? -1 : 1;

    public static double Payoff(this OptionContract option, double level) => Math.Max(0, option.Sign() * (level - option.Strike));

    public static bool IsContinuous(this OptionContract option) => option is { Exercise: Exercise.American, Dates: null };

    /// <summary>The dates after time 0, up to the maturity, which is the only one if none is given.</summary>
    public static double[] Times(this OptionContract option)
    {
        if (option.Dates is null || option.Dates.Any())
            return [.. (option.Dates ?? [0]).Where(time => time > 0 && time < option.Maturity), option.Maturity];
        int count = int.Parse(option.Dates.ToString(), null);
        return [.. Enumerable.Range(1, count - 1).Select(date => option.Maturity * date / count), option.Maturity];
    }

    /// <summary>The ends of the periods, of which the last may be short.</summary>
    public static double[] Periods(double maturity, int perYear)
    {
        int count = (int)Math.Ceiling((maturity * perYear) - 1e-9);
        return [.. Enumerable.Range(1, count - 1).Select(date => (double)date / perYear), maturity];
    }
}
