using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>
/// Prices a policy, measures what the time grid leaves in the price, and prices on finer steps if that is too much.
/// </summary>
internal static class Pricing
{
    public static PriceResult Of(Setup setup, Policy policy, Run run)
    {
        setup = setup.For(policy);
        PriceResult result = setup.Price(policy, run);
        var grid = new Discretisation(setup, result, Tolerance.OfPrice(result.Value), run);
        if (grid.Refinement is { } finer)
        {
            setup = setup.With(finer);
            result = setup.Price(policy, run);
            grid = new Discretisation(setup, result, Tolerance.OfPrice(result.Value), run);
        }

        if (setup is StoppingSetup { Extrapolates: false, Plan.Problem.Contract.DatesAreOpen: true } && grid.OfDates is { } dates)
            result = OnGivenDates(result, dates);
        result = FlowValues.AddTo(result, setup, run);
        return result with
        {
            DiscretisationError = grid.Size,
            LifeTables = setup.Problem.LifeTables(),
            Notices = [.. result.Notices, .. grid.Notices(GridError.Show)],
            Seconds = run.Seconds,
            StageSeconds = run.StageSeconds,
        };
    }

    /// <summary>
    /// A saved policy or a scenario file has fixed the dates of a contract that can stop at any time. The value is what those
    /// dates collect, but the bound must hold for the contract.
    /// </summary>
    private static PriceResult OnGivenDates(PriceResult result, GridError dates) => result with
    {
        UpperBound = result.UpperBound is { } upper ? new Estimate(upper.Value + (2 * dates.Size), upper.StandardError) : null,
        Notices =
        [
            .. result.Notices,
            $"The option can be exercised at any time, but the value is that of {dates.Cause}, "
            + (result.Problem.Deal?.Market.FixedPaths is null ? "as the policy has them." : "as the file has them.")
            + (result.UpperBound is null ? "" : " The upper bound includes twice what that loses."),
        ],
    };
}
