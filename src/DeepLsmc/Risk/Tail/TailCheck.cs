using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>A scenario's loss by the fitted value, and by inner simulation.</summary>
/// <param name="Scenario">Its index, from 0.</param>
/// <param name="FittedLoss">In currency, discounted.</param>
/// <param name="SimulatedLoss">The same by inner paths, with their error.</param>
public sealed record CheckedScenario(int Scenario, double FittedLoss, Estimate SimulatedLoss);

/// <summary>The fitted value's error where it is used, measured by inner simulation on scenarios of the tail.</summary>
public sealed record TailCheck
{
    private TailCheck()
    {
    }

    /// <summary>Those near the quantile, those below them, and then those past it.</summary>
    public required IReadOnlyList<CheckedScenario> Scenarios { get; init; }

    /// <summary>From each scenario.</summary>
    public required int InnerPaths { get; init; }

    /// <summary>The root mean square of the fit's error near and past the quantile, net of the inner paths' noise.</summary>
    public required double FitError { get; init; }

    /// <summary>What was added to the fitted losses' quantile.</summary>
    public required Estimate ValueAtRiskCorrection { get; init; }

    /// <summary>What was added to their expected shortfall.</summary>
    public required Estimate ExpectedShortfallCorrection { get; init; }

    /// <summary>
    /// The quantile is taken again with the errors, which may reorder the scenarios: see <see cref="Reordering"/>. The expected
    /// shortfall moves by the mean error past the quantile, and by what the new order adds.
    /// </summary>
    /// <param name="tail">Of the fitted losses.</param>
    /// <param name="losses">Those, by scenario.</param>
    /// <param name="risk">Says how many scenarios to check, and whose loss it is.</param>
    /// <param name="seed">Picks them.</param>
    /// <param name="innerPaths">From each.</param>
    /// <param name="measure">
    /// Gives each scenario's value by inner paths, less its fitted value. Each comes with its weight in the expected shortfall.
    /// </param>
    internal static TailCheck Of(
        LossTail tail, double[] losses, RiskOptions risk, long seed, int innerPaths, Func<Stratum[], Estimate[]> measure)
    {
        Stratum[] near = tail.Near((risk.CheckedScenarios / 2) - (risk.CheckedScenarios / 4));
        Stratum[] below = tail.Below(near[^1].From, risk.CheckedScenarios / 4);
        Stratum[] past = tail.Past(risk.CheckedScenarios / 2, seed);
        Stratum[] chosen = [.. near.Concat(below).Select(stratum => stratum with { Weight = 0 }), .. past];
        double sign = ScenarioLosses.SignOf(risk.Position);
        Estimate[] errors = [.. measure(chosen).Select(error => Times(sign, error))];
        Estimate[] errorsPast = errors[^past.Length..];
        var reordering = new Reordering(tail, past, near, below, [.. errorsPast, .. errors[..^past.Length]]);
        return new TailCheck
        {
            Scenarios = [.. chosen.Select(stratum => stratum.Scenario).Zip(errors, (scenario, error) =>
                new CheckedScenario(scenario, losses[scenario], error with { Value = losses[scenario] + error.Value }))],
            InnerPaths = innerPaths,
            FitError = Math.Sqrt(Reordering.NetSquare([.. errors[..near.Length], .. errorsPast], centre: 0)),
            ValueAtRiskCorrection = reordering.QuantileShift(),
            ExpectedShortfallCorrection = Sum(WeightedMean(past, errorsPast), reordering.ShortfallGain()),
        };
    }

    /// <summary>Of independent estimates.</summary>
    internal static Estimate Sum(params IReadOnlyList<Estimate> parts) =>
        new(parts.Sum(part => part.Value), Math.Sqrt(parts.Sum(part => part.StandardError * part.StandardError)));

    internal static Estimate Times(double factor, Estimate figure) =>
        new(factor * figure.Value, Math.Abs(factor) * figure.StandardError);

    /// <summary>Its error is that of a sample without strata, which is at least its own.</summary>
    private static Estimate WeightedMean(Stratum[] strata, Estimate[] errors)
    {
        double mean = strata.Zip(errors, (stratum, error) => stratum.Weight * error.Value).Sum();
        double squares = strata.Zip(errors, (stratum, error) => Math.Pow(stratum.Weight * (error.Value - mean), 2)).Sum();
        return new Estimate(mean, Math.Sqrt(squares * strata.Length / (strata.Length - 1)));
    }
}
