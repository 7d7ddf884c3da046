using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Storage;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Policies;

/// <summary>What a policy does in one state.</summary>
/// <param name="Action">The problem's figures for the action, by name.</param>
/// <param name="FittedValue">The regression's own estimate of the state's value. It is no bound.</param>
public sealed record Decision(IReadOnlyDictionary<string, double> Action, double FittedValue);

/// <summary>A trained decision rule and martingale for every date. It never changes, and threads may share it.</summary>
public abstract class Policy
{
    private protected Policy(IReadOnlyList<double> dates, Provenance provenance) => (Dates, Provenance) = (dates, provenance);

    /// <summary>The time of each date in years, from 0 to the maturity.</summary>
    public IReadOnlyList<double> Dates { get; }

    /// <summary>What it was trained on.</summary>
    public Provenance Provenance { get; }

    /// <summary>
    /// What training found doubtful in the input or the fits. It is empty for a policy that was loaded, or that came with a price
    /// or a fee, whose result has the notices.
    /// </summary>
    public IReadOnlyList<string> Notices { get; internal set; } = [];

    /// <summary>What a state lists. For a stopping problem: each underlying's price in currency, then the factors.</summary>
    public abstract IReadOnlyList<string> StateNames { get; }

    /// <summary>Opens a saved policy.</summary>
    /// <param name="folder">What <see cref="Save"/> wrote.</param>
    /// <param name="restore">Rebuilds the functions of your own estimator from their kind and weights.</param>
    /// <exception cref="InvalidInputException">The folder is missing, damaged, or of a newer format.</exception>
    public static Policy Load(string folder, Func<string, Weights, FittedFunction?>? restore = null) =>
        PolicyReader.Read(folder, restore);

    /// <summary>Writes the policy as a folder. A policy that is already there stays whole until the new one is.</summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, or holds something else, or is in use by another run.</exception>
    public void Save(string folder)
    {
        using IDisposable held = PolicyWriter.Claim(folder);
        PolicyWriter.Write(this, folder);
    }

    /// <summary>What to do in a state of a control problem.</summary>
    /// <param name="problem">Gives the actions and their rewards.</param>
    /// <param name="date">An index into <see cref="Dates"/>, before the last.</param>
    /// <param name="state">A number for each of <see cref="StateNames"/>.</param>
    /// <param name="mode">The discrete part of the state.</param>
    /// <exception cref="InvalidInputException">The policy is not one of this problem, or the state does not fit.</exception>
    public virtual Decision Decide(Problem problem, int date, IReadOnlyList<double> state, int mode = 0) =>
        throw new InvalidInputException("Only the policy of a control problem decides from a state alone.");

    /// <summary>The units of each underlying to hold from a date to the next. Trust it where training paths went on that date.</summary>
    /// <param name="date">An index into <see cref="Dates"/>, before the last.</param>
    /// <param name="state">A number for each of <see cref="StateNames"/>. For a max-call, prices run from the highest down.</param>
    /// <exception cref="InvalidInputException">The policy has no hedge, or its features need a whole path.</exception>
    public virtual IReadOnlyList<double> HedgeRatios(int date, params IReadOnlyList<double> state) =>
        throw new InvalidInputException("Hedge ratios need a policy from the hedging network on state features.");

    /// <summary>One date's arrays, and the kind of its fitted functions if it has any.</summary>
    internal abstract (string? Kind, Weights Weights) Export(int date);

    /// <summary>
    /// Its own dates, if the problem can stop at any time up to the same maturity and names none. Otherwise null.
    /// </summary>
    internal IReadOnlyList<double>? DatesFor(StoppingProblem problem)
    {
        bool open = problem.Contract is { StopsAnyTime: true, DatesAreOpen: true };
        return open && Math.Abs(problem.Contract.Schedule(problem.Market)[^1] - Dates[^1]) <= TimeGrid.Tolerance ? Dates : null;
    }

    private protected void CheckDates(IReadOnlyList<double> dates)
    {
        if (!TimeGrid.Same(Dates, dates))
        {
            throw new InvalidInputException(Invariant(
                $"The policy's dates ({Dates.Count - 1}, up to {Dates[^1]:G6} years) are not the model's ({dates.Count - 1}, up to {dates[^1]:G6} years). Train a new policy."));
        }
    }

    private protected void CheckState(int date, IReadOnlyList<double> state)
    {
        Require.Count(date, 0, Dates.Count - 2, nameof(date));
        if (state.Count != StateNames.Count || !state.All(double.IsFinite))
            throw new InvalidInputException(nameof(state), $"must give a finite number for each of: {string.Join(", ", StateNames)}.");
    }
}
