using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Estimators.Networks;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>The estimator of a formula contract or a scenario file that names none.</summary>
/// <param name="Estimator">The network where the problem's shape calls for it, and else the problem's default.</param>
/// <param name="Notice">Says why; null for the default.</param>
internal sealed record EstimatorChoice(Estimator Estimator, string? Notice)
{
    // With fewer paths a network's noise costs more than its freedom gains.
    private const int FewestPaths = 8192;

    // With fewer assets a spline follows the creases as well. With more, a network needs more paths than it gets by default.
    private const int FewestAssets = 3;
    private const int MostAssets = 9;

    /// <summary>Whether a problem's estimator is left to its shape.</summary>
    public static bool IsOpen(Problem problem) =>
        problem is StoppingProblem { Contract: FormulaContract } or StoppingProblem { Market: ScenarioMarket };

    public static EstimatorChoice For(PathPlan plan, Draw trainingDraw, int trainingPaths)
    {
        Estimator usual = plan.Problem.DefaultEstimator();
        bool open = IsOpen(plan.Problem) && plan.CanStop(1) && trainingPaths >= FewestPaths;
        if (!open || ReasonForNetwork(plan, trainingDraw) is not { } reason)
            return new EstimatorChoice(usual, Notice: null);
        return TorchLoader.IsAvailable
            ? new(new NetworkEstimator(), $"The network was chosen, as {reason}. Set estimator.type to choose yourself.")
            : new(usual, $"The network would suit better, as {reason}. It needs libtorch, so the spline was used.");
    }

    private static string? ReasonForNetwork(PathPlan plan, Draw trainingDraw)
    {
        if (plan.Problem.Market is ScenarioMarket && MemorySurvey.Correlation(plan, trainingDraw) is { } correlation)
            return Invariant($"the file's paths have a memory: a move has the correlation {correlation:F2} with the one before");
        bool creased = plan.Problem.Contract is FormulaContract formula
            && plan.Assets is >= FewestAssets and <= MostAssets
            && formula.ExposureTo(plan.Assets) == Exposure.First
            && new FormulaShape(formula).ComparesPrices;
        return creased ? Invariant($"the formulas compare prices among {plan.Assets} assets, each an input of its own") : null;
    }
}
