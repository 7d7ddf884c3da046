using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>What comes before and after a test pass.</summary>
internal static class Pricing
{
    /// <summary>Refuses a policy that cannot run on the problem, and describes any other difference.</summary>
    public static List<string> CheckFit(Policy policy, PathPlan plan)
    {
        IReadOnlyList<double> dates = plan.Grid.Dates;
        if (policy.Dates.Count != dates.Count || policy.Dates.Zip(dates).Any(d => !(Math.Abs(d.First - d.Second) <= TimeGrid.Tolerance)))
        {
            throw new InvalidInputException(Invariant(
                $"The policy's dates ({policy.Dates.Count - 1}, up to {policy.Dates[^1]:G6} years) are not the contract's ({dates.Count - 1}, up to {dates[^1]:G6} years). Train a new policy."));
        }

        if (policy.Layout != plan.Layout)
        {
            throw new InvalidInputException(
                $"The policy's features read {Describe(policy.Layout)}, but the model gives {Describe(plan.Layout)}. Train a new policy.");
        }

        plan.CheckMeasure(policy.Hedges);
        string differences = string.Join("; ", policy.Provenance.Differences(plan.Problem));
        return differences.Length == 0
            ? []
            : [$"The policy was trained on another model: {differences}. The bounds still hold, but may lie further apart."];
    }

    /// <summary>Values a policy on the test paths. Only a final price, and no trial of a search, gets the costly extras.</summary>
    public static PriceResult Price(Setup setup, Policy policy, List<string> notices, bool final, Run run)
    {
        TestPass pass = setup.Test(policy, run);
        Estimate lower = pass.Lower.Estimate;
        Estimate? upper = pass.Upper?.Estimate;
        bool Wider(double share) => upper is { } bound && bound.Value - lower.Value > (share * lower.Value) + (3 * lower.StandardError);
        UpperBoundMethod method = setup.Options.Solver.UpperBound;
        if (upper is not null && setup.Plan.CanStop(1)
            && (method == UpperBoundMethod.Nested || (method == UpperBoundMethod.Auto && final && setup.Plan.LastDate <= 64 && Wider(0.003))))
        {
            Estimate gap = NestedGap.Of(setup.Plan, policy, setup.Options.Simulation.Seed, setup.OuterBlocks, setup.InnerBlocks, run);
            Estimate nested = pass.GoingOn with { StandardError = double.Hypot(pass.GoingOn.StandardError, gap.StandardError) };
            nested = nested.Value + gap.Value > lower.Value ? nested with { Value = nested.Value + gap.Value } : lower;
            upper = method == UpperBoundMethod.Nested || nested.Value < upper.Value.Value ? nested : upper;
        }

        if (upper is null)
            notices.Add("There is no upper bound: it needs martingales, and the paths are not known to be risk-neutral.");
        if (Wider(0.02))
        {
            notices.Add(
                "The bounds are more than 2% apart. Try more simulation.training_paths, the spline estimator, or solver.upper_bound = \"nested\".");
        }

        HedgeResult? hedge = final && policy.Hedges ? HedgeResult.Of(setup.Plan, policy, setup.TestDraw, setup.TestBlocks, lower.Value, run) : null;
        return Summarise(setup, policy, pass, notices, run) with { UpperBound = upper, Hedge = hedge };
    }

    private static PriceResult Summarise(Setup setup, Policy policy, TestPass pass, IReadOnlyList<string> notices, Run run) => new()
    {
        Value = pass.Lower.Estimate.Value,
        StandardError = pass.Lower.Estimate.StandardError,
        UpperBound = null,
        ValueWithoutStopping = pass.Held?.Estimate,
        StopRates = setup.Plan.CanStop(1) ? YearlyRates(setup.Plan.Grid.Dates, pass.StopShares) : [],
        Policy = policy,
        TestPaths = setup.TestBlocks * Rows.Width,
        Seed = setup.Options.Simulation.Seed,
        Seconds = run.Seconds,
        StageSeconds = run.StageSeconds,
        Notices = notices,
    };

    private static YearlyRate[] YearlyRates(IReadOnlyList<double> dates, double[] stopShares)
    {
        static int YearOf(double time) => Math.Max(1, (int)Math.Ceiling(time - TimeGrid.Tolerance));
        var rates = new YearlyRate[YearOf(dates[^1])];
        double running = 1;
        for (int year = 1; year <= rates.Length; year++)
        {
            double stopped = stopShares.Where((_, date) => YearOf(dates[date]) == year).Sum();
            rates[year - 1] = new YearlyRate(year, stopped > 0 ? Math.Min(1, stopped / running) : 0);
            running -= stopped;
        }

        return rates;
    }

    private static string Describe(PathLayout layout) =>
        $"[{string.Join(", ", layout.Factors.Select(factor => factor.Name).Prepend(layout.Underlyings == 1 ? "price" : $"{layout.Underlyings} prices"))}]";
}
