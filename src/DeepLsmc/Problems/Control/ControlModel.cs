using System.Globalization;

namespace DeepLsmc.Problems;

/// <summary>
/// The dynamics of a <see cref="ControlProblem"/>, one path at a time. An action is one of finitely many choices, with a
/// value for each continuous control. Each thread has its own model, so it may keep a cache.
/// </summary>
public abstract class ControlModel
{
    /// <summary>The sizes and names.</summary>
    public abstract ControlLayout Layout { get; }

    /// <summary>Writes the state at time 0. It starts as zeros.</summary>
    public abstract void Start(ref State state);

    /// <summary>Draws what is random in the state at time 0, such as a parameter. The first decision knows it.</summary>
    public virtual void DrawStart(ref State state, ReadOnlySpan<double> uniforms)
    {
    }

    /// <summary>The number of choices that are open.</summary>
    public virtual int Choices(State state) => 1;

    /// <summary>Writes the range of each control under a choice. Both start as zeros.</summary>
    public virtual void Bounds(State state, int choice, Span<double> low, Span<double> high)
    {
    }

    /// <summary>Turns the state into the post-action state, and returns the reward.</summary>
    public abstract double Act(ref State state, int choice, ReadOnlySpan<double> controls);

    /// <summary>The number of discrete outcomes of a step from a post-action state.</summary>
    public virtual int Branches(State state) => 1;

    /// <summary>Turns a post-action state into the next date's state, on one branch. The solver advances the date.</summary>
    public abstract Outcome Advance(ref State state, ReadOnlySpan<double> shocks, int branch);

    /// <summary>The value of a state on the last date.</summary>
    public abstract double Terminal(State state);

    /// <summary>Writes the layout's <c>Actions</c>, and then its <c>Series</c>, for an action about to be taken.</summary>
    public abstract void Report(State state, int choice, ReadOnlySpan<double> controls, Span<double> figures);

    /// <summary>Writes the layout's <c>Marginals</c>, given the slopes of the fitted value of going on in each entry of the post-action state.</summary>
    public virtual void ReportMarginals(State state, int choice, ReadOnlySpan<double> controls, ReadOnlySpan<double> slopes, Span<double> figures)
    {
    }

    /// <summary>The certain amount that is as good as an expected utility; null if values are amounts already.</summary>
    public virtual double? CertaintyEquivalent(double value) => null;

    /// <summary>The value of going on from a post-action state, where it is known, as on an absorbing boundary.</summary>
    public virtual double? Exact(State state) => null;

    /// <summary>
    /// Writes an input of the regression for each entry of the state, and returns a positive scale by which values are divided.
    /// Choose them so that the scaled value is a gentle function. By default they are the entries themselves, and 1.
    /// </summary>
    public virtual double Describe(State state, Span<double> inputs)
    {
        state.Values.CopyTo(inputs);
        return 1;
    }

    /// <summary>Whether a post-action state on the date can have the mode.</summary>
    public virtual bool Reaches(int date, int mode) => true;

    /// <summary>
    /// For backward sampling: fills a post-action state of the given date and mode from a uniform number for each entry.
    /// The first entry must increase with the first number.
    /// </summary>
    public virtual void Sample(State state, ReadOnlySpan<double> uniforms) =>
        throw new InvalidInputException("solver.sampling", "cannot be backward: the problem has no domain to draw states from. Use forward.");

    /// <summary>For forward sampling: returns a random choice, and may change the controls. By default both are uniform.</summary>
    /// <param name="state">Before the action.</param>
    /// <param name="uniform">Fresh on each date.</param>
    /// <param name="habit">A uniform that stays the same along the path, so that some paths go far.</param>
    /// <param name="shares">Where in its range each control lies, from 0 to 1. They start as fresh uniforms.</param>
    public virtual int Randomise(State state, double uniform, double habit, Span<double> shares) => (int)(uniform * Choices(state));

    /// <summary>For forward sampling: moves a post-action state a little, by a uniform for each entry, so that entries do not move as one.</summary>
    public virtual void Scatter(State state, ReadOnlySpan<double> uniforms)
    {
    }

    /// <summary>An error that names the date and the state.</summary>
    public InvalidInputException Refuse(State state, string reason)
    {
        IEnumerable<string> parts = Layout.States.Zip(state.Values.ToArray(), (name, value) => $"{name} = {value.ToString("G6", CultureInfo.InvariantCulture)}");
        return new($"On date {state.Date}, at {string.Join(", ", Layout.Modes > 1 ? parts.Append($"{Layout.ModeName} = {state.Mode}") : parts)}, {reason}");
    }

    internal int OpenChoices(State state) => Choices(state) is > 0 and int count ? count : throw Refuse(state, "no action is admissible.");

    internal void CheckedBounds(State state, int choice, Span<double> low, Span<double> high)
    {
        low.Clear();
        high.Clear();
        Bounds(state, choice, low, high);
        for (int control = 0; control < low.Length; control++)
        {
            if (!(low[control] <= high[control] && double.IsFinite(high[control] - low[control])))
                throw Refuse(state, $"no action is admissible: control {control} must lie between {low[control]} and {high[control]}.");
        }
    }

    /// <summary>Acts on a copy of the state.</summary>
    internal State After(State state, int choice, ReadOnlySpan<double> controls, Span<double> memory, out double reward)
    {
        State post = state.CopyTo(memory);
        reward = Act(ref post, choice, controls);
        return double.IsFinite(reward) ? post : throw Refuse(state, $"the reward of choice {choice} is not finite.");
    }

    /// <summary>Steps a copy of the post-action state.</summary>
    internal State Next(State post, ReadOnlySpan<double> shocks, int branch, Span<double> memory, out Outcome outcome)
    {
        State next = post.CopyTo(memory);
        outcome = Advance(ref next, shocks, branch);
        next.Values[Layout.States.Count..].Clear();
        next.Date++;
        return double.IsFinite(outcome.Flow + outcome.Discount + next[0]) ? next : throw Refuse(post, "the step's result is not finite.");
    }

    /// <summary>Steps a copy on the branch that a uniform number picks.</summary>
    internal State NextAtRandom(State post, ReadOnlySpan<double> shocks, double uniform, Span<double> memory, out Outcome outcome)
    {
        for (int branch = 0, last = Branches(post) - 1; ; branch++)
        {
            State next = Next(post, shocks, branch, memory, out outcome);
            if ((uniform -= outcome.Probability) < 0 || branch >= last)
                return next;
        }
    }

    internal double CheckedTerminal(State state) =>
        Terminal(state) is var value && double.IsFinite(value) ? value : throw Refuse(state, "the terminal reward is not finite.");
}
