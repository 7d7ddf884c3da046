using DeepLsmc.Estimators;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

public static partial class Lsmc
{
    /// <summary>
    /// The value at risk, the expected shortfall and the exposure of a contract. A regression values it in every scenario, and
    /// inner simulation in the tail corrects the figures.
    /// </summary>
    /// <param name="problem">A contract in a risk-neutral market, which is the pricing model.</param>
    /// <param name="risk">The position, the horizon, the level and the scenarios.</param>
    /// <param name="options">How the policy is trained and valued.</param>
    /// <param name="value">An earlier fit of the same problem, to apply to these scenarios. When null, one is fitted.</param>
    /// <param name="progress">Names each stage.</param>
    /// <param name="cancellation">Ends the run.</param>
    /// <exception cref="InvalidInputException">
    /// The problem has no price, the horizon lies past its maturity, or the scenarios do not fit it or are too few for the level.
    /// </exception>
    public static RiskResult Risk(
        Problem problem, RiskOptions risk, LsmcOptions? options = null, FittedValue? value = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        if (value is not null && options.Device != Device.Cpu)
            throw new InvalidInputException("device", "serves only to train, and the value is fitted already. Remove it.");
        Run run = Start(options, progress, cancellation);
        return (RiskResult)RiskSolver.Solve([new RiskRow(problem, options)], risk, options, value, run);
    }
}
