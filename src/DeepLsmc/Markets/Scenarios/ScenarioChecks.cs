using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace DeepLsmc.Markets.Scenarios;

/// <summary>Questions a file that can be read, but may not be what the user takes it for.</summary>
internal static class ScenarioChecks
{
    // A discounted mean is far from the spot beyond so many standard errors, or beyond this share whatever its noise.
    private const double NoticedErrors = 3;
    private const double NoticedShare = 0.1;
    private const double RefusedErrors = 5;
    private const double Rounding = 1e-4;

    private const int FewPaths = 256;

    /// <summary>A false declaration would bias the value and the bound, so test its plainest consequence.</summary>
    public static void RequireMartingale(ScenarioMarket market, double horizon)
    {
        for (int asset = 0; asset < market.Set.Assets; asset++)
        {
            (double mean, double error) = DiscountedMean(market, asset, horizon);
            if (Math.Abs(mean - 1) <= (RefusedErrors * error) + Rounding)
                continue;
            throw new InvalidInputException(
                "market.martingale",
                Invariant($"is declared, but asset {asset + 1}'s discounted price ends at {mean:F4} of its start on average, ")
                + "far beyond noise. Check the rate, the dividend yield and the unit of time, or remove it.");
        }
    }

    public static IEnumerable<string> Notices(ScenarioMarket market, double horizon)
    {
        ScenarioSet set = market.Set;
        if (set.UnitIsDoubtful)
        {
            yield return Invariant($"The file's times are whole numbers up to {set.Times[^1]}, and were read as years. ")
                + "Set market.time_unit to confirm that, or to name another unit.";
        }

        // What can be negative is seldom a traded asset, so its mean says nothing.
        for (int asset = 0; asset < set.Assets && !set.HasNegativePrices; asset++)
        {
            (double mean, double error) = DiscountedMean(market, asset, horizon);
            if (Math.Abs(mean - 1) <= Math.Min((NoticedErrors * error) + Rounding, NoticedShare))
                continue;
            string whose = set.Assets > 1 ? $" of asset {asset + 1}" : "";
            yield return Invariant($"At time {horizon:G6}, the discounted mean price{whose} is {mean:F3} ± {error:F3} ")
                + "times the spot. On risk-neutral paths it is 1, so the value may be no market price. "
                + "Check market.rate, market.dividend_yield and market.time_unit, and whether the paths are real-world ones.";
        }

        if (market.FixedPaths is (int training, int test) && Math.Min(training, test) < FewPaths)
        {
            yield return market.TestShare == 1
                ? $"The file holds only {test} paths, so the standard error is itself rough."
                : $"The file leaves only {training} paths to train on and {test} to test on. "
                    + "The policy may be far from the best, and the standard error is itself rough.";
        }
    }

    /// <summary>E[D(T)·S(T)·exp(q·T)]/S(0) over all the paths, and its standard error.</summary>
    private static (double Mean, double Error) DiscountedMean(ScenarioMarket market, int asset, double horizon)
    {
        ScenarioSet set = market.Set;
        int time = set.Nearest(horizon);
        int discount = set.FieldOf(ScenarioSet.Discount);
        double scale = Math.Exp((market.DividendYield * horizon) - (market.Rates?.Integral(horizon) ?? 0));
        double spot = set.At(0, 0, asset);
        double size = set.SizeOf(asset);
        (double mean, double deviation) = Enumerable.Range(0, set.Paths.Length)
            .Select(path => scale * set.At(path, time, asset) * (discount < 0 ? 1 : set.At(path, time, discount)))
            .MeanStandardDeviation();
        return (1 + ((mean - spot) / size), deviation / size / Math.Sqrt(set.Paths.Length));
    }
}
