namespace DeepLsmc.Problems;

/// <summary>
/// A problem in which decisions move the state. On each date an action earns a reward and gives a post-action state, and a
/// random step leads from there to the next date. Public properties are recorded with a saved policy.
/// </summary>
public abstract record ControlProblem : Problem
{
    /// <summary>Creates the dynamics for one thread.</summary>
    /// <exception cref="InvalidInputException">The parameters do not fit each other.</exception>
    public abstract ControlModel Build(ControlSettings settings);
}

/// <summary>The settings that a problem interprets itself. Each is null unless the user gave it.</summary>
/// <param name="Truncation">The upper end of the first continuous state in training.</param>
/// <param name="Randomisation">One of <see cref="ControlLayout.Randomisations"/>.</param>
/// <param name="StepsPerDate">The market's steps from one date to the next.</param>
public readonly record struct ControlSettings(double? Truncation = null, string? Randomisation = null, int? StepsPerDate = null)
{
    /// <summary>Multiplies the market's steps.</summary>
    internal double? StepScale { get; init; }

    /// <summary>
    /// Whether steps are to follow the beliefs of whoever decides, and not what is hidden from them. Training takes those.
    /// </summary>
    internal bool AsBelieved { get; init; }

    /// <summary>The <see cref="ControlLayout.Revision"/> that a saved policy needs; null takes the newest.</summary>
    internal int? Revision { get; init; }

    /// <summary>Whether martingales are to read a market's own shocks, and not its normals, unless it is lognormal.</summary>
    internal bool PrefersShocks { get; init; }
}

/// <summary>Where the training states of a control problem come from.</summary>
public enum StateSampling
{
    /// <summary>Post-action states are drawn afresh on each date, over a bounded domain (Shen and Weng's BSBU).</summary>
    Backward,

    /// <summary>Paths run forward from the initial state under random actions (control randomisation).</summary>
    Forward,
}

/// <summary>How the best actions on a path whose shocks are known can be found. That gives the upper bound.</summary>
public enum Foresight
{
    /// <summary>They cannot, so there is no upper bound.</summary>
    None,

    /// <summary>There is one action only, so the value is its own bound.</summary>
    Needless,

    /// <summary>On a grid: actions are finite, and move only the mode and the first continuous state. Steps do not branch.</summary>
    Grid,

    /// <summary>
    /// By gradient ascent: there is one choice, the controls' ranges and the branches' probabilities do not depend on the
    /// continuous state, and a path's total is smooth with a single peak.
    /// </summary>
    Gradient,

    /// <summary>
    /// Exactly: actions are finite, and move only the mode. Steps do not branch, and the mode has no part in how they move the
    /// rest of the state. The initial state is certain.
    /// </summary>
    Modes,

    /// <summary>On a lattice of the states, under continuous controls. Only the built-in household can lay one out.</summary>
    Lattice,
}

/// <summary>The sizes and names of a control problem.</summary>
public sealed record ControlLayout
{
    /// <summary>The time of each date in years, from 0. There is a decision on each but the last.</summary>
    public required IReadOnlyList<double> Times { get; init; }

    /// <summary>Names of the continuous parts of the state. The first should matter most.</summary>
    public required IReadOnlyList<string> States { get; init; }

    /// <summary>Further entries that an action sets for the step to read, such as a risky share. They are zero before it.</summary>
    public int Carried { get; init; }

    /// <summary>The number of values of the discrete part of the state. Each gets a fit of its own.</summary>
    public int Modes { get; init; } = 1;

    /// <summary>The name of the discrete part.</summary>
    public string ModeName { get; init; } = "mode";

    /// <summary>The number of continuous controls.</summary>
    public int Controls { get; init; }

    /// <summary>The number of independent standard normals in a step. The first should matter most.</summary>
    public int Shocks { get; init; }

    /// <summary>The number of uniforms that <see cref="ControlModel.DrawStart"/> takes.</summary>
    public int StartUniforms { get; init; }

    /// <summary>How many of the first shocks enter control variates and quadrature. When null, up to three.</summary>
    public int? LeadingShocks { get; init; }

    /// <summary>Names of the figures that describe an action; see <see cref="ControlModel.Report"/>.</summary>
    public required IReadOnlyList<string> Actions { get; init; }

    /// <summary>Names of further figures to report by date.</summary>
    public IReadOnlyList<string> Series { get; init; } = [];

    /// <summary>Names of figures that need marginal values; see <see cref="ControlModel.ReportMarginals"/>.</summary>
    public IReadOnlyList<string> Marginals { get; init; } = [];

    /// <summary>The units of figures and states, by name.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    /// <summary>What series call their time.</summary>
    public string TimeName { get; init; } = "years";

    /// <summary>What series add to <see cref="Times"/>: a calendar year or an age.</summary>
    public double Origin { get; init; }

    /// <summary>γ, if values are utilities roughly of the form x^γ/γ. The inverse-utility transform needs it.</summary>
    public double? UtilityExponent { get; init; }

    /// <summary>The default number of trainings under forward sampling. Each after the first follows the last one's policy.</summary>
    public int Passes { get; init; } = 1;

    /// <summary>The default source of training states.</summary>
    public StateSampling Sampling { get; init; } = StateSampling.Forward;

    /// <summary>The upper end of the first continuous state in training, if it has one.</summary>
    public double? Truncation { get; init; }

    /// <summary>Named rules for drawing training states besides the default ones, each with the sampling that it is for.</summary>
    public IReadOnlyDictionary<string, StateSampling> Randomisations { get; init; } = new Dictionary<string, StateSampling>();

    /// <summary>How the upper bound is found.</summary>
    public Foresight Foresight { get; init; }

    /// <summary>What martingales read, if that is a market's own shocks and not normals.</summary>
    internal IReadOnlyList<(string Name, bool Rare)>? MarketShocks { get; init; }

    /// <summary>
    /// Whether the state is measured in a unit that finitely many actions change, such as a benefit base. The value of going on,
    /// and all later figures, then count <see cref="StateBlock.Growth"/> times.
    /// </summary>
    internal bool Rescales { get; init; }

    /// <summary>
    /// Whether a part of the state is hidden from the policy. Its martingales are then those of its beliefs, and would add noise
    /// on test paths.
    /// </summary>
    internal bool HidesState { get; init; }

    /// <summary>Counts the changes to the model's modes and inputs. It keeps the older ones for saved policies.</summary>
    internal int Revision { get; init; }

    /// <summary>About how many choices a state has, where that is far fewer than the modes.</summary>
    internal double? MeanChoices { get; init; }

    /// <summary>
    /// Whether the terminal value stands for an action, which <see cref="ControlModel.Report"/> then describes.
    /// </summary>
    internal bool ReportsLastDate { get; init; }

    /// <summary>Works out what the best fixed plan earns; null if the problem has none.</summary>
    internal Func<double>? IntrinsicValue { get; init; }

    /// <summary>A typical first state, for plots. When null, the initial one.</summary>
    internal double? Typical { get; init; }

    /// <summary>What a reader of any result should know about the model.</summary>
    internal IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The length of a state's vector.</summary>
    internal int Width => States.Count + Carried;

    internal IEnumerable<string> Figures => Actions.Concat(Series).Concat(Marginals);

    /// <summary>Whether all paths are alike, unless a step branches within one mode.</summary>
    internal bool Certain => Shocks + StartUniforms == 0 && Modes == 1 && MarketShocks is null;

    internal int LastDate => Times.Count - 1;

    internal int Leading => Math.Min(LeadingShocks ?? 3, Shocks);
}
