using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Control;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>What a reader should know of a control policy's fits, judged on paths that training never saw.</summary>
internal static class ControlNotices
{
    // The paths on which a policy that is only trained is tried.
    private const int TrialBlocks = 4;

    // How far the regression estimate may lie from the value. Fits that were learnt on another model are off by the difference,
    // but a fee search ends close to the fee that it trained at.
    private const double UsualMiss = 0.05, MissOnAnotherModel = 0.2;

    /// <summary>Tries a new policy on a few paths.</summary>
    public static IEnumerable<string> OfTraining(Problem problem, LsmcOptions options, Policy policy, Run run)
    {
        if (problem is not ControlProblem control || policy is not ControlPolicy rules)
            return [];
        SolverOptions solver = options.Solver;
        var settings = new ControlSettings(solver.Truncation, solver.Randomisation, options.Simulation.StepsPerDate);
        ControlPlan plan = rules.PlanFor(control, settings);
        var draw = new Draw(options.Simulation.Seed, Purpose.Pilot, 0);
        var quiet = new Run(run.Workers, progress: null);
        ControlTest trial = ControlTest.Of(plan, rules, draw, TrialBlocks, reportedBlocks: 0, quiet);
        return [.. plan.Layout.Notices, .. OfFits(plan, rules, trial, Effort.Final)];
    }

    public static IEnumerable<string> OfFits(ControlPlan plan, ControlPolicy policy, ControlTest test, Effort effort)
    {
        Estimate controlled = test.Value.Estimate;
        Estimate plain = test.Collected.Estimate;

        // A diverged martingale inflates the value's error, which would excuse any miss. The plain mean is free of it.
        Estimate value = plain.StandardError < controlled.StandardError ? plain : controlled;
        bool foreign = effort == Effort.Final && policy.Provenance.Differences(plan.Problem).Any();
        double allowed = foreign ? MissOnAnotherModel : UsualMiss;
        if (Miss(plan.OwnModel().Scalar, value, test.FittedValue) > allowed)
        {
            yield return Invariant($"The regression estimate is more than {100 * allowed:F0}% from what the policy collects ")
                + Invariant($"({test.FittedValue:G4} against {value.Value:G4}), so the fits are poor or have diverged. ")
                + ControlTraining.Remedy;
        }

        if (test.AddsNoise)
        {
            yield return "The fitted martingale adds noise instead of removing it, so its fits are poor or have diverged. "
                + $"The value is the plain mean without it. {ControlTraining.Remedy}";
        }

        int missing = policy.Form.Regress == Regress.Later ? 0 : policy.Rules.Zip(plan.ModesByDate)
            .Sum(date => date.First.Nearest[0] is null ? 0 : date.Second.Count(mode => date.First.Surfaces[mode] is null));
        if (missing > 0)
        {
            yield return $"{missing} pairs of a date and a {plan.Layout.ModeName} had too few training states, "
                + "and borrow the nearest fit. Backward sampling covers all.";
        }
    }

    /// <summary>
    /// The share by which the fits' own value misses, beyond four standard errors. A utility's level and scale are arbitrary,
    /// so its certainty equivalents are compared.
    /// </summary>
    private static double Miss(ControlModel model, Estimate value, double fitted)
    {
        double nearest = Math.Clamp(fitted, value.Value - (4 * value.StandardError), value.Value + (4 * value.StandardError));
        if (nearest == fitted)
            return 0;
        double claimed = model.CertaintyEquivalent(fitted) ?? fitted;
        double collected = model.CertaintyEquivalent(nearest) ?? nearest;
        double miss = Math.Abs((claimed / collected) - 1);

        // No amount has the utility of a fit with the wrong sign.
        return double.IsNaN(miss) ? double.PositiveInfinity : miss;
    }
}
