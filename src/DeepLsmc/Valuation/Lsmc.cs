using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// Regression Monte Carlo: train a policy, price it, or solve for a fee. Each call checks its input before any long work
/// and throws <see cref="InvalidInputException"/> for what the caller can mend. Progress may come from any thread.
/// </summary>
public static class Lsmc
{
    /// <summary>Learns the decisions, date by date from the last.</summary>
    public static Policy Train(
        Problem problem, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        return Setup.Of(problem, options).Train(Start(options, progress, cancellation));
    }

    /// <summary>
    /// Values a policy on independent paths, and bounds the best policy's value from above. Without a policy, it trains
    /// one first. A policy from another model is allowed if the dates and the state fit; a notice lists what differs.
    /// </summary>
    public static PriceResult Price(
        Problem problem, LsmcOptions? options = null, Policy? policy = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, progress, cancellation);
        Setup setup = Setup.Of(problem, options);
        return setup.Price(policy ?? setup.Train(run), run);
    }

    /// <summary>Differentiates a policy's price, by valuing it in shifted markets on the same test paths.</summary>
    /// <exception cref="InvalidInputException">The problem is no contract in a market.</exception>
    public static Greeks Greeks(
        Problem problem, Policy policy, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        Run run = Start(options, new StageLabel(progress) { Suffix = " for the Greeks" }, cancellation);
        Deal deal = problem.Deal ?? throw new InvalidInputException("Only a contract in a market has Greeks.");

        // On real-world paths a frozen hedge is off by the first order of the shift, and the drift turns that into bias.
        deal = deal with { Market = deal.Market.RiskNeutral() };
        return Valuation.Greeks.ByDifferences(
            shift => deal.Shifted(shift) is { } shifted ? Setup.Of(shifted.Problem, options).Value(policy, run) : null,
            deal.Market.InitialPrices().Min(),
            deal.Market.Deviation(policy.Dates[^1]));
    }

    /// <summary>Finds the fee at which the price equals the premium. The contract's own fee plays no part.</summary>
    /// <exception cref="InvalidInputException">The contract has no fee, or no fee from 0 to 100% a year is fair.</exception>
    public static FeeResult FairFee(
        Problem problem, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new LsmcOptions();
        var stage = new StageLabel(progress);
        return new FeeSearch(problem, options, Start(options, stage, cancellation), stage).Solve();
    }

    private static Run Start(LsmcOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        new(new Workers(options.Threads, cancellation), progress);
}
