using DeepLsmc.Estimators;
using static System.FormattableString;

namespace DeepLsmc.Solvers;

/// <summary>The operations of a training, counted from its sizes, to refuse at once one that would take hours.</summary>
/// <param name="Basis">Null where the estimator states none.</param>
/// <param name="Inputs">Of each fit.</param>
/// <param name="Paths">The observations on each date.</param>
/// <param name="Dates">The dates that have a fit.</param>
internal sealed record Workload(Basis? Basis, int Inputs, int Paths, int Dates)
{
    // Seconds on one core, fitted to runs with 200 to 1700 terms and up to 31 modes.
    private const double PerSumProduct = 0.04e-9, PerSolveProduct = 0.4e-9, PerTermEvaluated = 0.6e-9;
    private const double PerBlockAction = 20e-9, PerFiniteAction = 60e-9, PerContinuousAction = 350e-9;

    /// <summary>The fits on each date, which share its observations.</summary>
    public double Modes { get; init; } = 1;

    public int Passes { get; init; } = 1;

    /// <summary>The fitted values that the decisions need for each observation.</summary>
    public double Actions { get; init; }

    /// <summary>Whether the actions are points of a search over continuous controls.</summary>
    public bool Continuous { get; init; }

    /// <summary>Whether the model tries an action on a block of paths at once.</summary>
    public bool InBlocks { get; init; }

    /// <summary>The key that sets the number of inputs, if one does.</summary>
    public string? InputsKey { get; init; }

    /// <exception cref="InvalidInputException">The training would take longer than the run allows.</exception>
    public void Check(Run run)
    {
        int threads = run.Workers.Threads;
        double fitting = BasisSeconds(threads);
        double perAction = Continuous ? PerContinuousAction : InBlocks ? PerBlockAction : PerFiniteAction;
        double deciding = Observations * Actions * perAction / threads;
        double hours = (fitting + deciding) / 3600;
        if (hours <= run.MaxHours)
            return;
        string cost = Invariant($"over {Dates} dates would take about {hours:G3} hours on {threads} thread(s).");
        string escape = Invariant($"To run it anyway, raise solver.max_hours from {run.MaxHours}.");
        if (Basis is null || fitting < deciding)
        {
            throw new InvalidInputException(
                "simulation.training_paths",
                Invariant($"of {Paths}, in {Modes:F0} mode(s) with {Actions:F0} trial actions each, {cost} ")
                + $"Use fewer dates, or lower it. {escape}");
        }

        throw new InvalidInputException(
            Basis.Key,
            Invariant($"gives {Basis.Coefficients:F0} coefficients on {Inputs} inputs, and fitting them to {Paths} paths {cost} ")
            + $"Lower it{(InputsKey is null ? "" : $" or {InputsKey}")}, or use fewer dates or training paths. {escape}");
    }

    private double Observations => (double)Passes * Dates * Paths;

    // The threads share the observations, but one thread solves the equations.
    private double BasisSeconds(int threads) => Basis is null ? 0
        : (Observations * ((Basis.SumProducts * PerSumProduct) + (Actions * Basis.Terms * PerTermEvaluated)) / threads)
            + (Passes * Modes * Dates * Basis.SolveProducts * PerSolveProduct);
}
