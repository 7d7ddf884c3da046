using DeepLsmc.Numerics;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>Says when a price rests on so few paths that its standard error cannot be trusted.</summary>
internal static class RarePayments
{
    // Of n payments with an exponential tail, n / 6 carry the variance. With a power tail it is a few, whatever n.
    private const double EnoughCarrying = 10;

    // A good martingale leaves small errors with heavy tails, which do no harm.
    private const double HarmlessError = 0.01;

    /// <summary>Null if the paths are enough.</summary>
    public static string? Notice(TestPass pass, int paths, bool fromFile)
    {
        string remedy = fromFile ? "use a file with more paths." : "raise simulation.test_paths.";
        if (pass.Paying < TestPass.EnoughPaying)
        {
            return Invariant($"Only {pass.Paying} of the {paths:N0} test paths paid anything. ")
                + $"If payment is rare and not impossible, the value and its error may both be too low: {remedy}";
        }

        Estimate value = pass.Lower.Estimate;
        return pass.Carrying < EnoughCarrying && value.StandardError > HarmlessError * Math.Abs(value.Value)
            ? Invariant($"A handful of the {paths:N0} test paths make most of the standard error. ")
                + $"Larger payments may be too rare to be drawn, so the value may be off by many times its error: {remedy}"
            : null;
    }
}
