using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// What the control solver does many times, on whole blocks of states. A <see cref="ControlModel"/> that does not implement it
/// goes through <see cref="ScalarAdapter"/>. Each member means what its namesake there does.
/// </summary>
internal interface IBlockModel
{
    /// <summary>In place of a choice: leave this path alone.</summary>
    const int Skip = -1;

    /// <summary>In place of a branch: the one that the path's noise picks.</summary>
    const int AtRandom = -1;

    /// <summary>For what is asked seldom.</summary>
    ControlModel Scalar { get; }

    /// <summary>The market that moves the state; null if the model makes its own moves from normals.</summary>
    MarketDrive? Drive { get; }

    static IBlockModel Of(ControlModel model) => model as IBlockModel ?? new ScalarAdapter(model);

    /// <summary>Writes each path's number of open choices, which is at least 1.</summary>
    void Choices(StateBlock states, Span<int> counts);

    /// <param name="states">Before the action.</param>
    /// <param name="choices">One for each path.</param>
    /// <param name="controls">Shape [paths, controls].</param>
    /// <param name="posts">Receives the post-action states.</param>
    /// <param name="rewards">Receives the rewards; minus infinity on a path that is skipped.</param>
    void Act(StateBlock states, ReadOnlySpan<int> choices, ReadOnlySpan<double> controls, StateBlock posts, Span<double> rewards);

    /// <summary>Writes each path's number of branches, and returns the largest.</summary>
    int Branches(StateBlock posts, Span<int> counts)
    {
        counts[..posts.Count].Fill(1);
        return 1;
    }

    /// <summary>On a path that lacks the branch, the probability and the discount are zero.</summary>
    void Advance(StateBlock posts, StepNoise noise, int branch, StateBlock next, Outcomes outcomes);

    void Terminal(StateBlock states, Span<double> values);

    /// <summary>
    /// Where the value of going on is known, adds it to the path's total by the path's weight, and clears that weight.
    /// </summary>
    void AddExact(StateBlock posts, Span<double> weights, Span<double> totals);

    /// <summary>
    /// Writes the regression's inputs of up to <see cref="Rows.Width"/> consecutive paths, and scales their weights.
    /// </summary>
    /// <param name="states">Holds the paths.</param>
    /// <param name="first">The first of them.</param>
    /// <param name="weights">One for each. A path whose weight is zero may be left out.</param>
    /// <param name="inputs">A row for each entry.</param>
    void Describe(StateBlock states, int first, Span<double> weights, Rows inputs);
}
