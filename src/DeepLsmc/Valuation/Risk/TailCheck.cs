using DeepLsmc.Numerics;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>A scenario's loss by the fitted value, and by inner simulation.</summary>
/// <param name="Scenario">Its index, from 0.</param>
/// <param name="FittedLoss">In currency, discounted.</param>
/// <param name="SimulatedLoss">The same by inner paths, with their error.</param>
public sealed record CheckedScenario(int Scenario, double FittedLoss, Estimate SimulatedLoss);

/// <summary>The fitted value's error where it is used, measured by inner simulation on scenarios of the tail.</summary>
public sealed record TailCheck
{
    // The correction for the errors' spread is an expansion, and this share of it stays in doubt.
    private const double BlurDoubt = 0.5;

    private TailCheck()
    {
    }

    /// <summary>Those near the quantile, and then those past it.</summary>
    public required IReadOnlyList<CheckedScenario> Scenarios { get; init; }

    /// <summary>From each scenario.</summary>
    public required int InnerPaths { get; init; }

    /// <summary>The root mean square of the fit's error on them, net of the inner paths' noise.</summary>
    public required double FitError { get; init; }

    /// <summary>What was added to the fitted losses' quantile.</summary>
    public required Estimate ValueAtRiskCorrection { get; init; }

    /// <summary>What was added to their expected shortfall.</summary>
    public required Estimate ExpectedShortfallCorrection { get; init; }

    /// <summary>
    /// To first order, the quantile moves by the mean error near it, and the expected shortfall by the mean error past it. Errors
    /// that differ between scenarios also reorder them: see <see cref="LossTail.Blur"/>.
    /// </summary>
    /// <param name="tail">Of the fitted losses.</param>
    /// <param name="scenarios">Those near the quantile, and then those past it.</param>
    /// <param name="near">How many are near it.</param>
    /// <param name="innerPaths">From each.</param>
    internal static TailCheck Of(LossTail tail, CheckedScenario[] scenarios, int near, int innerPaths)
    {
        Estimate atQuantile = MeanError(scenarios[..near]);
        double spread = (near * Math.Pow(atQuantile.StandardError, 2)) - Noise(scenarios[..near]);
        (double quantileBlur, double shortfallBlur) = tail.Blur(spread);
        return new TailCheck
        {
            Scenarios = scenarios,
            InnerPaths = innerPaths,
            FitError = Math.Sqrt(Math.Max(0, scenarios.Average(each => Math.Pow(Error(each), 2)) - Noise(scenarios))),
            ValueAtRiskCorrection = Sum(atQuantile, new Estimate(quantileBlur, BlurDoubt * quantileBlur)),
            ExpectedShortfallCorrection =
                Sum(MeanError(scenarios[near..]), new Estimate(shortfallBlur, BlurDoubt * shortfallBlur)),
        };
    }

    /// <summary>Of independent estimates.</summary>
    internal static Estimate Sum(params IReadOnlyList<Estimate> parts) =>
        new(parts.Sum(part => part.Value), Math.Sqrt(parts.Sum(part => part.StandardError * part.StandardError)));

    private static double Error(CheckedScenario scenario) => scenario.SimulatedLoss.Value - scenario.FittedLoss;

    private static Estimate MeanError(CheckedScenario[] scenarios) => new Replicates([.. scenarios.Select(Error)]).Estimate;

    private static double Noise(CheckedScenario[] scenarios) =>
        scenarios.Average(each => Math.Pow(each.SimulatedLoss.StandardError, 2));
}
