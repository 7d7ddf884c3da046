using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

public static partial class Lsmc
{
    /// <summary>Finds the fee at which the price equals the premium. The contract's own fee plays no part.</summary>
    /// <exception cref="InvalidInputException">The contract has no fee, or no fee from 0 to 100% a year is fair.</exception>
    public static FeeResult FairFee(
        Problem problem, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        SolveFor(Unknown.Fee(problem), target: null, options, progress, cancellation);

    /// <summary><see cref="FairFee"/>, which saves its policy and resumes as <see cref="SolveForAndSave"/> does.</summary>
    public static FeeResult FairFeeAndSave(
        Problem problem, string folder, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        SolveForAndSave(Unknown.Fee(problem), folder, target: null, options, progress, cancellation);

    /// <summary>Finds the value of an unknown at which the price equals a target. The price may rise or fall in it.</summary>
    /// <param name="unknown">A number of the problem, such as a strike or a coupon.</param>
    /// <param name="target">The price to meet. When null, the contract's premium.</param>
    /// <param name="options">How each policy is trained and valued.</param>
    /// <param name="progress">Names each stage, with the value that it is at.</param>
    /// <param name="cancellation">Ends the search.</param>
    /// <exception cref="InvalidInputException">
    /// The unknown changes the dates or does not move the price, or no prices lie significantly on both sides of the target.
    /// </exception>
    public static FeeResult SolveFor(
        Unknown unknown, double? target = null, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Solve(unknown, target, folder: null, options, progress, cancellation);

    /// <summary>
    /// <see cref="SolveFor"/>, which saves the policy behind its result in a folder. Each finished date and training is kept
    /// there, so after any interruption the same call resumes, and ends with the same result. A policy that is already there
    /// stays whole until the search has succeeded.
    /// </summary>
    /// <exception cref="InvalidInputException">Also if the folder cannot be written, is foreign, or is in use.</exception>
    public static FeeResult SolveForAndSave(
        Unknown unknown, string folder, double? target = null, LsmcOptions? options = null,
        IProgress<ProgressReport>? progress = null, CancellationToken cancellation = default) =>
        Solve(unknown, target, folder ?? throw new ArgumentNullException(nameof(folder)), options, progress, cancellation);

    /// <summary>Refuses what solving for an unknown would refuse before its long work.</summary>
    internal static void Check(Unknown unknown, double? target, LsmcOptions options, bool checksMemory) =>
        _ = new RootSearch(unknown, target, options, DryRun(options, checksMemory), new StageLabel(null));

    private static FeeResult Solve(
        Unknown unknown, double? target, string? folder, LsmcOptions? options,
        IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        options ??= new LsmcOptions();
        var stage = new StageLabel(progress);
        var search = new RootSearch(unknown, target, options, Start(options, stage, cancellation), stage);
        using PolicyFolder? place = folder is null ? null : new PolicyFolder(folder);
        FeeResult result = search.Solve(place);
        place?.Save(result.Policy);
        place?.Finish();
        return result with { PolicyFolder = folder };
    }
}
