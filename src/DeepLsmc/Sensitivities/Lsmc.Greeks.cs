using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

public static partial class Lsmc
{
    /// <summary>Differentiates a policy's price, by valuing it in shifted markets on the same test paths.</summary>
    /// <exception cref="InvalidInputException">The problem is no contract in a market.</exception>
    public static Greeks Greeks(
        Problem problem, Policy policy, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, progress, cancellation).Aside(" for the Greeks");
        Deal deal = problem.Deal ?? throw new InvalidInputException("Only a contract in a market has Greeks.");

        // On real-world paths a frozen hedge is off by the first order of the shift, and the drift turns that into bias.
        return GreekSolver.Solve(deal with { Market = deal.Market.RiskNeutral() }, options, policy, run);
    }
}
